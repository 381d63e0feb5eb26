"""Rates the moves of one critical operation, each in constant time from the early and late times.

The moves are those of Mastrolilli and Gambardella (2000) between machines, and of Balas and
Vazacopoulos (1998) within a *block*: neighbours on one machine that are all on the critical path.
"""

from typing import Final

import numpy as np

from optimizer.compiled.flat_problem import FlatProblem
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.lookups import options_of, predecessor_links, successor_links
from optimizer.compiled.random_numbers import RandomState, below, uniform
from optimizer.model.clock import FOREVER
from optimizer.search.operations.state import SearchState, is_operation, machine_slot
from optimizer.search.tabu.memory import TabuMemory, TabuStatus, option_ban, order_ban

_BANNED: Final = 1e15
"""A rating above any real one. If all moves are banned, a random one of them is made."""


@routine
def rate_moves(
    flat: FlatProblem,
    state: SearchState,
    memory: TabuMemory,
    chance: RandomState,
    index: int,
    size: int,
) -> None:
    """Rate the moves of the operation at `index` of a path of this size, and keep the best."""
    path = memory.path
    number = path[index]
    present = state.slots[number].option
    _note_links(flat, state, memory, number)
    # The path runs backwards, so the block's first operation has the highest index.
    first = index
    while first + 1 < size and path[first + 1] == state.slots[path[first]].previous:
        first += 1
    last = index
    while last > 0 and path[last - 1] == state.slots[path[last]].next:
        last -= 1
    for option in options_of(flat, number):
        # Alone in its block, it waits for no machine, so only a shorter time can help.
        futile = first == last and flat.options[option].time >= flat.options[present].time
        if option != present and not futile:
            _rate_other_machine(flat, state, memory, chance, number, option)
    # A move gains only if it changes the first or the last of its block.
    anywhere = index in (first, last)
    _rate_later(flat, state, memory, chance, number, index - last, anywhere)
    _rate_earlier(flat, state, memory, chance, number, first - index, anywhere)


@inline
def _note_links(flat: FlatProblem, state: SearchState, memory: TabuMemory, number: int) -> None:
    """Note what `_may_follow` and `_may_precede` need to know of the operation's own order."""
    status = memory.status[0]
    status.after_early = FOREVER
    status.after_late = FOREVER
    for link in successor_links(flat, number):
        successor = flat.links[link]
        handover = flat.options[state.slots[successor].option].handover
        memory.room[successor].linked_to = number
        status.after_early = min(status.after_early, state.early[successor].start + handover)
        status.after_late = min(status.after_late, state.late[successor].start + handover)
    status.before_early = -FOREVER
    status.before_late = -FOREVER
    for link in predecessor_links(flat, number):
        feeder = flat.links[link]
        memory.room[feeder].linked_to = number
        status.before_early = max(status.before_early, state.early[feeder].start)
        status.before_late = max(status.before_late, state.late[feeder].start)


@inline
def _may_follow(state: SearchState, memory: TabuMemory, number: int, other: int) -> bool:
    """Return True only where no path can lead from the operation's successors to `other`."""
    status = memory.status[0]
    if other > number and memory.room[other].linked_to == number:
        return False
    return (
        state.early[other].start < status.after_early or state.late[other].start < status.after_late
    )


@inline
def _may_precede(
    flat: FlatProblem, state: SearchState, memory: TabuMemory, number: int, other: int
) -> bool:
    """Return True only where no path can lead from `other` to the operation's feeders."""
    status = memory.status[0]
    if other < number and memory.room[other].linked_to == number:
        return False
    handover = flat.options[state.slots[other].option].handover
    return (
        state.early[other].start + handover > status.before_early
        or state.late[other].start + handover > status.before_late
    )


@inline
def _end_by(state: SearchState, memory: TabuMemory, number: int, following: int) -> int:
    """Return when an operation must end, if the slot `following` comes next on its machine."""
    deadline = memory.room[number].deadline
    if is_operation(state, following):
        return min(deadline, state.late[following].start)
    return deadline


