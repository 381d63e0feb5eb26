"""The annealer's moves. Each edits the machine rings, and leaves timing and undoing to others.

Each starts from the operation `number`, and may do nothing.
"""

import math
from typing import Final

from optimizer.compiled.flat_problem import NONE, FlatProblem
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.lookups import fastest_time, option_on
from optimizer.compiled.random_numbers import below, exponential, uniform
from optimizer.compiled.timing import setup_before, setup_time
from optimizer.search.operations.costs import mark_order_dirty
from optimizer.search.operations.destinations import last_on, pick_option, pick_position
from optimizer.search.operations.state import MOST_EDITS, SearchState, is_operation, relocate
from optimizer.search.params import SearchParams

_LONGEST_BLOCK: Final = 32


@inline
def _work_between(
    flat: FlatProblem, state: SearchState, previous: int, option: int, following: int
) -> int:
    """Return the option's time with the setups before and after it, between two slots."""
    chosen = flat.options[option]
    work = chosen.time + setup_time(setup_before(flat, state.slots[previous].setup_class, chosen))
    if is_operation(state, following):
        after = flat.options[state.slots[following].option]
        work += setup_time(setup_before(flat, chosen.setup_class, after))
    return work


@inline
def _present_work(flat: FlatProblem, state: SearchState, number: int) -> int:
    """Return the operation's time with the setups before and after it, where it is now."""
    slot = state.slots[number]
    setups = setup_time(slot.setup) + setup_time(state.slots[slot.next].setup)
    return flat.options[slot.option].time + setups


@inline
def _log_uniform_distance(params: SearchParams, longest: float) -> int:
    """Draw a distance from 1 to `longest`, with each order of magnitude equally likely."""
    return int(math.exp(uniform(params) * math.log(longest + 1.0)))


@routine
def shift(flat: FlatProblem, state: SearchState, params: SearchParams, number: int) -> None:
    """Move one operation to another place, on its machine or on another."""
    slots = state.slots
    slot = slots[number]
    option = pick_option(flat, state, params, number)
    position = pick_position(flat, state, params, number)
    previous = last_on(state, flat.options[option].machine, position)
    following = slots[previous].next
    if previous == number or following == number:
        return
    # Most moves fail on their work alone, and this is cheaper than editing and undoing.
    added = _work_between(flat, state, previous, option, following)
    added -= setup_time(slots[following].setup) + _present_work(flat, state, number)
    if is_operation(state, slot.next):
        closes_gap = flat.options[slots[slot.next].option]
        added += setup_time(setup_before(flat, slots[slot.previous].setup_class, closes_gap))
    if added <= params.added_work_cap:
        relocate(flat, state, number, option, previous)


@routine
def swap(flat: FlatProblem, state: SearchState, params: SearchParams, number: int) -> None:
    """Let two operations trade places."""
    slots = state.slots
    option = pick_option(flat, state, params, number)
    position = pick_position(flat, state, params, number)
    other = last_on(state, flat.options[option].machine, position)
    if uniform(params) < 0.5 or not is_operation(state, other):
        other = slots[other].next
    if other == number or not is_operation(state, other):
        return
    mine = slots[number]
    theirs = slots[other]
    added = _work_between(flat, state, theirs.previous, option, theirs.next)
    added -= _present_work(flat, state, number) + _present_work(flat, state, other)
    # For neighbours these sums count a setup twice, so they are left to the annealer's own test.
    adjacent = mine.next == other or theirs.next == number
    if not adjacent and added + fastest_time(flat, other) > params.added_work_cap:
        return
    other_option = option_on(flat, other, mine.machine)
    if other_option == NONE:
        return
    added += _work_between(flat, state, mine.previous, other_option, mine.next)
    if adjacent or added <= params.added_work_cap:
        _trade(flat, state, number, option, other, other_option)


@inline
def _trade(
    flat: FlatProblem, state: SearchState, one: int, option: int, other: int, other_option: int
) -> None:
    behind = state.slots[one].previous
    relocate(flat, state, one, option, other)
    if behind != other:
        relocate(flat, state, other, other_option, behind)


@routine
def shift_block(flat: FlatProblem, state: SearchState, params: SearchParams, number: int) -> None:
    """Move neighbours on a machine together: those with no setups between them, or else a few."""
    slots = state.slots
    size = 1
    if flat.settings[0].attributes and uniform(params) < 0.5:
        number, size = _block_without_setups(state, number)
    if size == 1:
        size = 2 + int(exponential(params))
    machine = flat.options[pick_option(flat, state, params, number)].machine
    previous = last_on(state, machine, pick_position(flat, state, params, number))
    for _ in range(size):
        if not is_operation(state, number) or number == previous or slots[previous].next == number:
            return
        option = option_on(flat, number, machine)
        if option == NONE:
            return
        following = slots[number].next
        relocate(flat, state, number, option, previous)
        previous = number
        number = following


