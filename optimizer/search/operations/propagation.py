"""Works out again only the times that a move changes, and can take them back.

An operation whose times may be out of date is *stale*. Stale operations are visited in the order
of the sequence, so each is timed once, and a change spreads only as far as it matters.
"""

from typing import Final

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from optimizer.compiled.flat_problem import NO_LIMIT, NONE, FlatProblem
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.lookups import operations_of, predecessor_links, successor_links
from optimizer.compiled.timing import completion_by, latest, needs_order
from optimizer.search.operations.costs import count_changes, mark_order_dirty
from optimizer.search.operations.state import SearchState, is_operation
from optimizer.search.operations.times import before_successors, earliest_in_place

# `stale` packs the places of the sequence into words of 2**6 bits.
_WORD_SHIFT: Final = 6
_LAST_BIT: Final = 63


@inline
def _mark_stale(state: SearchState, slot: int) -> None:
    if is_operation(state, slot):
        position = state.slots[slot].position
        state.stale[position >> _WORD_SHIFT] |= np.uint64(1) << np.uint64(position & _LAST_BIT)


@routine
def propagate_early(flat: FlatProblem, state: SearchState, tracks_orders: bool) -> None:
    """Carry the edits, and any operations marked stale, forwards through the sequence.

    With `tracks_orders`, orders whose completion may have changed are marked dirty.
    """
    stale = state.stale
    status = state.status[0]
    for index in range(status.edits):
        edit = state.edits[index]
        _mark_stale(state, edit.operation)
        _mark_stale(state, edit.next)
        _mark_stale(state, state.slots[edit.operation].next)
    entries = 0
    for word in range(len(stale)):
        while stale[word]:
            lowest_bit = np.int64(trailing_zeros(stale[word]))
            stale[word] &= stale[word] - np.uint64(1)
            number = state.sequence[(word << _WORD_SHIFT) + lowest_bit]
            if not _update_early(flat, state, number, entries):
                continue
            entries += 1
            _mark_stale(state, state.slots[number].next)
            for link in successor_links(flat, number):
                _mark_stale(state, flat.links[link])
            if tracks_orders and flat.operations[number].closes_order:
                mark_order_dirty(state, flat.operations[number].order)
    status.early_entries = entries


@inline
def _update_early(flat: FlatProblem, state: SearchState, number: int, entry: int) -> bool:
    """Time an operation. If anything changed, journal its old times at `entry` and return True."""
    operation = flat.operations[number]
    status = state.status[0]
    times = state.early[number]
    _, start, end, ready, window = earliest_in_place(flat, state, number, operation.fixed_start)
    changes = 0
    if not status.inserts_idle:
        changes = count_changes(flat, operation, state.slots[number].machine, start)
    same_times = start == times.start and end == times.end and ready == times.ready
    if same_times and window == times.window and changes == times.changes:
        return False
    state.early_journal[entry] = times
    if operation.fixed_start != NONE:
        status.violation += start - times.start
    status.changes += changes - times.changes
    times.start = start
    times.end = end
    times.ready = ready
    times.window = window
    times.changes = changes
    return True


@routine
def propagate_late(flat: FlatProblem, state: SearchState) -> None:
    """Carry the edits and the dirty orders backwards, so that each operation runs last minute.

    An order is due at its target, or at its earliest completion if that is later, so the late
    times always form a feasible plan.
    """
    stale = state.stale
    _mark_late_times_stale(flat, state)
    entries = 0
    for word in range(len(stale) - 1, -1, -1):
        while stale[word]:
            highest_bit = _LAST_BIT - np.int64(leading_zeros(stale[word]))
            stale[word] ^= np.uint64(1) << np.uint64(highest_bit)
            number = state.sequence[(word << _WORD_SHIFT) + highest_bit]
            if not _update_late(flat, state, number, entries):
                continue
            entries += 1
            _mark_stale(state, state.slots[number].previous)
            for link in predecessor_links(flat, number):
                _mark_stale(state, flat.links[link])
            operation = flat.operations[number]
            if operation.opens_order or operation.closes_order:
                mark_order_dirty(state, operation.order)
    state.status[0].late_entries = entries


