"""Works out again only the times that a move changes, and can take them back."""

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from optimizer.compiled.flat_problem import NONE, WAITS, Shop
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.timing import earliest, latest
from optimizer.model.clock import FOREVER
from optimizer.search.operations.costs import count_changes, early_completion, note_order
from optimizer.search.operations.state import Schedule


@inline
def mark_stale(schedule: Schedule, operation: int) -> None:
    if operation < len(schedule.sequence):
        position = schedule.slots[operation].position
        schedule.stale[position >> 6] |= np.uint64(1) << np.uint64(position & 63)


@inline
def arrival_and_earliest_end(shop: Shop, schedule: Schedule, number: int) -> tuple[int, int]:
    operation = shop.operations[number]
    arrival, earliest_end = operation.release, operation.earliest_end
    for link in range(operation.first_predecessor, operation.end_predecessor):
        feeder = schedule.early[shop.links[link]]
        arrival, earliest_end = max(arrival, feeder.ready), max(earliest_end, feeder.end)
    return arrival, earliest_end


@routine
def retime_early(shop: Shop, schedule: Schedule, tracks_orders: bool) -> None:
    """Carry the edits, and any operations marked stale, forwards through the sequence."""
    slots, stale, status = schedule.slots, schedule.stale, schedule.status[0]
    for index in range(status.edits):
        edit = schedule.edits[index]
        mark_stale(schedule, edit.operation)
        mark_stale(schedule, edit.next)
        mark_stale(schedule, slots[edit.operation].next)
    entries = 0
    for word in range(len(stale)):
        while stale[word]:
            number = schedule.sequence[(word << 6) + np.int64(trailing_zeros(stale[word]))]
            stale[word] &= stale[word] - np.uint64(1)
            operation, slot, times = shop.operations[number], slots[number], schedule.early[number]
            before = schedule.early[slot.previous]
            arrival, earliest_end = arrival_and_earliest_end(shop, schedule, number)
            start, end, ready, window = earliest(
                shop,
                before.window,
                shop.options[slot.option],
                slot.setup,
                before.end,
                arrival,
                operation.fixed_start,
                earliest_end,
            )
            changes = 0 if status.waits else count_changes(shop, operation, slot.machine, start)
            same_times = start == times.start and end == times.end and ready == times.ready
            if same_times and window == times.window and changes == times.changes:
                continue
            schedule.early_journal[entries] = times
            entries += 1
            if operation.fixed_start != NONE:
                status.slip += start - times.start
            times.start, times.end, times.ready, times.window = start, end, ready, window
            status.changes += changes - times.changes
            times.changes = changes
            mark_stale(schedule, slot.next)
            for link in range(operation.first_successor, operation.end_successor):
                mark_stale(schedule, shop.links[link])
            if tracks_orders and operation.closes_order:
                note_order(schedule, operation.order)
    status.early_entries = entries


@routine
def retime_late(shop: Shop, schedule: Schedule) -> None:
    """Carry the edits and the noted orders backwards, so that each operation runs last minute.

    An order is due at its target, or at its earliest completion if that is later, so the late
    times always form a feasible plan.
    """
    slots, stale, status = schedule.slots, schedule.stale, schedule.status[0]
    for index in range(status.edits):
        edit = schedule.edits[index]
        for neighbour in (edit.operation, edit.previous, edit.next):
            mark_stale(schedule, neighbour)
        mark_stale(schedule, slots[edit.operation].previous)
        mark_stale(schedule, slots[edit.operation].next)
    for entry in range(status.outcome_entries):
        order = shop.orders[schedule.outcome_journal[entry].owner]
        for number in range(order.first_operation, order.end_operation):
            if shop.operations[number].closes_order:
                mark_stale(schedule, number)
    if status.slip or status.accepted_slip:
        # A fixed operation that has slipped is held at its early start, which may have moved.
        for entry in range(status.early_entries):
            mark_stale(schedule, schedule.early_journal[entry].owner)
    entries = 0
    for word in range(len(stale) - 1, -1, -1):
        while stale[word]:
            bit = 63 - np.int64(leading_zeros(stale[word]))
            stale[word] ^= np.uint64(1) << np.uint64(bit)
            number = schedule.sequence[(word << 6) + bit]
            operation, slot, times = shop.operations[number], slots[number], schedule.late[number]
            begin, start, end, window = _latest_times(shop, schedule, number)
            needed = begin if slot.setup >= WAITS else start
            changes = count_changes(shop, operation, slot.machine, start)
            same_times = begin == times.begin and start == times.start and end == times.end
            same_rest = (
                window == times.window and needed == times.needed and changes == times.changes
            )
            if same_times and same_rest:
                continue
            schedule.late_journal[entries] = times
            entries += 1
            times.begin, times.needed, times.start, times.end = begin, needed, start, end
            status.changes += changes - times.changes
            times.window, times.changes = window, changes
            mark_stale(schedule, slot.previous)
            for link in range(operation.first_predecessor, operation.end_predecessor):
                mark_stale(schedule, shop.links[link])
            if operation.opens_order or operation.closes_order:
                note_order(schedule, operation.order)
    status.late_entries = entries


