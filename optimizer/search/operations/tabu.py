"""Tabu search on the critical path, for the makespan.

Moves are those of Mastrolilli and Gambardella (2000) between machines, and of Balas and
Vazacopoulos (1998) within a block. Each is rated in constant time from the early and late times,
setups included, and only the chosen one is timed. Ratings ignore calendars; timing does not.
"""

from typing import Final, NamedTuple

import numpy as np

from optimizer.compiled.flat_problem import NEEDS_ORDER, NONE, FlatProblem
from optimizer.compiled.jit import Record, Records, inline, kernel, records, routine
from optimizer.compiled.random_numbers import below, uniform
from optimizer.compiled.records import Ints
from optimizer.compiled.solution import Solution
from optimizer.compiled.timing import earliest, latest, setup_before, setup_time
from optimizer.model.clock import FOREVER
from optimizer.search.operations.propagation import arrival_and_earliest_end
from optimizer.search.operations.state import (
    SearchState,
    link_solution,
    relocate,
    store_solution,
    undo_edits,
)
from optimizer.search.operations.topological_order import (
    keep_sequence,
    repair_topological_order,
    restore_sequence,
)

_BANS: Final = 1 << 15
_BANNED: Final = 1e15


class Memory(NamedTuple):
    """`bans` holds, by a hash of two operations or of an option, the step until which it is tabu.

    `room` holds when each operation's order lets it start, and by when the order needs it done.
    An operation that has changed machine stays there until the step `frozen_until`.
    """

    search: Records
    bans: Ints
    room: Records
    path: Ints


def blank_memory(flat: FlatProblem) -> Memory:
    counters = ("step", "tenure", "operation", "option", "previous", "ties")
    limits = ("makespan", "record", "after_early", "after_late", "before_early", "before_late")
    return Memory(
        records(1, **dict.fromkeys((*counters, *limits), "i8"), rating="f8", work_price="f8"),
        np.zeros(_BANS, np.int64),
        records(
            len(flat.operations), arrival="i8", deadline="i8", linked_to="i8", frozen_until="i8"
        ),
        np.zeros(len(flat.operations), np.int64),
    )


@kernel
def tabu_search(
    flat: FlatProblem,
    state: SearchState,
    memory: Memory,
    runs: Records,
    current: Solution,
    best: Solution,
    steps: int,
) -> None:
    """Go on from `current` for a number of steps. `best` gets a plan that beats the record."""
    run, search = runs[0], memory.search[0]
    link_solution(flat, state, current)
    for number in range(len(flat.operations)):
        memory.room[number].linked_to = NONE
    changed_from = 0
    for _ in range(steps):
        search.makespan = _time_both_ways(flat, state, memory, changed_from)
        if search.makespan < search.record:
            search.record = search.makespan
            store_solution(state, best)
        search.step += 1
        search.operation, search.rating, search.ties = NONE, np.inf, 0
        size = _trace_critical_path(flat, state, memory, run)
        for index in range(size):
            _rate_moves(flat, state, memory, run, index, size)
        changed_from = len(flat.operations)
        if search.operation != NONE:
            changed_from = _make_move(flat, state, memory, run)
    store_solution(state, current)


@routine
def _time_both_ways(
    flat: FlatProblem, state: SearchState, memory: Memory, changed_from: int
) -> int:
    count, makespan = len(flat.operations), 0
    for number in state.sequence[changed_from:]:
        slot, times = state.slots[number], state.early[number]
        before = state.early[slot.previous]
        arrival, earliest_end = arrival_and_earliest_end(flat, state, number)
        memory.room[number].arrival = arrival
        times.start, times.end, times.ready, times.window = earliest(
            flat,
            before.window,
            flat.options[slot.option],
            slot.setup,
            before.end,
            arrival,
            NONE,
            earliest_end,
        )
    for own in range(count, len(state.slots)):
        if state.slots[own].previous != own:
            makespan = max(makespan, state.early[state.slots[own].previous].end)
    for position in range(count - 1, NONE, -1):
        number = state.sequence[position]
        operation = flat.operations[number]
        slot = state.slots[number]
        times = state.late[number]
        option, end_by, hand_over_by = flat.options[slot.option], makespan, FOREVER
        for link in range(operation.first_successor, operation.end_successor):
            fed = state.late[flat.links[link]]
            hand_over_by, end_by = min(hand_over_by, fed.needed), min(end_by, fed.end)
        memory.room[number].deadline = min(
            end_by, hand_over_by - option.lag - option.handover + option.time
        )
        if slot.next < count:
            end_by = min(end_by, state.late[slot.next].begin)
        window = state.early[number].window
        times.begin, times.start, times.end, _ = latest(
            flat, window, option, slot.setup, FOREVER, hand_over_by, end_by
        )
        times.needed = times.begin if slot.setup >= NEEDS_ORDER else times.start
    return makespan


