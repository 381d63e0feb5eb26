"""What a schedule costs: the objective, and the smoother energy that guides the search."""

import math

from optimizer.compiled.flat_problem import NONE, FlatProblem
from optimizer.compiled.jit import Record, inline, routine
from optimizer.search.operations.state import SearchState


@inline
def order_cost(settings: Record, order: Record, first_start: int, completion: int) -> float:
    cost = settings.total_flow_time * (completion - order.release)
    cost += settings.total_time_in_shop * (completion - first_start)
    if order.has_due:
        lateness = completion - order.due
        if lateness > 0:
            cost += settings.total_tardiness * lateness + settings.tardy_orders
        else:
            cost -= settings.total_earliness * lateness
        if order.margin > 0 and lateness > -order.margin:
            # What a delay that is uniform over the margin is expected to add.
            risk = min(1.0, 1 + lateness / order.margin)
            cost += settings.total_tardiness * risk * risk * order.margin / 2
            cost += settings.tardy_orders * (risk if lateness <= 0 else 0.0)
    return float(order.weight * cost)


@inline
def order_strain(settings: Record, order: Record, completion: int, typical_time: float) -> float:
    """Return a slope under the count of late orders, which alone gives no sense of direction."""
    if settings.tardy_orders == 0 or not order.has_due or completion <= order.due:
        return 0.0
    nearness = typical_time / (typical_time + completion - order.due)
    return float(-0.5 * order.weight * settings.tardy_orders * nearness)


@inline
def count_changes(flat: FlatProblem, operation: Record, machine: int, start: int) -> int:
    """Return how many of the promised machine and the promised start are not kept."""
    if operation.promised_machine == NONE:
        return 0
    shifted = abs(start - operation.promised_start) > flat.settings[0].shift_tolerance
    return (1 if shifted else 0) + (1 if machine != operation.promised_machine else 0)


@inline
def mark_order_dirty(state: SearchState, order: int) -> None:
    """Journal an order's outcome, which also lists it for `update_outcomes`."""
    outcome, status = state.outcomes[order], state.status[0]
    if not outcome.noted:
        outcome.owner = order
        state.outcome_journal[status.outcome_entries] = outcome
        status.outcome_entries += 1
        outcome.noted = 1


@inline
def early_completion(flat: FlatProblem, state: SearchState, order: int) -> int:
    completion = flat.orders[order].earliest_completion
    for operation in range(flat.orders[order].first_operation, flat.orders[order].end_operation):
        completion = max(completion, state.early[operation].end)
    return int(completion)


@routine
def update_outcomes(flat: FlatProblem, state: SearchState, typical_time: float) -> None:
    """Cost the orders that were noted."""
    status, settings = state.status[0], flat.settings[0]
    for entry in range(status.outcome_entries):
        number = state.outcome_journal[entry].owner
        order, outcome = flat.orders[number], state.outcomes[number]
        first_start, completion = order.started, order.earliest_completion
        if status.waits:
            for operation in range(order.first_operation, order.end_operation):
                first_start = min(first_start, state.late[operation].start)
                completion = max(completion, state.late[operation].end)
        else:
            completion = early_completion(flat, state, number)
        cost = order_cost(settings, order, first_start, completion)
        strain = order_strain(settings, order, completion, typical_time)
        status.cost += cost - outcome.cost
        status.strain += strain - outcome.strain
        outcome.completion, outcome.cost, outcome.strain = completion, cost, strain


@inline
def _machine_end(flat: FlatProblem, state: SearchState, machine: int) -> int:
    last = state.slots[len(flat.operations) + machine].previous
    if last >= len(flat.operations):
        return 0
    return int(state.late[last].end if state.status[0].waits else state.early[last].end)


@routine
def evaluate_state(flat: FlatProblem, state: SearchState, softness: float) -> tuple[float, float]:
    """Return the objective and the energy.

    The energy has soft maxima in place of maxima, so that a gain on any nearly critical machine
    or order counts. `softness` is in ticks.
    """
    status, settings = state.status[0], flat.settings[0]
    objective = status.cost + settings.total_setup * status.setup
    objective += settings.change_price * status.changes
    energy = objective + status.strain
    if settings.makespan:
        makespan = settings.earliest_makespan
        for machine in range(len(flat.machines)):
            makespan = max(makespan, _machine_end(flat, state, machine))
        total = 1.0 if makespan == settings.earliest_makespan else 0.0
        for machine in range(len(flat.machines)):
            known = state.machine_terms[machine]
            distance = makespan - _machine_end(flat, state, machine)
            if distance != known.distance:
                known.distance, known.term = distance, math.exp(-distance / softness)
            total += known.term
        objective += settings.makespan * makespan
        energy += settings.makespan * (makespan + softness * math.log(total))
    if settings.max_tardiness:
        worst, total = 0.0, 0.0
        for number in range(len(flat.orders)):
            if flat.orders[number].has_due:
                worst = max(worst, state.outcomes[number].completion - flat.orders[number].due)
        for number in range(len(flat.orders)):
            distance = worst - state.outcomes[number].completion + flat.orders[number].due
            if flat.orders[number].has_due and distance < 8 * softness:
                total += math.exp(-distance / softness)
        objective += settings.max_tardiness * worst
        total += math.exp(-worst / softness)
        energy += settings.max_tardiness * (worst + softness * math.log(total))
    return objective, energy
