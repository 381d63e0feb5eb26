"""What the search's state costs: the objective, and the smoother energy that guides the search."""

import math
from typing import Final

from optimizer.compiled.flat_problem import NONE, FlatOperation, FlatProblem
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.lookups import operations_of
from optimizer.compiled.timing import completion_by
from optimizer.search.operations.state import SearchState, is_operation, machine_slot
from optimizer.search.order_costs import order_cost, order_smoothing

_NEGLIGIBLE: Final = 8
"""This many times the softness below a maximum, a term of the soft maximum is about 0.0003."""


@inline
def count_changes(flat: FlatProblem, operation: FlatOperation, machine: int, start: int) -> int:
    """Return how many of the promised machine and the promised start are not kept."""
    if operation.promised_machine == NONE:
        return 0
    changes = 0
    if abs(start - operation.promised_start) > flat.settings[0].shift_tolerance:
        changes += 1
    if machine != operation.promised_machine:
        changes += 1
    return changes


@inline
def mark_order_dirty(state: SearchState, order: int) -> None:
    """Put an order's outcome in the journal, which also lists it for `update_outcomes`."""
    outcome = state.outcomes[order]
    if not outcome.dirty:
        status = state.status[0]
        outcome.owner = order
        state.outcome_journal[status.outcome_entries] = outcome
        status.outcome_entries += 1
        outcome.dirty = True


@routine
def update_outcomes(flat: FlatProblem, state: SearchState, typical_time: float) -> None:
    """Cost the dirty orders again, and bring the totals up to date."""
    status = state.status[0]
    settings = flat.settings[0]
    for entry in range(status.outcome_entries):
        index = state.outcome_journal[entry].owner
        order = flat.orders[index]
        first_start = order.started
        completion = order.earliest_completion
        if status.inserts_idle:
            for number in operations_of(flat, index):
                first_start = min(first_start, state.late[number].start)
                end = state.late[number].end
                if flat.operations[number].closes_order:
                    end += flat.options[state.slots[number].option].lag
                completion = max(completion, end)
        else:
            # The first start has a price only where waiting pays.
            completion = completion_by(flat, state.early, index)
        cost = order_cost(settings, order, first_start, completion)
        smoothing = order_smoothing(settings, order, completion, typical_time)
        outcome = state.outcomes[index]
        status.cost += cost - outcome.cost
        status.smoothing += smoothing - outcome.smoothing
        outcome.completion = completion
        outcome.cost = cost
        outcome.smoothing = smoothing


@routine
def evaluate_state(flat: FlatProblem, state: SearchState, softness: float) -> tuple[float, float]:
    """Return the objective and the energy.

    Most moves leave a maximum as it was. So the energy has a soft maximum, log-sum-exp, in place
    of each, and a gain on any nearly critical machine or order counts. `softness` is in ticks.
    """
    status = state.status[0]
    settings = flat.settings[0]
    objective = status.cost + settings.total_setup * status.setup
    objective += settings.change_price * status.changes
    energy = objective + status.smoothing
    if settings.makespan:
        makespan, soft_makespan = _makespan(flat, state, softness)
        objective += settings.makespan * makespan
        energy += settings.makespan * soft_makespan
    if settings.max_tardiness:
        worst, soft_worst = _max_tardiness(flat, state, softness)
        objective += settings.max_tardiness * worst
        energy += settings.max_tardiness * soft_worst
    return objective, energy


@inline
def _machine_end(state: SearchState, machine: int) -> int:
    last = state.slots[machine_slot(state, machine)].previous
    if not is_operation(state, last):
        return 0
    return state.late[last].end if state.status[0].inserts_idle else state.early[last].end


@inline
def _makespan(flat: FlatProblem, state: SearchState, softness: float) -> tuple[int, float]:
    """Return the maximum and the soft maximum of the machines' ends, which are few.

    Where a machine's last operation need not be the last to be done, it is of the completions.
    """
    by_orders = flat.settings[0].makespan_by_orders
    count = len(flat.orders) if by_orders else len(flat.machines)
    under_way = flat.settings[0].earliest_makespan
    makespan = under_way
    for index in range(count):
        end = state.outcomes[index].completion if by_orders else _machine_end(state, index)
        makespan = max(makespan, end)
    total = 1.0 if makespan == under_way else 0.0
    for index in range(count):
        end = state.outcomes[index].completion if by_orders else _machine_end(state, index)
        known = state.makespan_terms[index]
        if makespan - end != known.distance:
            known.distance = makespan - end
            known.term = math.exp(-known.distance / softness)
        total += known.term
    return makespan, makespan + softness * math.log(total)


@inline
def _max_tardiness(flat: FlatProblem, state: SearchState, softness: float) -> tuple[float, float]:
    """Return the maximum and the soft maximum of 0 and the orders' lateness."""
    worst = 0.0
    for index in range(len(flat.orders)):
        if flat.orders[index].has_due:
            worst = max(worst, state.outcomes[index].completion - flat.orders[index].due)
    total = 0.0
    for index in range(len(flat.orders)):
        distance = worst - state.outcomes[index].completion + flat.orders[index].due
        if flat.orders[index].has_due and distance < _NEGLIGIBLE * softness:
            total += math.exp(-distance / softness)
    total += math.exp(-worst / softness)
    return worst, worst + softness * math.log(total)