@routine
def _trace_critical_path(flat: FlatProblem, state: SearchState, memory: Memory, run: Record) -> int:
    """List one critical path from its end back to its start, choosing at random where it forks."""
    count, number, ties = len(flat.operations), NONE, 0
    for own in range(count, len(state.slots)):
        last = state.slots[own].previous
        if last != own and state.early[last].end == memory.search[0].makespan:
            ties += 1
            number = last if below(run, ties) == 0 else number
    size = 0
    while number != NONE:
        memory.path[size] = number
        size += 1
        operation, slot = flat.operations[number], state.slots[number]
        lead = 0 if slot.setup >= NEEDS_ORDER else setup_time(slot.setup)
        binding, ties = max(operation.release, state.early[slot.previous].end + lead), 1
        number = NONE
        if slot.previous < count and binding == state.early[slot.previous].end + lead:
            number = slot.previous
        for link in range(operation.first_predecessor, operation.end_predecessor):
            feeder = state.early[flat.links[link]]
            reach = max(feeder.ready, feeder.end - flat.options[slot.option].time)
            ties = 1 if reach > binding else ties + (1 if reach == binding else 0)
            if reach > binding or (reach == binding and below(run, ties) == 0):
                binding, number = reach, flat.links[link]
    return size


@routine
def _rate_moves(
    flat: FlatProblem, state: SearchState, memory: Memory, run: Record, index: int, size: int
) -> None:
    number, search = memory.path[index], memory.search[0]
    operation, slot = flat.operations[number], state.slots[number]
    search.after_early = search.after_late = FOREVER
    search.before_early = search.before_late = -FOREVER
    for link in range(operation.first_successor, operation.end_successor):
        other = flat.links[link]
        lead = flat.options[state.slots[other].option].handover
        memory.room[other].linked_to = number
        search.after_early = min(search.after_early, state.early[other].start + lead)
        search.after_late = min(search.after_late, state.late[other].start + lead)
    for link in range(operation.first_predecessor, operation.end_predecessor):
        other = flat.links[link]
        memory.room[other].linked_to = number
        search.before_early = max(search.before_early, state.early[other].start)
        search.before_late = max(search.before_late, state.late[other].start)
    first = last = index
    while first + 1 < size and memory.path[first + 1] == state.slots[memory.path[first]].previous:
        first += 1
    while last > 0 and memory.path[last - 1] == state.slots[memory.path[last]].next:
        last -= 1
    present_work = flat.options[slot.option].time + setup_time(slot.setup)
    for option in range(operation.first_option, operation.end_option):
        # Alone in its block, it waits for no machine, so only a shorter time can help.
        futile = first == last and flat.options[option].time >= present_work
        if option != slot.option and not futile:
            _rate_other_machine(flat, state, memory, run, number, option)
    # Without setups, a move gains only if it changes the first or the last of its block.
    anywhere = flat.settings[0].attributes > 0 or index in (first, last)
    _rate_later(flat, state, memory, run, number, index - last, anywhere)
    _rate_earlier(flat, state, memory, run, number, first - index, anywhere)


@inline
def _may_follow(state: SearchState, memory: Memory, number: int, other: int) -> bool:
    """Return True only where no path can lead from the operation's successors to `other`."""
    search = memory.search[0]
    if other > number and memory.room[other].linked_to == number:
        return False
    return bool(
        state.early[other].start < search.after_early or state.late[other].start < search.after_late
    )


@inline
def _may_precede(
    flat: FlatProblem, state: SearchState, memory: Memory, number: int, other: int
) -> bool:
    """Return True only where no path can lead from `other` to the operation's predecessors."""
    search, lead = memory.search[0], flat.options[state.slots[other].option].handover
    if other < number and memory.room[other].linked_to == number:
        return False
    return bool(
        state.early[other].start + lead > search.before_early
        or state.late[other].start + lead > search.before_late
    )


@inline
def _end_after(flat: FlatProblem, kind: int, free: int, option: Record, arrival: int) -> int:
    setup = setup_before(flat, kind, option)
    start = (
        max(free, arrival) + setup_time(setup)
        if setup >= NEEDS_ORDER
        else max(free + setup, arrival)
    )
    return int(start + option.time)


@inline
def _free_by(flat: FlatProblem, state: SearchState, kind: int, following: int) -> int:
    """Return when the machine must be free for `following`, after an operation of this kind."""
    if following >= len(flat.operations):
        return FOREVER
    setup = setup_before(flat, kind, flat.options[state.slots[following].option])
    return int(state.late[following].start - setup_time(setup))


@inline
def _ban(first: int, second: int) -> int:
    return (first * 40503 + second * 9973) & (_BANS - 1)