@inline
def _mark_late_times_stale(flat: FlatProblem, state: SearchState) -> None:
    status = state.status[0]
    for index in range(status.edits):
        edit = state.edits[index]
        slot = state.slots[edit.operation]
        for neighbour in (edit.operation, edit.previous, edit.next, slot.previous, slot.next):
            _mark_stale(state, neighbour)
    for entry in range(status.outcome_entries):
        for number in operations_of(flat, state.outcome_journal[entry].owner):
            if flat.operations[number].closes_order:
                _mark_stale(state, number)
    if status.violation or status.accepted_violation:
        # An operation that misses its fixed start is held at its early start, which may have moved.
        for entry in range(status.early_entries):
            _mark_stale(state, state.early_journal[entry].owner)


@inline
def _update_late(flat: FlatProblem, state: SearchState, number: int, entry: int) -> bool:
    """The mirror image of `_update_early`."""
    slot = state.slots[number]
    times = state.late[number]
    begin, start, end, window = _latest_in_place(flat, state, number)
    needed = begin if needs_order(slot.setup) else start
    changes = count_changes(flat, flat.operations[number], slot.machine, start)
    same_times = begin == times.begin and start == times.start and end == times.end
    same_rest = window == times.window and needed == times.needed and changes == times.changes
    if same_times and same_rest:
        return False
    state.late_journal[entry] = times
    state.status[0].changes += changes - times.changes
    times.begin = begin
    times.needed = needed
    times.start = start
    times.end = end
    times.window = window
    times.changes = changes
    return True


@inline
def _latest_in_place(
    flat: FlatProblem, state: SearchState, number: int
) -> tuple[int, int, int, int]:
    operation = flat.operations[number]
    slot = state.slots[number]
    end_by = NO_LIMIT
    window = state.early[number].window
    if is_operation(state, slot.next) and not flat.options[slot.option].unlimited:
        end_by = state.late[slot.next].begin
        window = state.late[slot.next].window
    ready_by, end_by = before_successors(flat, state, number, NO_LIMIT, end_by)
    if operation.closes_order:
        completion = completion_by(flat, state.early, operation.order)
        completion = max(completion, state.outcomes[operation.order].target)
        end_by = min(end_by, completion - flat.options[slot.option].lag)
    start_by = NO_LIMIT if operation.fixed_start == NONE else state.early[number].start
    return latest(flat, window, flat.options[slot.option], slot.setup, start_by, ready_by, end_by)


@routine
def mark_all_stale(flat: FlatProblem, state: SearchState) -> None:
    """Forget all times and costs, so that the next propagation works out every one."""
    status = state.status[0]
    status.cost = 0.0
    status.smoothing = 0.0
    status.violation = 0
    status.changes = 0
    status.outcome_entries = 0
    for number in range(len(flat.operations)):
        early = state.early[number]
        early.owner = number
        early.window = NONE  # No real times have this window, so the new ones count as a change.
        early.changes = 0
        early.start = flat.operations[number].fixed_start  # The violation counts from here.
        late = state.late[number]
        late.owner = number
        late.window = NONE
        late.changes = 0
        _mark_stale(state, number)
    for order in range(len(flat.orders)):
        outcome = state.outcomes[order]
        outcome.cost = 0.0
        outcome.smoothing = 0.0
        outcome.dirty = False
        mark_order_dirty(state, order)
    for known in state.makespan_terms:
        known.distance = NONE
    # A violation makes `propagate_late` visit every operation that `propagate_early` changed.
    status.accepted_violation = 1


@routine
def keep_times(state: SearchState) -> None:
    """Accept the present move's edits, times and costs."""
    status = state.status[0]
    for entry in range(status.outcome_entries):
        state.outcomes[state.outcome_journal[entry].owner].dirty = False
    status.accepted_violation = status.violation
    status.accepted_cost = status.cost
    status.accepted_smoothing = status.smoothing
    status.accepted_changes = status.changes
    status.edits = 0
    _empty_journals(state)


@routine
def restore_times(state: SearchState) -> None:
    """Put the times and the costs back as they were before the present move."""
    status = state.status[0]
    for entry in range(status.early_entries):
        state.early[state.early_journal[entry].owner] = state.early_journal[entry]
    for entry in range(status.late_entries):
        state.late[state.late_journal[entry].owner] = state.late_journal[entry]
    for entry in range(status.outcome_entries):
        state.outcomes[state.outcome_journal[entry].owner] = state.outcome_journal[entry]
    status.violation = status.accepted_violation
    status.cost = status.accepted_cost
    status.smoothing = status.accepted_smoothing
    status.changes = status.accepted_changes
    _empty_journals(state)


@inline
def _empty_journals(state: SearchState) -> None:
    status = state.status[0]
    status.early_entries = 0
    status.late_entries = 0
    status.outcome_entries = 0
