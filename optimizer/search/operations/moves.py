"""The annealer's moves. Each edits the machine rings, and leaves timing and undoing to others."""

import math

from optimizer.compiled.flat_problem import NONE, Shop
from optimizer.compiled.jit import Record, inline, routine
from optimizer.compiled.random_numbers import below, exponential, uniform
from optimizer.compiled.timing import length, setup_before
from optimizer.search.operations.costs import note_order
from optimizer.search.operations.state import MOST_EDITS, Schedule, relocate


@inline
def option_on(shop: Shop, operation: int, machine: int) -> int:
    own = shop.operations[operation]
    for option in range(own.first_option, own.end_option):
        if shop.options[option].machine == machine:
            return option
    return NONE


@inline
def _pick_option(shop: Shop, schedule: Schedule, run: Record, number: int) -> int:
    """Draw an option that is not much slower than the present one, or the present one."""
    operation, present = shop.operations[number], schedule.slots[number].option
    if uniform(run) < run.stay_share:
        return int(present)
    slot = schedule.slots[number]
    limit = shop.options[present].time + length(slot.setup) + run.allowance
    count = 1
    while (
        operation.first_option + count < operation.end_option
        and shop.options[operation.first_option + count].time <= limit
    ):
        count += 1
    return int(operation.first_option + below(run, count))


@inline
def _pick_position(shop: Shop, schedule: Schedule, run: Record, number: int) -> int:
    """Draw a position between the operation's predecessors and its successors."""
    operation, slots = shop.operations[number], schedule.slots
    low, high = 0, len(schedule.sequence) - 1
    for link in range(operation.first_predecessor, operation.end_predecessor):
        low = max(low, slots[shop.links[link]].position)
    for link in range(operation.first_successor, operation.end_successor):
        high = min(high, slots[shop.links[link]].position)
    # A little beyond them too: a neighbour in the sequence may have slack to give way.
    low, high = max(0, low - run.overreach), min(len(schedule.sequence) - 1, high + run.overreach)
    if uniform(run) < run.near_share:
        position = slots[number].position
        low, high = max(low, position - run.reach), min(high, position + run.reach)
    return low - 1 + below(run, high - low + 2)


@inline
def _last_on(schedule: Schedule, machine: int, position: int) -> int:
    """Return the machine's last operation at or before a position, or the machine's own slot."""
    own = len(schedule.sequence) + machine
    first = schedule.slots[own].next
    if first == own or schedule.slots[first].position > position:
        return own
    while position >= 0 and schedule.slots[schedule.sequence[position]].machine != machine:
        position -= 1
    return int(schedule.sequence[position]) if position >= 0 else own


@inline
def _work_between(
    shop: Shop, schedule: Schedule, previous: int, option: int, following: int
) -> int:
    """Return the option's time with the setups before and after it, between two slots."""
    chosen = shop.options[option]
    work = chosen.time + length(setup_before(shop, schedule.slots[previous].kind, chosen))
    if following < len(schedule.sequence):
        after = shop.options[schedule.slots[following].option]
        work += length(setup_before(shop, chosen.kind, after))
    return int(work)


@inline
def _present_work(shop: Shop, schedule: Schedule, number: int) -> int:
    slot = schedule.slots[number]
    return int(
        shop.options[slot.option].time
        + length(slot.setup)
        + length(schedule.slots[slot.next].setup)
    )


@routine
def shift(shop: Shop, schedule: Schedule, run: Record, number: int) -> None:
    """Move one operation to another place, on its machine or on another."""
    slots = schedule.slots
    option = _pick_option(shop, schedule, run, number)
    position = _pick_position(shop, schedule, run, number)
    previous = _last_on(schedule, shop.options[option].machine, position)
    slot, following = slots[number], slots[previous].next
    if previous == number or following == number:
        return
    # Most moves fail on their work alone, and this is cheaper than editing and undoing.
    added = _work_between(shop, schedule, previous, option, following)
    added -= length(slots[following].setup) + _present_work(shop, schedule, number)
    if slot.next < len(schedule.sequence):
        closed = shop.options[slots[slot.next].option]
        added += length(setup_before(shop, slots[slot.previous].kind, closed))
    if added <= run.allowance:
        relocate(shop, schedule, number, option, previous)


@routine
def swap(shop: Shop, schedule: Schedule, run: Record, number: int) -> None:
    """Let two operations trade places."""
    slots = schedule.slots
    option = _pick_option(shop, schedule, run, number)
    position = _pick_position(shop, schedule, run, number)
    other = _last_on(schedule, shop.options[option].machine, position)
    if uniform(run) < 0.5 or other >= len(schedule.sequence):
        other = slots[other].next
    if other == number or other >= len(schedule.sequence):
        return
    mine, theirs = slots[number], slots[other]
    added = _work_between(shop, schedule, theirs.previous, option, theirs.next)
    added -= _present_work(shop, schedule, number) + _present_work(shop, schedule, other)
    adjacent = mine.next == other or theirs.next == number
    fastest = shop.options[shop.operations[other].first_option].time
    if not adjacent and added + fastest > run.allowance:
        return
    other_option = option_on(shop, other, mine.machine)
    if other_option == NONE:
        return
    added += _work_between(shop, schedule, mine.previous, other_option, mine.next)
    if adjacent or added <= run.allowance:
        _trade(shop, schedule, number, option, other, other_option)


