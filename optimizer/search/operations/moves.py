"""The annealer's moves. Each edits the machine rings, and leaves timing and undoing to others."""

import math

from optimizer.compiled.flat_problem import NONE, FlatProblem
from optimizer.compiled.jit import Record, inline, routine
from optimizer.compiled.lookups import option_on
from optimizer.compiled.random_numbers import below, exponential, uniform
from optimizer.compiled.timing import setup_before, setup_time
from optimizer.search.operations.costs import mark_order_dirty
from optimizer.search.operations.state import MOST_EDITS, SearchState, relocate


@inline
def _pick_option(flat: FlatProblem, state: SearchState, run: Record, number: int) -> int:
    """Draw an option that is not much slower than the present one, or the present one."""
    operation, present = flat.operations[number], state.slots[number].option
    if uniform(run) < run.stay_share:
        return int(present)
    slot = state.slots[number]
    limit = flat.options[present].time + setup_time(slot.setup) + run.allowance
    count = 1
    while (
        operation.first_option + count < operation.end_option
        and flat.options[operation.first_option + count].time <= limit
    ):
        count += 1
    return int(operation.first_option + below(run, count))


@inline
def _pick_position(flat: FlatProblem, state: SearchState, run: Record, number: int) -> int:
    """Draw a position between the operation's predecessors and its successors."""
    operation, slots = flat.operations[number], state.slots
    low, high = 0, len(state.sequence) - 1
    for link in range(operation.first_predecessor, operation.end_predecessor):
        low = max(low, slots[flat.links[link]].position)
    for link in range(operation.first_successor, operation.end_successor):
        high = min(high, slots[flat.links[link]].position)
    # A little beyond them too: a neighbour in the sequence may have slack to give way.
    low, high = max(0, low - run.overreach), min(len(state.sequence) - 1, high + run.overreach)
    if uniform(run) < run.near_share:
        position = slots[number].position
        low, high = max(low, position - run.reach), min(high, position + run.reach)
    return low - 1 + below(run, high - low + 2)


@inline
def _last_on(state: SearchState, machine: int, position: int) -> int:
    """Return the machine's last operation at or before a position, or the machine's own slot."""
    own = len(state.sequence) + machine
    first = state.slots[own].next
    if first == own or state.slots[first].position > position:
        return own
    while position >= 0 and state.slots[state.sequence[position]].machine != machine:
        position -= 1
    return int(state.sequence[position]) if position >= 0 else own


@inline
def _work_between(
    flat: FlatProblem, state: SearchState, previous: int, option: int, following: int
) -> int:
    """Return the option's time with the setups before and after it, between two slots."""
    chosen = flat.options[option]
    work = chosen.time + setup_time(setup_before(flat, state.slots[previous].setup_class, chosen))
    if following < len(state.sequence):
        after = flat.options[state.slots[following].option]
        work += setup_time(setup_before(flat, chosen.setup_class, after))
    return int(work)


@inline
def _present_work(flat: FlatProblem, state: SearchState, number: int) -> int:
    slot = state.slots[number]
    return int(
        flat.options[slot.option].time
        + setup_time(slot.setup)
        + setup_time(state.slots[slot.next].setup)
    )


@routine
def shift(flat: FlatProblem, state: SearchState, run: Record, number: int) -> None:
    """Move one operation to another place, on its machine or on another."""
    slots = state.slots
    option = _pick_option(flat, state, run, number)
    position = _pick_position(flat, state, run, number)
    previous = _last_on(state, flat.options[option].machine, position)
    slot, following = slots[number], slots[previous].next
    if previous == number or following == number:
        return
    # Most moves fail on their work alone, and this is cheaper than editing and undoing.
    added = _work_between(flat, state, previous, option, following)
    added -= setup_time(slots[following].setup) + _present_work(flat, state, number)
    if slot.next < len(state.sequence):
        closed = flat.options[slots[slot.next].option]
        added += setup_time(setup_before(flat, slots[slot.previous].setup_class, closed))
    if added <= run.allowance:
        relocate(flat, state, number, option, previous)