@inline
def _rate_other_machine(
    flat: FlatProblem,
    state: SearchState,
    memory: TabuMemory,
    chance: RandomState,
    number: int,
    option: int,
) -> None:
    """Rate each place on the option's machine that cannot make a cycle."""
    status = memory.status[0]
    room = memory.room[number]
    chosen = flat.options[option]
    price = status.work_price * (chosen.time - flat.options[state.slots[number].option].time)
    if room.arrival + chosen.time - room.deadline + price > status.rating:
        return
    banned = max(memory.bans[option_ban(memory, option)], room.frozen_until) > status.step
    previous = machine_slot(state, chosen.machine)
    while not is_operation(state, previous) or _may_follow(state, memory, number, previous):
        following = state.slots[previous].next
        is_last = not is_operation(state, following)
        if is_last or _may_precede(flat, state, memory, number, following):
            end = max(state.early[previous].end, room.arrival) + chosen.time
            excess = end - _end_by(state, memory, number, following)
            _consider(status, chance, excess, price, banned, number, option, previous)
        if is_last:
            return
        previous = following


@inline
def _rate_later(
    flat: FlatProblem,
    state: SearchState,
    memory: TabuMemory,
    chance: RandomState,
    number: int,
    places: int,
    anywhere: bool,
) -> None:
    """Rate moving the operation back by `places`, or by fewer too if `anywhere`."""
    status = memory.status[0]
    slot = state.slots[number]
    time = flat.options[slot.option].time
    free = state.early[slot.previous].end
    passed = slot.next
    others_excess = -FOREVER
    banned = False
    for place in range(places):
        if not _may_follow(state, memory, number, passed):
            return
        room = memory.room[passed]
        free = max(free, room.arrival) + flat.options[state.slots[passed].option].time
        others_excess = max(others_excess, free - room.deadline)
        banned = banned or memory.bans[order_ban(passed, number)] > status.step
        following = state.slots[passed].next
        if anywhere or place == places - 1:
            end = max(free, memory.room[number].arrival) + time
            excess = max(others_excess, end - _end_by(state, memory, number, following))
            _consider(status, chance, excess, 0.0, banned, number, slot.option, passed)
        passed = following


@inline
def _rate_earlier(
    flat: FlatProblem,
    state: SearchState,
    memory: TabuMemory,
    chance: RandomState,
    number: int,
    places: int,
    anywhere: bool,
) -> None:
    """Rate moving the operation forward by `places`, or by fewer too if `anywhere`."""
    status = memory.status[0]
    slot = state.slots[number]
    time = flat.options[slot.option].time
    start_by = state.late[slot.next].start if is_operation(state, slot.next) else FOREVER
    passed = slot.previous
    others_excess = -FOREVER
    banned = False
    for place in range(places):
        if not _may_precede(flat, state, memory, number, passed):
            return
        room = memory.room[passed]
        start_by = min(start_by, room.deadline) - flat.options[state.slots[passed].option].time
        others_excess = max(others_excess, room.arrival - start_by)
        banned = banned or memory.bans[order_ban(number, passed)] > status.step
        previous = state.slots[passed].previous
        # Passing just one is the same move as that one passing this.
        if place and (anywhere or place == places - 1):
            end = max(state.early[previous].end, memory.room[number].arrival) + time
            excess = max(others_excess, end - min(memory.room[number].deadline, start_by))
            _consider(status, chance, excess, 0.0, banned, number, slot.option, previous)
        passed = previous


@inline
def _consider(
    status: TabuStatus,
    chance: RandomState,
    excess: int,
    price: float,
    banned: bool,
    number: int,
    option: int,
    previous: int,
) -> None:
    """Remember the move if it rates best so far. `excess` is what it would add to the makespan."""
    rating = excess + price
    # A banned move is allowed if it promises a new record.
    if banned and status.makespan + excess >= status.record:
        rating = _BANNED * (1 + uniform(chance)) if status.rating >= _BANNED else np.inf
    if rating < status.rating:
        status.ties = 0
    if rating <= status.rating and rating < np.inf:
        status.ties += 1
        if status.ties == 1 or below(chance, status.ties) == 0:
            status.rating = rating
            status.operation = number
            status.option = option
            status.previous = previous