@inline
def _rate_other_machine(
    flat: FlatProblem, state: SearchState, memory: Memory, run: Record, number: int, option: int
) -> None:
    count, chosen, room = len(flat.operations), flat.options[option], memory.room[number]
    search, slots = memory.search[0], state.slots
    price = search.work_price * (chosen.time - flat.options[slots[number].option].time)
    if room.arrival + chosen.time - room.deadline + price > search.rating:
        return
    banned = max(memory.bans[_ban(count, option)], room.frozen_until) > search.step
    previous = count + chosen.machine
    while previous >= count or _may_follow(state, memory, number, previous):
        following = slots[previous].next
        if following >= count or _may_precede(flat, state, memory, number, following):
            end = _end_after(
                flat, slots[previous].setup_class, state.early[previous].end, chosen, room.arrival
            )
            excess = end - min(room.deadline, _free_by(flat, state, chosen.setup_class, following))
            _consider(search, run, excess, price, banned, number, option, previous)
        if following >= count:
            return
        previous = following


@inline
def _rate_later(
    flat: FlatProblem,
    state: SearchState,
    memory: Memory,
    run: Record,
    number: int,
    places: int,
    anywhere: bool,
) -> None:
    slots, search, room = state.slots, memory.search[0], memory.room[number]
    slot, option = slots[number], flat.options[slots[number].option]
    kind, free = slots[slot.previous].setup_class, state.early[slot.previous].end
    other, worst, banned = slot.next, -FOREVER, False
    for place in range(places):
        if not _may_follow(state, memory, number, other):
            return
        passed = flat.options[slots[other].option]
        free, kind = (
            _end_after(flat, kind, free, passed, memory.room[other].arrival),
            passed.setup_class,
        )
        worst = max(worst, free - memory.room[other].deadline)
        banned = banned or memory.bans[_ban(other, number)] > search.step
        if anywhere or place == places - 1:
            end = _end_after(flat, kind, free, option, room.arrival)
            limit = min(room.deadline, _free_by(flat, state, option.setup_class, slots[other].next))
            _consider(search, run, max(worst, end - limit), 0.0, banned, number, slot.option, other)
        other = slots[other].next


@inline
def _rate_earlier(
    flat: FlatProblem,
    state: SearchState,
    memory: Memory,
    run: Record,
    number: int,
    places: int,
    anywhere: bool,
) -> None:
    slots, search, room = state.slots, memory.search[0], memory.room[number]
    slot, option = slots[number], flat.options[slots[number].option]
    other, worst, banned, start_by = slot.previous, -FOREVER, False, 0
    behind = option
    for place in range(places):
        if not _may_precede(flat, state, memory, number, other):
            return
        passed = flat.options[slots[other].option]
        if place:
            free_by = start_by - setup_time(setup_before(flat, passed.setup_class, behind))
        else:
            free_by = _free_by(flat, state, passed.setup_class, slot.next)
        start_by, behind = min(free_by, memory.room[other].deadline) - passed.time, passed
        worst = max(worst, memory.room[other].arrival - start_by)
        banned = banned or memory.bans[_ban(number, other)] > search.step
        other = slots[other].previous
        # Passing just one is the same move as that one passing this.
        if place and (anywhere or place == places - 1):
            end = _end_after(
                flat, slots[other].setup_class, state.early[other].end, option, room.arrival
            )
            limit = min(
                room.deadline, start_by - setup_time(setup_before(flat, option.setup_class, passed))
            )
            _consider(search, run, max(worst, end - limit), 0.0, banned, number, slot.option, other)


@inline
def _consider(
    search: Record,
    run: Record,
    excess: int,
    price: float,
    banned: bool,
    number: int,
    option: int,
    previous: int,
) -> None:
    """Remember the move if it rates best so far. `excess` is what it would add to the makespan."""
    rating = excess + price
    if banned and search.makespan + excess >= search.record:
        rating = _BANNED * (1 + uniform(run)) if search.rating >= _BANNED else np.inf
    if rating < search.rating:
        search.ties = 0
    if rating <= search.rating and rating < np.inf:
        search.ties += 1
        if search.ties == 1 or below(run, search.ties) == 0:
            search.rating = rating
            search.operation = number
            search.option = option
            search.previous = previous


@routine
def _make_move(flat: FlatProblem, state: SearchState, memory: Memory, run: Record) -> int:
    """Make the chosen move and ban its undoing. Return the first position whose times change."""
    search, slots, status = memory.search[0], state.slots, state.status[0]
    number, previous = search.operation, search.previous
    slot = slots[number]
    until = search.step + search.tenure + below(run, 3 * search.tenure // 2 + 1)
    if search.option != slot.option:
        memory.bans[_ban(len(flat.operations), slot.option)] = until
        memory.room[number].frozen_until = (
            search.step + search.tenure + below(run, search.tenure) // 2
        )
    elif slots[previous].position > slot.position:
        other = number
        while other != previous:
            other = slots[other].next
            memory.bans[_ban(number, other)] = until
    else:
        other = slot.previous
        while other != previous:
            memory.bans[_ban(other, number)] = until
            other = slots[other].previous
    position = slot.position
    relocate(flat, state, number, search.option, previous)
    if repair_topological_order(flat, state):
        keep_sequence(state)
        status.edits = 0
    else:
        restore_sequence(state)
        undo_edits(flat, state)
    return int(min(position, status.lowest))
