"""The measures of a plan or of a simulated run, from each order's first start and completion."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.model.objective import Objective
from optimizer.model.problem import Problem
from optimizer.model.setups import SetupAttributes
from optimizer.plan import Plan

Floats = NDArray[np.float64]


class OrderTimes(NamedTuple):
    """Arrays whose last axis runs over orders. NaN marks no due date, or a cancelled order."""

    release: Floats
    due: Floats
    weight: Floats
    first_start: Floats
    completion: Floats


def measure_orders(
    orders: OrderTimes, total_setup: Floats, unit: float, objective: Objective
) -> dict[str, Floats]:
    """Return the objective and every measure. Times come in steps of `unit` time units."""
    # fmax ignores NaN, so orders without a due date and cancelled orders add nothing.
    lateness = orders.completion - orders.due
    tardiness = np.fmax(lateness, 0)

    def total(values: Floats) -> Floats:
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
    }
    value = sum(weight * measures[name] for name, weight in objective.weights.items())
    return {"objective": np.asarray(value), **measures}


def measure_plan(problem: Problem, plan: Plan) -> dict[str, float]:
    """Return the objective and every measure of a plan, in the plant's time unit."""
    ticks = problem.clock.ticks
    starts = np.full(len(problem.operations), np.nan)
    ends = starts.copy()
    setup_attributes: dict[int, SetupAttributes] = {}
    total_setup = 0
    for row in plan:
        number = problem.find_operation(row.order, row.step)
        machine = problem.find_machine(row.machine)
        if number is None or machine is None:
            continue
        starts[number], ends[number] = ticks(row.start), ticks(row.end)
        operation = problem.operations[number]
        if option := operation.option_on(machine):
            setup = problem.machines[machine].setup(
                setup_attributes.get(machine), operation, option
            )
            total_setup += setup.time
            setup_attributes[machine] = option.setup_attributes

    orders = problem.orders
    firsts = np.array([problem.operations_of[order.name].start for order in orders], dtype=np.intp)
    times = OrderTimes(
        release=np.array([order.release for order in orders], dtype=float),
        due=np.array([order.due for order in orders], dtype=float),
        weight=np.array([order.weight for order in orders], dtype=float),
        first_start=np.fmin(
            np.fmin.reduceat(starts, firsts),
            np.array([order.started for order in orders], dtype=float),
        ),
        completion=np.maximum(
            np.fmax.reduceat(ends, firsts), [order.earliest_completion for order in orders]
        ),
    )
    objective, unit = problem.objective, problem.clock.time(1)
    measured = measure_orders(times, np.array(float(total_setup)), unit, objective)
    values = {name: float(value) for name, value in measured.items()}
    overhang = max(0.0, problem.earliest_makespan * unit - values["makespan"])
    values["makespan"] += overhang
    values["objective"] += objective.makespan * overhang
    return {name: round(value, 9) for name, value in values.items()}
