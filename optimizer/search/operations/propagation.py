"""Works out again only the times that a move changes, and can take them back."""

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from optimizer.compiled.flat_problem import NEEDS_ORDER, NONE, FlatProblem
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.timing import earliest, latest
from optimizer.model.clock import FOREVER
from optimizer.search.operations.costs import count_changes, early_completion, mark_order_dirty
from optimizer.search.operations.state import SearchState


@inline
def mark_stale(state: SearchState, operation: int) -> None:
    if operation < len(state.sequence):
        position = state.slots[operation].position
        state.stale[position >> 6] |= np.uint64(1) << np.uint64(position & 63)


@inline
def arrival_and_earliest_end(flat: FlatProblem, state: SearchState, number: int) -> tuple[int, int]:
    operation = flat.operations[number]
    arrival, earliest_end = operation.release, operation.earliest_end
    for link in range(operation.first_predecessor, operation.end_predecessor):
        feeder = state.early[flat.links[link]]
        arrival, earliest_end = max(arrival, feeder.ready), max(earliest_end, feeder.end)
    return arrival, earliest_end


@routine
def retime_early(flat: FlatProblem, state: SearchState, tracks_orders: bool) -> None:
    """Carry the edits, and any operations marked stale, forwards through the sequence."""
    slots, stale, status = state.slots, state.stale, state.status[0]
    for index in range(status.edits):
        edit = state.edits[index]
        mark_stale(state, edit.operation)
        mark_stale(state, edit.next)
        mark_stale(state, slots[edit.operation].next)
    entries = 0
    for word in range(len(stale)):
        while stale[word]:
            number = state.sequence[(word << 6) + np.int64(trailing_zeros(stale[word]))]
            stale[word] &= stale[word] - np.uint64(1)
            operation, slot, times = flat.operations[number], slots[number], state.early[number]
            before = state.early[slot.previous]
            arrival, earliest_end = arrival_and_earliest_end(flat, state, number)
            start, end, ready, window = earliest(
                flat,
                before.window,
                flat.options[slot.option],
                slot.setup,
                before.end,
                arrival,
                operation.fixed_start,
                earliest_end,
            )
            changes = 0 if status.waits else count_changes(flat, operation, slot.machine, start)
            same_times = start == times.start and end == times.end and ready == times.ready
            if same_times and window == times.window and changes == times.changes:
                continue
            state.early_journal[entries] = times
            entries += 1
            if operation.fixed_start != NONE:
                status.violation += start - times.start
            times.start, times.end, times.ready, times.window = start, end, ready, window
            status.changes += changes - times.changes
            times.changes = changes
            mark_stale(state, slot.next)
            for link in range(operation.first_successor, operation.end_successor):
                mark_stale(state, flat.links[link])
            if tracks_orders and operation.closes_order:
                mark_order_dirty(state, operation.order)
    status.early_entries = entries


