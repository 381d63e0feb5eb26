"""The CP-SAT constraints between operations, and the objective."""

import math
from collections.abc import Sequence
from itertools import permutations

from ortools.sat.python import cp_model

from optimizer.exact.cp_variables import OperationVariables, Variable
from optimizer.model.entities import Option, Order
from optimizer.model.problem import Problem

Operations = Sequence[OperationVariables]


def add_precedence(
    model: cp_model.CpModel, problem: Problem, variables: Operations, ranked: bool
) -> None:
    for operation, own, predecessors in zip(
        problem.operations, variables, problem.predecessors, strict=True
    ):
        for arrival in (operation.release, *(variables[each].ready for each in predecessors)):
            model.add(own.start >= arrival)
            model.add(own.begin >= arrival).only_enforce_if(own.waits)
        model.add(own.end >= operation.earliest_end)
        for each in predecessors:
            model.add(own.end >= variables[each].end)
            if ranked:
                model.add(own.rank > variables[each].rank)


def add_machines(
    model: cp_model.CpModel, problem: Problem, variables: Operations, horizon: int, ranked: bool
) -> None:
    users: list[list[tuple[int, Option, Variable]]] = [[] for _ in problem.machines]
    for number, (operation, own) in enumerate(zip(problem.operations, variables, strict=True)):
        for option, chosen in zip(operation.options, own.chosen, strict=True):
            users[option.machine].append((number, option, chosen))
    for index, machine in enumerate(problem.machines):
        intervals = []
        for number, option, chosen in users[index]:
            own, size = variables[number], option.time
            if machine.setups or not machine.calendar.always_open:
                size = model.new_int_var(option.time, max(horizon, option.time), "")
            intervals.append(model.new_optional_interval_var(own.begin, size, own.end, chosen, ""))
            model.add(own.begin >= machine.available_from).only_enforce_if(chosen)
            if not machine.setups:
                model.add(own.setup == 0).only_enforce_if(chosen)
        model.add_no_overlap(intervals)
        if users[index] and (machine.setups or ranked):
            _add_sequence(model, problem, variables, index, users[index], ranked)


def _add_sequence(
    model: cp_model.CpModel,
    problem: Problem,
    variables: Operations,
    index: int,
    users: list[tuple[int, Option, Variable]],
    ranked: bool,
) -> None:
    """A circuit through the machine's operations gives each its setup from the one before."""
    machine, arcs = problem.machines[index], [(0, 0, model.new_bool_var(""))]

    def arc(tail: int, head: int, previous: Option | None) -> Variable:
        literal, (number, option, _) = model.new_bool_var(""), users[head - 1]
        setup = machine.setup(
            previous and previous.setup_attributes, problem.operations[number], option
        )
        model.add(variables[number].setup == setup.time).only_enforce_if(literal)
        if not setup.anticipatory:
            model.add_implication(literal, variables[number].waits)
        arcs.append((tail, head, literal))
        return literal

    for node, (_, _, chosen) in enumerate(users, 1):
        arc(0, node, None)
        arcs += [(node, 0, model.new_bool_var("")), (node, node, ~chosen)]
        model.add_implication(chosen, ~arcs[0][2])
    for (tail, (earlier, option, _)), (head, (later, _, _)) in permutations(enumerate(users, 1), 2):
        literal = arc(tail, head, option)
        model.add(variables[later].begin >= variables[earlier].end).only_enforce_if(literal)
        if ranked:
            model.add(variables[later].rank > variables[earlier].rank).only_enforce_if(literal)
    model.add_circuit(arcs)


def objective_terms(
    model: cp_model.CpModel, problem: Problem, variables: Operations, horizon: int
) -> list[tuple[float, Variable]]:
    """Return the objective as (coefficient, variable or number), in the objective's own unit."""
    weights, unit = problem.objective, problem.clock.time(1)
    latest = max(horizon, *(math.ceil(order.earliest_completion) for order in problem.orders))
    terms = [(weights.total_setup * unit, each.setup) for each in variables]
    makespan = model.new_int_var(0, max(latest, math.ceil(problem.earliest_makespan)), "")
    model.add(makespan >= math.floor(problem.earliest_makespan))
    # Due dates need not lie on a tick, so the largest tardiness is counted more finely.
    fine = 1000 if any((order.due or 0) % 1 for order in problem.orders) else 1
    overdue_at_start = max(0, *(-math.floor(order.due or 0) for order in problem.orders))
    worst = model.new_int_var(0, fine * (latest + overdue_at_start), "")
    terms += [(weights.makespan * unit, makespan), (weights.max_tardiness * unit / fine, worst)]
    for order in problem.orders:
        own = [variables[number] for number in problem.operations_of[order.name]]
        completion, price = model.new_int_var(0, latest, ""), order.weight * unit
        model.add_max_equality(
            completion,
            [*(own[each].end for each in order.final_steps), math.floor(order.earliest_completion)],
        )
        model.add(makespan >= completion)
        first_start: Variable = order.started
        if first_start is None:
            first_start = model.new_int_var(0, horizon, "")
            model.add_min_equality(first_start, [each.start for each in own])
        terms += [(price * (weights.total_flow_time + weights.total_time_in_shop), completion)]
        terms += [
            (-price * weights.total_flow_time, order.release),
            (-price * weights.total_time_in_shop, first_start),
        ]
        if order.due is not None:
            model.add(worst >= fine * completion - math.ceil(fine * order.due))
            terms += _due_date_terms(model, problem, order, completion, latest)
    return [term for term in terms if term[0]]


def _due_date_terms(
    model: cp_model.CpModel, problem: Problem, order: Order, completion: Variable, latest: int
) -> list[tuple[float, Variable]]:
    weights, price, due = problem.objective, order.weight * problem.clock.time(1), order.due or 0
    last_on_time = math.floor(due)
    late, overdue = model.new_bool_var(""), model.new_int_var(0, max(0, latest - last_on_time), "")
    model.add(completion > last_on_time).only_enforce_if(late)
    model.add(completion <= last_on_time).only_enforce_if(~late)
    model.add_max_equality(overdue, [0, completion - last_on_time])
    # Earliness is tardiness less lateness.
    tardiness = price * (weights.total_tardiness + weights.total_earliness)
    earliness = price * weights.total_earliness
    late_price = order.weight * weights.tardy_orders - tardiness * (due - last_on_time)
    return [(tardiness, overdue), (late_price, late), (-earliness, completion), (earliness, due)]
