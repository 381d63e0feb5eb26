"""The dispatching rules and flow shop heuristics of Jungwattanakit et al. (2008).

Each makes a permutation of the orders from one time for each stage and order, in ticks. As the
real times depend on the machine and the order before, nine *representative* tables stand in.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Literal, get_args

import numpy as np

from optimizer.baselines.common.running import MethodRun
from optimizer.compiled.records import Ints
from optimizer.model.entities import Operation
from optimizer.model.measures import Floats
from optimizer.model.problem import Problem

DispatchingRule = Literal["spt", "lpt", "erd", "edd", "mst", "sp", "hse"]
FlowShopHeuristic = Literal["pal", "cds", "gup", "dan", "neh"]
Heuristic = Literal[DispatchingRule, FlowShopHeuristic]
DISPATCHING_RULES: tuple[Heuristic, ...] = get_args(DispatchingRule)
FLOW_SHOP_HEURISTICS: tuple[Heuristic, ...] = get_args(FlowShopHeuristic)

_TINY_TIME = 1e-9
"""Stands in for a time of 0 in a divisor."""


def representative_times(run: MethodRun) -> list[Floats]:
    """Return nine tables by stage and order: least, most or mean speed, and the same for setups."""
    groups = run.workspace.groups
    numbers = groups.members.reshape(len(groups.bounds), -1)
    times = np.zeros((3, *numbers.shape))
    setups = np.zeros((3, *numbers.shape))
    for stage, members in enumerate(numbers.tolist()):
        operations = [run.problem.operations[number] for number in members]
        for order, operation in enumerate(operations):
            times[:, stage, order] = _representative_processing(operation)
            setups[:, stage, order] = _representative_setups(run.problem, operation, operations)
    return [time + setup for time, setup in product(times, setups)]


def _representative_processing(operation: Operation) -> tuple[float, float, float]:
    """Return the times at the least, the most and the mean speed of its machines."""
    times = np.array([option.time for option in operation.options])
    mean_speed = np.mean(1 / np.maximum(times, _TINY_TIME))
    return times.max(), times.min(), float(1 / mean_speed)


def _representative_setups(
    problem: Problem, operation: Operation, in_stage: Sequence[Operation]
) -> tuple[float, float, float]:
    """Return the least, the most and the mean setup into it, on the first of its machines."""
    option = operation.options[0]
    machine = problem.machines[option.machine]
    setups = [
        machine.setup(other.options[0].setup_attributes, operation, option).time
        for other in in_stage
        if other is not operation
    ]
    if not setups:
        return 0, 0, 0
    return min(setups), max(setups), sum(setups) / len(setups)


def johnson(first: Floats, second: Floats) -> Ints:
    """Return the orders by Johnson's rule, from their times on a first and a second machine."""
    leads = first <= second
    return np.lexsort((np.where(leads, first, -second), ~leads))


def permutations_by(run: MethodRun, heuristic: Heuristic, times: Floats) -> Iterator[Ints]:
    """Yield a heuristic's permutations for one table. For NEH, it is the order of insertion."""
    stages = len(times)
    if heuristic == "cds":
        # Campbell, Dudek and Smith: the first few stages against as many of the last.
        for count in range(1, max(2, stages)):
            yield johnson(times[:count].sum(axis=0), times[-count:].sum(axis=0))
    elif heuristic == "dan":
        # Dannenbring: the times weighted towards the front, against those weighted to the back.
        ranks = _stage_ranks(times)
        yield johnson(((stages - ranks + 1) * times).sum(axis=0), (ranks * times).sum(axis=0))
    else:
        yield np.argsort(_sort_keys(run, times)[heuristic], kind="stable")


def _stage_ranks(times: Floats) -> Ints:
    """Return 1, 2, ... as a column beside the table's stages."""
    return np.arange(1, len(times) + 1)[:, None]


def _sort_keys(run: MethodRun, times: Floats) -> dict[Heuristic, Floats]:
    """Return the orders' keys under each heuristic that only sorts. The lowest goes first."""
    orders = run.flat.orders
    total = times.sum(axis=0)
    after_all_others = orders["due"].max() + total.sum()
    due = np.where(orders["has_due"], orders["due"], after_all_others)
    objective = run.problem.objective
    share = objective.makespan / (objective.makespan + objective.tardy_orders)
    slope = ((2 * _stage_ranks(times) - len(times) - 1) * times).sum(axis=0)
    shortest_pair = (times[:-1] + times[1:]).min(axis=0, initial=np.inf)
    return {
        # Shortest and longest processing time, and earliest release and due date.
        "spt": total,
        "lpt": -total,
        "erd": orders["release"],
        "edd": due,
        # Minimum slack time, and slack over processing time.
        "mst": due - total,
        "sp": (due - total) / np.maximum(total, _TINY_TIME),
        # The hybrid of SPT and EDD, weighted as the objective is.
        "hse": share * total / max(total.max(), 1) + (1 - share) * due / max(due.max(), 1),
        # Palmer's and Gupta's slope indices, and Nawaz, Enscore and Ham.
        "pal": -slope,
        "gup": np.where(times[0] > times[-1], 1, -1) / np.maximum(shortest_pair, _TINY_TIME),
        "neh": -total,
    }