@routine
def retime_late(flat: FlatProblem, state: SearchState) -> None:
    """Carry the edits and the noted orders backwards, so that each operation runs last minute.

    An order is due at its target, or at its earliest completion if that is later, so the late
    times always form a feasible plan.
    """
    slots, stale, status = state.slots, state.stale, state.status[0]
    for index in range(status.edits):
        edit = state.edits[index]
        for neighbour in (edit.operation, edit.previous, edit.next):
            mark_stale(state, neighbour)
        mark_stale(state, slots[edit.operation].previous)
        mark_stale(state, slots[edit.operation].next)
    for entry in range(status.outcome_entries):
        order = flat.orders[state.outcome_journal[entry].owner]
        for number in range(order.first_operation, order.end_operation):
            if flat.operations[number].closes_order:
                mark_stale(state, number)
    if status.violation or status.accepted_violation:
        # A fixed operation that has slipped is held at its early start, which may have moved.
        for entry in range(status.early_entries):
            mark_stale(state, state.early_journal[entry].owner)
    entries = 0
    for word in range(len(stale) - 1, -1, -1):
        while stale[word]:
            bit = 63 - np.int64(leading_zeros(stale[word]))
            stale[word] ^= np.uint64(1) << np.uint64(bit)
            number = state.sequence[(word << 6) + bit]
            operation, slot, times = flat.operations[number], slots[number], state.late[number]
            begin, start, end, window = _latest_times(flat, state, number)
            needed = begin if slot.setup >= NEEDS_ORDER else start
            changes = count_changes(flat, operation, slot.machine, start)
            same_times = begin == times.begin and start == times.start and end == times.end
            same_rest = (
                window == times.window and needed == times.needed and changes == times.changes
            )
            if same_times and same_rest:
                continue
            state.late_journal[entries] = times
            entries += 1
            times.begin, times.needed, times.start, times.end = begin, needed, start, end
            status.changes += changes - times.changes
            times.window, times.changes = window, changes
            mark_stale(state, slot.previous)
            for link in range(operation.first_predecessor, operation.end_predecessor):
                mark_stale(state, flat.links[link])
            if operation.opens_order or operation.closes_order:
                mark_order_dirty(state, operation.order)
    status.late_entries = entries


@inline
def _latest_times(flat: FlatProblem, state: SearchState, number: int) -> tuple[int, int, int, int]:
    operation, slot = flat.operations[number], state.slots[number]
    end_by = hand_over_by = start_by = 512 * FOREVER
    window = state.early[number].window
    if slot.next < len(flat.operations):
        end_by, window = state.late[slot.next].begin, state.late[slot.next].window
    for link in range(operation.first_successor, operation.end_successor):
        fed = state.late[flat.links[link]]
        hand_over_by, end_by = min(hand_over_by, fed.needed), min(end_by, fed.end)
    if operation.closes_order:
        completion = early_completion(flat, state, operation.order)
        end_by = min(end_by, max(completion, state.outcomes[operation.order].target))
    if operation.fixed_start != NONE:
        start_by = state.early[number].start
    option = flat.options[slot.option]
    return latest(flat, window, option, slot.setup, start_by, hand_over_by, end_by)


@routine
def mark_all_stale(flat: FlatProblem, state: SearchState) -> None:
    """Forget all times and costs, so that the next retiming works out every one."""
    status = state.status[0]
    status.cost = status.strain = 0.0
    status.violation = status.changes = status.outcome_entries = 0
    for number in range(len(flat.operations)):
        early, late = state.early[number], state.late[number]
        early.owner = late.owner = number
        early.window = late.window = NONE
        early.changes = late.changes = 0
        early.start = flat.operations[number].fixed_start
        mark_stale(state, number)
    for order in range(len(flat.orders)):
        outcome = state.outcomes[order]
        outcome.cost = outcome.strain = 0.0
        outcome.noted = 0
        mark_order_dirty(state, order)
    # Slip also makes `retime_late` visit every operation that `retime_early` changed.
    status.accepted_violation = 1


@routine
def keep_times(state: SearchState) -> None:
    status = state.status[0]
    for entry in range(status.outcome_entries):
        state.outcomes[state.outcome_journal[entry].owner].noted = 0
    status.accepted_violation, status.accepted_cost = status.violation, status.cost
    status.accepted_strain, status.accepted_changes = status.strain, status.changes
    status.edits = status.early_entries = status.late_entries = status.outcome_entries = 0


@routine
def restore_times(state: SearchState) -> None:
    status = state.status[0]
    for entry in range(status.early_entries):
        state.early[state.early_journal[entry].owner] = state.early_journal[entry]
    for entry in range(status.late_entries):
        state.late[state.late_journal[entry].owner] = state.late_journal[entry]
    for entry in range(status.outcome_entries):
        state.outcomes[state.outcome_journal[entry].owner] = state.outcome_journal[entry]
    status.violation, status.cost = status.accepted_violation, status.accepted_cost
    status.strain, status.changes = status.accepted_strain, status.accepted_changes
    status.early_entries = status.late_entries = status.outcome_entries = 0
