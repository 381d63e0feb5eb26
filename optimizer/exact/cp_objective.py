"""The objective of the CP-SAT model.

Variables are whole ticks, while due dates and the times of begun work need not be. Each such time
is rounded so that the model never overstates a plan's cost, which keeps its bound valid.
"""

import math
from typing import NamedTuple

from optimizer.exact.cp_variables import Assignment, CpFormulation, Variable
from optimizer.exact.floor_horizon import needs_floor_horizon
from optimizer.model.entities import Order

_STEPS_PER_TICK = 1000
"""How finely the largest tardiness is counted, where due dates lie between ticks."""


class Term(NamedTuple):
    """A part of the objective, in the objective's own unit."""

    price: float
    amount: Variable


def add_objective(formulation: CpFormulation) -> list[Term]:
    """Set the model's objective, and return the terms that it is the sum of."""
    problem = formulation.problem
    model = formulation.model
    weights = problem.objective
    tick = problem.clock.time(1)
    last_completion = _last_completion(formulation)
    terms = _setup_terms(formulation) + _cost_terms(formulation)

    makespan = formulation.new_number(max(last_completion, math.ceil(problem.earliest_makespan)))
    model.add(makespan >= math.floor(problem.earliest_makespan))
    terms.append(Term(weights.makespan * tick, makespan))

    dues = [order.due or 0 for order in problem.orders]
    steps = _STEPS_PER_TICK if any(due % 1 for due in dues) else 1
    overdue_at_time_0 = max(0, -math.floor(min(dues)))
    max_tardiness = formulation.new_number(steps * (last_completion + overdue_at_time_0))
    terms.append(Term(weights.max_tardiness * tick / steps, max_tardiness))

    for order in problem.orders:
        completion = _completion(formulation, order, last_completion)
        model.add(makespan >= completion)
        terms += _flow_terms(formulation, order, completion)
        if order.due is not None:
            model.add(max_tardiness >= steps * completion - math.ceil(steps * order.due))
            terms += _due_date_terms(formulation, order, order.due, completion, last_completion)
            terms += _earliness_refund(formulation, order, order.due, completion)

    terms = [term for term in terms if term.price]
    model.minimize(sum(term.price * term.amount for term in terms))
    return terms


def _setup_terms(formulation: CpFormulation) -> list[Term]:
    """Return the setups' times. That of a batch counts for its leader alone."""
    problem = formulation.problem
    price = problem.objective.total_setup * problem.clock.time(1)
    terms = []
    for number, operation in enumerate(problem.operations):
        if any(map(formulation.is_batched, operation.options)):
            for changeover in formulation.changeovers[number]:
                terms.append(Term(price * changeover.setup.time, changeover.follows))
        else:
            terms.append(Term(price, formulation.operations[number].setup))
    return terms


def _cost_terms(formulation: CpFormulation) -> list[Term]:
    """Return the costs of processing and of setups."""
    problem = formulation.problem
    weight = problem.objective.total_cost
    if not weight:
        return []
    terms = []
    for machine, assignments in zip(problem.machines, formulation.assignments, strict=True):
        if price := weight * machine.cost_rate * problem.clock.time(1):
            terms += [Term(price, _ticks_run(formulation, run)) for run in assignments]
    for changeovers in formulation.changeovers:
        terms += [Term(weight * way.setup.cost, way.follows) for way in changeovers]
    return terms


def _ticks_run(formulation: CpFormulation, assignment: Assignment) -> Variable:
    """Return the processing time of the operation or batch that it leads, or 0 if it leads none."""
    own_ticks = assignment.option.time * assignment.leads
    if not formulation.is_batched(assignment.option):
        return own_ticks
    overstay = formulation.operations[assignment.number].overstay
    extra_ticks = formulation.new_number(formulation.horizon)
    formulation.model.add(extra_ticks == overstay).only_enforce_if(assignment.leads)
    formulation.model.add(extra_ticks == 0).only_enforce_if(~assignment.leads)
    return own_ticks + extra_ticks


def _last_completion(formulation: CpFormulation) -> int:
    """Return the latest tick at which an order can be complete. Begun work may pass the horizon."""
    problem = formulation.problem
    begun_ends = (math.ceil(order.earliest_completion) for order in problem.orders)
    final = (problem.operations[number] for number in problem.final_operations)
    final_lag = max(option.lag for operation in final for option in operation.options)
    return max(formulation.horizon + final_lag, *begun_ends)


