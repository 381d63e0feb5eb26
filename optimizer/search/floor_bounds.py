"""Lower bounds for plants with crews, tools, batches or costs.

All other rules of the floor only forbid plans, so the bound without them holds.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from optimizer.compiled.flat_problem import FlatProblem
from optimizer.compiled.flattening import flat_options
from optimizer.compiled.records import Records
from optimizer.model.clock import FOREVER
from optimizer.model.entities import Option
from optimizer.model.features import REPLAN_PRICES, WHOLE_FLOOR, Feature
from optimizer.model.measures import Floats
from optimizer.model.problem import Problem
from optimizer.model.resources import PARTS_OF_ONE, in_parts
from optimizer.search.bounds import lower_bound
from optimizer.search.operation_limits import OperationLimits, operation_limits

SUPPORTS = WHOLE_FLOOR | REPLAN_PRICES

_ROUNDING = 1e-9


def floor_bound(problem: Problem, flat: FlatProblem) -> float:
    """Return a bound in the objective's unit, or 0 for a feature that it may not hold for.

    `flat` has its calendars unrolled at least as far as any operation alone would need.
    """
    if not problem.plan_features <= SUPPORTS:
        return 0.0
    options = flat_options(problem)
    relaxed = _relaxed(problem, flat, options)
    sequence = np.array(problem.in_sequence(()))
    limits = operation_limits(relaxed, sequence)
    if limits["end"].max() >= FOREVER:
        return 0.0  # The calendars do not reach far enough to say.
    # An operation is charged only its share of a full batch.
    work = flat.options["time"] * _shares_of_a_run(problem, options)
    makespan = 0
    if problem.objective.makespan:
        loads = _shared_loads(problem, options, work)
        makespan = max((_load_bound(flat, limits, load) for load in loads), default=0)
    settings = relaxed.settings.copy()
    settings["earliest_makespan"] = max(settings[0].earliest_makespan, makespan)
    bound = lower_bound(relaxed._replace(settings=settings), sequence)
    rates = np.array([machine.cost_rate for machine in problem.machines]) * problem.clock.time(1)
    least_cost = _least_by_operation(flat, work * rates[flat.options["machine"]]).sum()
    return bound + problem.objective.total_cost * float(least_cost)


def _relaxed(problem: Problem, flat: FlatProblem, options: list[Option]) -> FlatProblem:
    """Return arrays in which a batch machine has no limit and no setups."""
    table = flat.options.copy()
    takes_batches = np.array([machine.batch_capacity is not None for machine in problem.machines])
    in_batches = takes_batches[table["machine"]]
    table["unlimited"] |= in_batches
    table["first_setup"][in_batches] = 0
    if {Feature.PROCESSING_CREWS, Feature.OVERLAPS} <= problem.features:
        # A crew's closed hours can stretch an overlap without limit.
        has_crew = np.array([bool(option.crew) for option in options])
        table["lag"][has_crew & (table["handover"] < table["time"])] = -FOREVER
    return flat._replace(options=table)


def _shares_of_a_run(problem: Problem, options: list[Option]) -> Floats:
    if Feature.BATCHES not in problem.features:
        return np.ones(len(options))
    capacities = [machine.batch_capacity for machine in problem.machines]
    return np.array(
        [
            in_parts(option.load) / in_parts(capacity)
            if (capacity := capacities[option.machine])
            else 1.0
            for option in options
        ]
    )


def _shared_loads(problem: Problem, options: list[Option], work: Floats) -> Iterator[Floats]:
    """Yield, for each thing that work shares, the ticks for which each option fills all of it."""
    if Feature.PROCESSING_CREWS in problem.features:
        crews = np.array([option.crew or "" for option in options])
        sizes = np.array([option.crew_size for option in options])
        crew_work = np.where(crews != "", work * np.floor(sizes * PARTS_OF_ONE) / PARTS_OF_ONE, 0)
        used = np.unique(crews[crews != ""]).tolist()
        for name in used:
            yield crew_work * (crews == name) / problem.crews[name].size
        yield crew_work / sum(problem.crews[name].size for name in used)
    if Feature.TOOLS in problem.features:
        tools = np.array([option.tool or "" for option in options])
        for name, tool in problem.tools_by_name.items():
            yield work * (tools == name) / tool.copies
    machines = np.array([option.machine for option in options])
    stages: dict[str, list[int]] = {}
    for number, machine in enumerate(problem.machines):
        if machine.batch_capacity is not None:
            stages.setdefault(machine.stage, []).append(number)
    for members in stages.values():
        yield work * np.isin(machines, members) / len(members)


def _load_bound(flat: FlatProblem, limits: Records[OperationLimits], load: Floats) -> int:
    """Return the makespan that a load needs, with the least time before it and after it."""
    least = _least_by_operation(flat, load)
    users = limits[least > 0]
    if not len(users):
        return 0
    length = math.ceil(least.sum() * (1 - _ROUNDING))
    return int(max(0, users["begin"].min()) + length + users["tail"].min())


def _least_by_operation(flat: FlatProblem, by_option: Floats) -> NDArray[np.float64]:
    return np.asarray(np.minimum.reduceat(by_option, flat.operations["first_option"]))