@routine
def swap(flat: FlatProblem, state: SearchState, run: Record, number: int) -> None:
    """Let two operations trade places."""
    slots = state.slots
    option = _pick_option(flat, state, run, number)
    position = _pick_position(flat, state, run, number)
    other = _last_on(state, flat.options[option].machine, position)
    if uniform(run) < 0.5 or other >= len(state.sequence):
        other = slots[other].next
    if other == number or other >= len(state.sequence):
        return
    mine, theirs = slots[number], slots[other]
    added = _work_between(flat, state, theirs.previous, option, theirs.next)
    added -= _present_work(flat, state, number) + _present_work(flat, state, other)
    adjacent = mine.next == other or theirs.next == number
    fastest = flat.options[flat.operations[other].first_option].time
    if not adjacent and added + fastest > run.allowance:
        return
    other_option = option_on(flat, other, mine.machine)
    if other_option == NONE:
        return
    added += _work_between(flat, state, mine.previous, other_option, mine.next)
    if adjacent or added <= run.allowance:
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
def shift_run(flat: FlatProblem, state: SearchState, run: Record, number: int) -> None:
    """Move neighbours on a machine together: a run that needs no setups, or else a few."""
    slots, count = state.slots, len(state.sequence)
    size = 1
    if flat.settings[0].attributes and uniform(run) < 0.5:
        while slots[number].setup == 0 and slots[number].previous < count and size < MOST_EDITS:
            number = slots[number].previous
            size += 1
        last, size = number, 1
        while slots[last].next < count and slots[slots[last].next].setup == 0 and size < 32:
            last = slots[last].next
            size += 1
    if size == 1:
        size = 2 + int(exponential(run))
    machine = int(flat.options[_pick_option(flat, state, run, number)].machine)
    previous = _last_on(state, machine, _pick_position(flat, state, run, number))
    for _ in range(size):
        if number >= count or number == previous or slots[previous].next == number:
            return
        option, following = option_on(flat, number, machine), slots[number].next
        if option == NONE:
            return
        relocate(flat, state, number, option, previous)
        previous, number = number, following


@routine
def shift_order(flat: FlatProblem, state: SearchState, run: Record, number: int) -> None:
    """Move all of an order's operations earlier or later by about the same distance."""
    count, slots = len(state.sequence), state.slots
    order = flat.orders[flat.operations[number].order]
    distance = int(math.exp(uniform(run) * math.log(count + 1.0)))
    distance = max(distance, below(run, len(flat.machines) + 1))
    if uniform(run) < 0.5:
        distance = -distance
    keeps_machines = uniform(run) < 0.5
    end = min(order.end_operation, order.first_operation + MOST_EDITS)
    for operation in range(order.first_operation, end):
        option = slots[operation].option
        if not keeps_machines:
            option = _pick_option(flat, state, run, operation)
        position = min(count - 1, slots[operation].position + distance)
        previous = _last_on(state, flat.options[option].machine, position)
        # The order's own operations have moved, but still stand at their old positions.
        while order.first_operation <= slots[previous].next < operation:
            previous = slots[previous].next
        if previous != slots[operation].previous:
            relocate(flat, state, operation, option, previous)


@routine
def swap_orders(flat: FlatProblem, state: SearchState, run: Record, number: int) -> None:
    """Let two orders trade places, step by step from this operation on or throughout."""
    slots, count = state.slots, len(state.sequence)
    machine = int(flat.options[_pick_option(flat, state, run, number)].machine)
    position = slots[number].position + below(run, 2 * run.reach + 1) - run.reach
    other = _last_on(state, machine, min(position, count - 1))
    if other >= count or flat.operations[other].order == flat.operations[number].order:
        return
    mine = flat.orders[flat.operations[number].order]
    theirs = flat.orders[flat.operations[other].order]
    back = min(number - mine.first_operation, other - theirs.first_operation)
    ahead = min(mine.end_operation - number, theirs.end_operation - other)
    part = uniform(run)
    first, end = 0 if part < 0.3 else -back, 1 if part > 0.7 else ahead
    for offset in range(first, min(end, first + MOST_EDITS // 2)):
        one, partner = number + offset, other + offset
        option = option_on(flat, one, slots[partner].machine)
        partner_option = option_on(flat, partner, slots[one].machine)
        if option != NONE and partner_option != NONE:
            _trade(flat, state, one, option, partner, partner_option)


@routine
def swap_tails(flat: FlatProblem, state: SearchState, run: Record, number: int) -> None:
    """Let two machines trade all their work from about the same time on."""
    slots, count = state.slots, len(state.sequence)
    here = slots[number].machine
    there = int(flat.options[_pick_option(flat, state, run, number)].machine)
    if here == there:
        return
    behind_here = slots[number].previous
    behind_there = _last_on(state, there, slots[number].position)
    if behind_there < count and uniform(run) < 0.5:
        behind_there = slots[behind_there].previous
    other = slots[behind_there].next
    for current, machine, previous in ((number, there, behind_there), (other, here, behind_here)):
        while current < count:
            option, following = option_on(flat, current, machine), slots[current].next
            if option == NONE or state.status[0].edits == MOST_EDITS:
                return
            relocate(flat, state, current, option, previous)
            previous, current = current, following


@routine
def retarget(flat: FlatProblem, state: SearchState, run: Record, number: int) -> None:
    """Change when an order is to be complete, alone or with the orders behind it on its machine."""
    choice = uniform(run)
    distance = int(math.exp(uniform(run) * math.log(4 * run.typical_time + 1)))
    if uniform(run) < 0.5:
        distance = -distance
    for _ in range(1 if choice < 0.8 else 2 + int(2 * exponential(run))):
        index = flat.operations[number].order
        order, outcome = flat.orders[index], state.outcomes[index]
        if not outcome.noted:
            mark_order_dirty(state, index)
            if choice < 0.15:
                outcome.target = 0
            elif choice < 0.35 and order.has_due:
                outcome.target = int(order.due)
            else:
                outcome.target = outcome.completion + distance
        number = state.slots[number].next
        if number >= len(state.sequence):
            return