@inline
def _latest_times(shop: Shop, schedule: Schedule, number: int) -> tuple[int, int, int, int]:
    operation, slot = shop.operations[number], schedule.slots[number]
    end_by = hand_over_by = start_by = 512 * FOREVER
    window = schedule.early[number].window
    if slot.next < len(shop.operations):
        end_by, window = schedule.late[slot.next].begin, schedule.late[slot.next].window
    for link in range(operation.first_successor, operation.end_successor):
        fed = schedule.late[shop.links[link]]
        hand_over_by, end_by = min(hand_over_by, fed.needed), min(end_by, fed.end)
    if operation.closes_order:
        completion = early_completion(shop, schedule, operation.order)
        end_by = min(end_by, max(completion, schedule.outcomes[operation.order].target))
    if operation.fixed_start != NONE:
        start_by = schedule.early[number].start
    option = shop.options[slot.option]
    return latest(shop, window, option, slot.setup, start_by, hand_over_by, end_by)


@routine
def mark_all_stale(shop: Shop, schedule: Schedule) -> None:
    """Forget all times and costs, so that the next retiming works out every one."""
    status = schedule.status[0]
    status.cost = status.strain = 0.0
    status.slip = status.changes = status.outcome_entries = 0
    for number in range(len(shop.operations)):
        early, late = schedule.early[number], schedule.late[number]
        early.owner = late.owner = number
        early.window = late.window = NONE
        early.changes = late.changes = 0
        early.start = shop.operations[number].fixed_start
        mark_stale(schedule, number)
    for order in range(len(shop.orders)):
        outcome = schedule.outcomes[order]
        outcome.cost = outcome.strain = 0.0
        outcome.noted = 0
        note_order(schedule, order)
    # Slip also makes `retime_late` visit every operation that `retime_early` changed.
    status.accepted_slip = 1


@routine
def keep_times(schedule: Schedule) -> None:
    status = schedule.status[0]
    for entry in range(status.outcome_entries):
        schedule.outcomes[schedule.outcome_journal[entry].owner].noted = 0
    status.accepted_slip, status.accepted_cost = status.slip, status.cost
    status.accepted_strain, status.accepted_changes = status.strain, status.changes
    status.edits = status.early_entries = status.late_entries = status.outcome_entries = 0


@routine
def restore_times(schedule: Schedule) -> None:
    status = schedule.status[0]
    for entry in range(status.early_entries):
        schedule.early[schedule.early_journal[entry].owner] = schedule.early_journal[entry]
    for entry in range(status.late_entries):
        schedule.late[schedule.late_journal[entry].owner] = schedule.late_journal[entry]
    for entry in range(status.outcome_entries):
        schedule.outcomes[schedule.outcome_journal[entry].owner] = schedule.outcome_journal[entry]
    status.slip, status.cost = status.accepted_slip, status.accepted_cost
    status.strain, status.changes = status.accepted_strain, status.accepted_changes
    status.early_entries = status.late_entries = status.outcome_entries = 0