def _completion(formulation: CpFormulation, order: Order, last_completion: int) -> Variable:
    numbers = formulation.problem.operations_of[order.name]
    final = [formulation.operations[numbers[position]] for position in order.final_steps]
    ends = [own.ready if order.has_final_lag else own.end for own in final]
    completion = formulation.new_number(last_completion)
    formulation.model.add_max_equality(completion, [*ends, math.floor(order.earliest_completion)])
    return completion


def _flow_terms(formulation: CpFormulation, order: Order, completion: Variable) -> list[Term]:
    """Return an order's flow time and its time in the shop."""
    problem = formulation.problem
    weights = problem.objective
    first_start: Variable = order.started
    if first_start is None:
        first_start = formulation.new_number(formulation.horizon)
        numbers = problem.operations_of[order.name]
        starts = [formulation.operations[number].start for number in numbers]
        formulation.model.add_min_equality(first_start, starts)
        if weights.total_time_in_shop and needs_floor_horizon(problem):
            return _terms_with_stay(formulation, order, completion, first_start)
    price = order.weight * problem.clock.time(1)
    return [
        Term(price * (weights.total_flow_time + weights.total_time_in_shop), completion),
        Term(-price * weights.total_flow_time, order.release),
        Term(-price * weights.total_time_in_shop, first_start),
    ]


def _terms_with_stay(
    formulation: CpFormulation, order: Order, completion: Variable, first_start: Variable
) -> list[Term]:
    """Return the same with a variable for the time in the shop, which a long horizon calls for.

    As a difference of two ticks it would have no useful bound until the solver has fixed both.
    """
    problem = formulation.problem
    weights = problem.objective
    stay = formulation.new_number(_last_completion(formulation))
    formulation.model.add(stay >= _shortest_stay(order))
    formulation.model.add(stay == completion - first_start)
    price = order.weight * problem.clock.time(1)
    return [
        Term(price * weights.total_flow_time, completion),
        Term(-price * weights.total_flow_time, order.release),
        Term(price * weights.total_time_in_shop, stay),
    ]


def _shortest_stay(order: Order) -> int:
    """Return the ticks from an order's first start to its last end, if nothing is in its way."""
    ready: list[int] = []
    stay = 0
    for operation in order.operations:
        start = max((ready[position] for position in operation.after), default=0)
        ready.append(start + min(option.handover + option.lag for option in operation.options))
        stay = max(stay, start + min(option.time for option in operation.options))
    return stay


def _due_date_terms(
    formulation: CpFormulation, order: Order, due: float, completion: Variable, last_completion: int
) -> list[Term]:
    """Return an order's tardiness and earliness, and its part in the count of late orders."""
    model = formulation.model
    weights = formulation.problem.objective
    last_on_time = math.floor(due)
    is_late = formulation.new_literal()
    ticks_late = formulation.new_number(max(0, last_completion - last_on_time))
    model.add(completion > last_on_time).only_enforce_if(is_late)
    model.add(completion <= last_on_time).only_enforce_if(~is_late)
    model.add_max_equality(ticks_late, [0, completion - last_on_time])
    # Earliness needs no variable: it is the tardiness, less the completion, plus the due date.
    price = order.weight * formulation.problem.clock.time(1)
    tardiness_price = price * (weights.total_tardiness + weights.total_earliness)
    earliness_price = price * weights.total_earliness
    # `ticks_late` counts from a whole tick, so a late order gets the due date's fraction back.
    late_price = order.weight * weights.tardy_orders - tardiness_price * (due - last_on_time)
    return [
        Term(tardiness_price, ticks_late),
        Term(late_price, is_late),
        Term(-earliness_price, completion),
        Term(earliness_price, due),
    ]


def _earliness_refund(
    formulation: CpFormulation, order: Order, due: float, completion: Variable
) -> list[Term]:
    """Take back the earliness that comes only from rounding the end of begun work down."""
    problem = formulation.problem
    rounded_end = math.floor(order.earliest_completion)
    overstated_ticks = min(due, order.earliest_completion) - rounded_end
    if overstated_ticks <= 0 or not problem.objective.total_earliness:
        return []
    ends_with_begun_work = formulation.new_literal()
    formulation.model.add(completion == rounded_end).only_enforce_if(ends_with_begun_work)
    price = order.weight * problem.clock.time(1) * problem.objective.total_earliness
    return [Term(-price * overstated_ticks, ends_with_begun_work)]