@inline
def _block_without_setups(state: SearchState, number: int) -> tuple[int, int]:
    """Return the first operation and the size of the block between two setups that this is in."""
    slots = state.slots
    first = number
    for _ in range(MOST_EDITS - 1):
        if slots[first].setup or not is_operation(state, slots[first].previous):
            break
        first = slots[first].previous
    size = 1
    following = slots[first].next
    while is_operation(state, following) and not slots[following].setup and size < _LONGEST_BLOCK:
        following = slots[following].next
        size += 1
    return first, size


@routine
def shift_order(flat: FlatProblem, state: SearchState, params: SearchParams, number: int) -> None:
    """Move all of an order's operations earlier or later by about the same distance."""
    slots = state.slots
    count = len(state.sequence)
    order = flat.orders[flat.operations[number].order]
    distance = _log_uniform_distance(params, count)
    # A shorter distance would pass only work on other machines, and change nothing.
    distance = max(distance, below(params, len(flat.machines) + 1))
    if uniform(params) < 0.5:
        distance = -distance
    keeps_machines = uniform(params) < 0.5
    end = min(order.end_operation, order.first_operation + MOST_EDITS)
    for moved in range(order.first_operation, end):
        option = slots[moved].option
        if not keeps_machines:
            option = pick_option(flat, state, params, moved)
        position = min(count - 1, slots[moved].position + distance)
        previous = last_on(state, flat.options[option].machine, position)
        # The order's own operations have moved, but still stand at their old positions.
        while order.first_operation <= slots[previous].next < moved:
            previous = slots[previous].next
        if previous != slots[moved].previous:
            relocate(flat, state, moved, option, previous)


@routine
def swap_orders(flat: FlatProblem, state: SearchState, params: SearchParams, number: int) -> None:
    """Let two orders trade places step by step: from this step on, up to it, or throughout."""
    slots = state.slots
    machine = flat.options[pick_option(flat, state, params, number)].machine
    position = slots[number].position + below(params, 2 * params.reach + 1) - params.reach
    other = last_on(state, machine, min(position, len(state.sequence) - 1))
    if not is_operation(state, other):
        return
    if flat.operations[other].order == flat.operations[number].order:
        return
    mine = flat.orders[flat.operations[number].order]
    theirs = flat.orders[flat.operations[other].order]
    first = -min(number - mine.first_operation, other - theirs.first_operation)
    end = min(mine.end_operation - number, theirs.end_operation - other)
    extent = uniform(params)
    if extent < 0.3:
        first = 0
    elif extent > 0.7:
        end = 1
    for offset in range(first, min(end, first + MOST_EDITS // 2)):
        one = number + offset
        partner = other + offset
        option = option_on(flat, one, slots[partner].machine)
        partner_option = option_on(flat, partner, slots[one].machine)
        if option != NONE and partner_option != NONE:
            _trade(flat, state, one, option, partner, partner_option)


@routine
def swap_tails(flat: FlatProblem, state: SearchState, params: SearchParams, number: int) -> None:
    """Let two machines trade all their work from about the same time on."""
    slots = state.slots
    here = slots[number].machine
    there = flat.options[pick_option(flat, state, params, number)].machine
    if here == there:
        return
    behind_here = slots[number].previous
    behind_there = last_on(state, there, slots[number].position)
    if is_operation(state, behind_there) and uniform(params) < 0.5:
        behind_there = slots[behind_there].previous
    other = slots[behind_there].next
    for current, machine, previous in ((number, there, behind_there), (other, here, behind_here)):
        while is_operation(state, current):
            option = option_on(flat, current, machine)
            if option == NONE or state.status[0].edits == MOST_EDITS:
                return
            following = slots[current].next
            relocate(flat, state, current, option, previous)
            previous = current
            current = following


@routine
def retarget(flat: FlatProblem, state: SearchState, params: SearchParams, number: int) -> None:
    """Change when an order is to be complete, alone or with the orders behind it on its machine.

    The new target is as soon as possible, the due date, or a little from the present completion.
    """
    choice = uniform(params)
    distance = _log_uniform_distance(params, 4 * params.typical_time)
    if uniform(params) < 0.5:
        distance = -distance
    operations = 1
    if choice >= 0.8:
        operations = 2 + int(2 * exponential(params))
    for _ in range(operations):
        index = flat.operations[number].order
        order = flat.orders[index]
        outcome = state.outcomes[index]
        if not outcome.dirty:
            mark_order_dirty(state, index)
            if choice < 0.15:
                outcome.target = 0
            elif choice < 0.35 and order.has_due:
                outcome.target = int(order.due)
            else:
                outcome.target = outcome.completion + distance
        number = state.slots[number].next
        if not is_operation(state, number):
            return
