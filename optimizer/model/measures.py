"""The measures of a plan or of a simulated run, from each order's first start and completion."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.model.objective import Objective
from optimizer.model.plan_runs import PlanRuns
from optimizer.model.problem import Problem
from optimizer.plan import Plan

Floats = NDArray[np.float64]

_DECIMALS = 9
"""A plan's measures are rounded to so many, which hides the noise of converting from ticks."""


class OrderTimes(NamedTuple):
    """Arrays whose last axis runs over orders. Any axis before it runs over replications.

    Attributes:
        release: When each order's flow time begins.
        due: When it is due, or NaN if it has no due date.
        weight: How much it counts in a sum over orders.
        first_start: When its first operation starts.
        completion: When its last operation ends, with any final lag, or NaN if it is cancelled.
    """

    release: Floats
    due: Floats
    weight: Floats
    first_start: Floats
    completion: Floats


def measure_orders(
    orders: OrderTimes,
    total_setup: Floats,
    unit: float,
    objective: Objective,
    total_cost: Floats | float = 0.0,
) -> dict[str, Floats]:
    """Return the objective and every measure, in the plant's time unit.

    Args:
        orders: The orders' times, on any one scale, such as ticks.
        total_setup: The time spent on setups, on the same scale.
        unit: The length of one step of that scale, in the plant's time unit.
        objective: The weights that make the objective from the measures.
        total_cost: The cost of processing and setups.
    """
    # fmax ignores NaN, so orders without a due date and cancelled orders add nothing.
    lateness = orders.completion - orders.due
    tardiness = np.fmax(lateness, 0)

    def total(values: Floats) -> Floats:
        """Return the weighted sum of the values above 0."""
        return np.asarray((orders.weight * np.fmax(values, 0)).sum(axis=-1) * unit)

    measures = {
        "makespan": np.fmax(orders.completion, 0).max(axis=-1, initial=0) * unit,
        "total_tardiness": total(lateness),
        "max_tardiness": tardiness.max(axis=-1, initial=0) * unit,
        "tardy_orders": (orders.weight * (tardiness > 0)).sum(axis=-1),
        "total_earliness": total(-lateness),
        "total_flow_time": total(orders.completion - orders.release),
        "total_time_in_shop": total(orders.completion - orders.first_start),
        "total_setup": total_setup * unit,
        "total_cost": np.zeros_like(total_setup, float) + total_cost,
    }
    value = sum(weight * measures[name] for name, weight in objective.weights.items())
    return {"objective": np.asarray(value), **measures}


def measure_plan(problem: Problem, plan: Plan) -> dict[str, float]:
    """Return the objective and every measure of a plan, in the plant's time unit."""
    return measure_runs(PlanRuns(problem, plan))


def measure_runs(read: PlanRuns) -> dict[str, float]:
    """Return the same as `measure_plan`, for a plan that has been read already."""
    problem = read.problem
    clock = problem.clock
    starts = np.full(len(problem.operations), np.nan)
    ends = starts.copy()
    for number, option, row in (*read.member_of.values(), *read.improvised()):
        starts[number] = clock.ticks(row.start)
        lag = option.lag if number in problem.final_operations else 0
        ends[number] = clock.ticks(row.end) + lag

    unit = clock.time(1)
    times = _order_times(problem, starts, ends)
    total_setup = np.array(float(sum(run.setup.time for run in read.runs)))
    measured = measure_orders(times, total_setup, unit, problem.objective, _total_cost(read))
    values = {name: float(value) for name, value in measured.items()}

    # In a replan, work that is already under way may end after all that is planned.
    overhang = max(0.0, problem.earliest_makespan * unit - values["makespan"])
    values["makespan"] += overhang
    values["objective"] += problem.objective.makespan * overhang
    return {name: round(value, _DECIMALS) for name, value in values.items()}


def has_costs(problem: Problem) -> bool:
    """Return whether any processing or any setup has a cost."""
    rules = {rule for machine in problem.machines for rule in machine.setups}
    setups = (setup for rule in rules for layer in rule.layers for setup in layer.values())
    has_rates = any(machine.cost_rate for machine in problem.machines)
    return has_rates or any(setup.cost for setup in setups)


def _total_cost(read: PlanRuns) -> float:
    """Return the cost of the setups and the processing. A batch counts once."""
    problem = read.problem
    options = [run.option for run in read.runs]
    options += (member.option for member in read.improvised())
    per_tick = sum(problem.machines[option.machine].cost_rate * option.time for option in options)
    return problem.clock.time(per_tick) + sum(run.setup.cost for run in read.runs)


def _order_times(problem: Problem, starts: Floats, ends: Floats) -> OrderTimes:
    """Return the orders' times from their operations', all in ticks. NaN marks one not planned."""
    orders = problem.orders
    # An order's operations are numbered in a row, so `reduceat` needs only the first of them.
    firsts = np.array([problem.operations_of[order.name].start for order in orders], dtype=np.intp)
    # A replan's orders may have begun work, which is no longer among their operations.
    begun_at = np.array([order.started for order in orders], dtype=float)
    begun_work_ends = [order.earliest_completion for order in orders]
    return OrderTimes(
        release=np.array([order.release for order in orders], dtype=float),
        due=np.array([order.due for order in orders], dtype=float),
        weight=np.array([order.weight for order in orders], dtype=float),
        first_start=np.fmin(np.fmin.reduceat(starts, firsts), begun_at),
        completion=np.maximum(np.fmax.reduceat(ends, firsts), begun_work_ends),
    )
