"""The objective of the mixed-integer model, in the objective's own unit."""

import math

from optimizer.exact.linear import Terms, total
from optimizer.exact.mip_variables import MipFormulation


def add_objective(formulation: MipFormulation) -> None:
    """Add each measure with its price. An order's variables carry its number in their names."""
    problem = formulation.problem
    model = formulation.model
    weights = problem.objective
    tick = problem.clock.time(1)
    makespan = model.variable("makespan", math.floor(problem.earliest_makespan))
    max_tardiness = model.variable("max_tardiness")
    model.objective.append((weights.makespan * tick, makespan))
    model.objective.append((weights.max_tardiness * tick, max_tardiness))
    for own in formulation.operations:
        model.objective += [(weights.total_setup * tick * time, arc) for time, arc in own.setup]
    for index, order in enumerate(problem.orders):
        completion = model.variable(f"completion_{index}", order.earliest_completion)
        model.require([(1, makespan), (-1, completion)], ">=")
        _add_flow(formulation, index, completion)
        if weights.total_earliness:
            _pin_completion(formulation, index, completion)
        if order.due is not None:
            _add_due_date(formulation, index, order.due, completion, max_tardiness)


def _done(formulation: MipFormulation, number: int) -> Terms:
    """Return an operation's end, with its lag if it is a final step."""
    problem = formulation.problem
    options = problem.operations[number].options
    lags = [problem.final_lag(number, option.machine) for option in options]
    return [(1, formulation.operations[number].end), *formulation.of_chosen_option(number, lags)]


def _negated(terms: Terms) -> Terms:
    return [(-coefficient, variable) for coefficient, variable in terms]


def _add_flow(formulation: MipFormulation, index: int, completion: int) -> None:
    """Add an order's flow time and its time in the shop."""
    problem = formulation.problem
    model = formulation.model
    weights = problem.objective
    order = problem.orders[index]
    latest_first_start = math.inf if order.started is None else order.started
    first_start = model.variable(f"first_start_{index}", 0, latest_first_start)
    for number in problem.operations_of[order.name]:
        own = formulation.operations[number]
        model.require([(1, completion), *_negated(_done(formulation, number))], ">=")
        model.require([(1, own.start), (-1, first_start)], ">=")
    price = order.weight * problem.clock.time(1)
    model.objective += [
        (price * (weights.total_flow_time + weights.total_time_in_shop), completion),
        (-price * weights.total_flow_time * order.release, model.one),
        (-price * weights.total_time_in_shop, first_start),
    ]


def _pin_completion(formulation: MipFormulation, index: int, completion: int) -> None:
    """An order's completion is one of its ends.

    Witsen's model lets the completion drift past the work, and earliness vanish on paper.
    """
    model = formulation.model
    order = formulation.problem.orders[index]
    numbers = formulation.problem.operations_of[order.name]
    ends = [_done(formulation, numbers[step]) for step in order.final_steps]
    if order.earliest_completion:
        ends.append([(order.earliest_completion, model.one)])
    finishers = [model.binary(f"finisher_{index}_{place}") for place in range(len(ends))]
    model.require(total(finishers), "=", 1)
    big_m = formulation.big_m + order.earliest_completion
    for finisher, end in zip(finishers, ends, strict=True):
        model.require_if([finisher], [*end, (-1, completion)], big_m)


def _add_due_date(
    formulation: MipFormulation, index: int, due: float, completion: int, max_tardiness: int
) -> None:
    """Add an order's tardiness and earliness, and its part in the count of late orders."""
    problem = formulation.problem
    model = formulation.model
    weights = problem.objective
    order = problem.orders[index]
    tardiness = model.variable(f"tardiness_{index}")
    earliness = model.variable(f"earliness_{index}")
    model.require([(1, completion), (-1, tardiness), (1, earliness)], "=", due)
    model.require([(1, max_tardiness), (-1, tardiness)], ">=")
    price = order.weight * problem.clock.time(1)
    model.objective.append((price * weights.total_tardiness, tardiness))
    model.objective.append((price * weights.total_earliness, earliness))
    if weights.tardy_orders:
        is_late = model.binary(f"late_{index}")
        big_m = formulation.big_m + abs(due) + order.earliest_completion
        model.require([(1, tardiness), (-big_m, is_late)], "<=")
        model.objective.append((order.weight * weights.tardy_orders, is_late))