@inline
def _trade(
    shop: Shop, schedule: Schedule, one: int, option: int, other: int, other_option: int
) -> None:
    behind = schedule.slots[one].previous
    relocate(shop, schedule, one, option, other)
    if behind != other:
        relocate(shop, schedule, other, other_option, behind)


@routine
def shift_run(shop: Shop, schedule: Schedule, run: Record, number: int) -> None:
    """Move neighbours on a machine together: a run that needs no setups, or else a few."""
    slots, count = schedule.slots, len(schedule.sequence)
    size = 1
    if shop.settings[0].traits and uniform(run) < 0.5:
        while slots[number].setup == 0 and slots[number].previous < count and size < MOST_EDITS:
            number = slots[number].previous
            size += 1
        last, size = number, 1
        while slots[last].next < count and slots[slots[last].next].setup == 0 and size < 32:
            last = slots[last].next
            size += 1
    if size == 1:
        size = 2 + int(exponential(run))
    machine = int(shop.options[_pick_option(shop, schedule, run, number)].machine)
    previous = _last_on(schedule, machine, _pick_position(shop, schedule, run, number))
    for _ in range(size):
        if number >= count or number == previous or slots[previous].next == number:
            return
        option, following = option_on(shop, number, machine), slots[number].next
        if option == NONE:
            return
        relocate(shop, schedule, number, option, previous)
        previous, number = number, following


@routine
def shift_order(shop: Shop, schedule: Schedule, run: Record, number: int) -> None:
    """Move all of an order's operations earlier or later by about the same distance."""
    count, slots = len(schedule.sequence), schedule.slots
    order = shop.orders[shop.operations[number].order]
    distance = int(math.exp(uniform(run) * math.log(count + 1.0)))
    distance = max(distance, below(run, len(shop.machines) + 1))
    if uniform(run) < 0.5:
        distance = -distance
    keeps_machines = uniform(run) < 0.5
    end = min(order.end_operation, order.first_operation + MOST_EDITS)
    for operation in range(order.first_operation, end):
        option = slots[operation].option
        if not keeps_machines:
            option = _pick_option(shop, schedule, run, operation)
        position = min(count - 1, slots[operation].position + distance)
        previous = _last_on(schedule, shop.options[option].machine, position)
        # The order's own operations have moved, but still stand at their old positions.
        while order.first_operation <= slots[previous].next < operation:
            previous = slots[previous].next
        if previous != slots[operation].previous:
            relocate(shop, schedule, operation, option, previous)


@routine
def swap_orders(shop: Shop, schedule: Schedule, run: Record, number: int) -> None:
    """Let two orders trade places, step by step from this operation on or throughout."""
    slots, count = schedule.slots, len(schedule.sequence)
    machine = int(shop.options[_pick_option(shop, schedule, run, number)].machine)
    position = slots[number].position + below(run, 2 * run.reach + 1) - run.reach
    other = _last_on(schedule, machine, min(position, count - 1))
    if other >= count or shop.operations[other].order == shop.operations[number].order:
        return
    mine = shop.orders[shop.operations[number].order]
    theirs = shop.orders[shop.operations[other].order]
    back = min(number - mine.first_operation, other - theirs.first_operation)
    ahead = min(mine.end_operation - number, theirs.end_operation - other)
    part = uniform(run)
    first, end = 0 if part < 0.3 else -back, 1 if part > 0.7 else ahead
    for offset in range(first, min(end, first + MOST_EDITS // 2)):
        one, partner = number + offset, other + offset
        option = option_on(shop, one, slots[partner].machine)
        partner_option = option_on(shop, partner, slots[one].machine)
        if option != NONE and partner_option != NONE:
            _trade(shop, schedule, one, option, partner, partner_option)


@routine
def swap_tails(shop: Shop, schedule: Schedule, run: Record, number: int) -> None:
    """Let two machines trade all their work from about the same time on."""
    slots, count = schedule.slots, len(schedule.sequence)
    here = slots[number].machine
    there = int(shop.options[_pick_option(shop, schedule, run, number)].machine)
    if here == there:
        return
    behind_here = slots[number].previous
    behind_there = _last_on(schedule, there, slots[number].position)
    if behind_there < count and uniform(run) < 0.5:
        behind_there = slots[behind_there].previous
    other = slots[behind_there].next
    for current, machine, previous in ((number, there, behind_there), (other, here, behind_here)):
        while current < count:
            option, following = option_on(shop, current, machine), slots[current].next
            if option == NONE or schedule.status[0].edits == MOST_EDITS:
                return
            relocate(shop, schedule, current, option, previous)
            previous, current = current, following


@routine
def retarget(shop: Shop, schedule: Schedule, run: Record, number: int) -> None:
    """Change when an order is to be complete, alone or with the orders behind it on its machine."""
    choice = uniform(run)
    distance = int(math.exp(uniform(run) * math.log(4 * run.typical_time + 1)))
    if uniform(run) < 0.5:
        distance = -distance
    for _ in range(1 if choice < 0.8 else 2 + int(2 * exponential(run))):
        index = shop.operations[number].order
        order, outcome = shop.orders[index], schedule.outcomes[index]
        if not outcome.noted:
            note_order(schedule, index)
            if choice < 0.15:
                outcome.target = 0
            elif choice < 0.35 and order.has_due:
                outcome.target = int(order.due)
            else:
                outcome.target = outcome.completion + distance
        number = schedule.slots[number].next
        if number >= len(schedule.sequence):
            return
