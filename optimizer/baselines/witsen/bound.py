"""The lower bound of Witsen (2019), section 3.4.2, with heads and tails that make it valid."""

import numpy as np

from optimizer.baselines.common.running import MethodRun
from optimizer.compiled.flat_problem import fastest_times

_ROUNDING = 1e-9
"""Keeps a sum of fractions that should be whole from being rounded up."""


def repaired_lower_bound(run: MethodRun) -> float:
    """Return a bound in the objective's unit, on the time in shop, the tardiness and the makespan.

    It rests on his rule that a stage waits for all of the one before, and is 0 for other plants.
    """
    if run.problem.pins_may_slip or not _stages_wait_for_each_other(run):
        return 0.0
    orders = run.flat.orders
    groups = run.workspace.groups
    # By stage and order, on the fastest machines: the longest operation, and all of the work.
    times = fastest_times(run.flat)[groups.members]
    firsts = groups.bounds[:, :-1]
    longest = np.maximum.reduceat(times, firsts.ravel()).reshape(firsts.shape)
    work = np.add.reduceat(times, firsts.ravel()).reshape(firsts.shape)

    # No order gets through faster than by the longest operation of each stage.
    flow = longest.sum(axis=0)
    weight = orders["weight"]
    has_due = orders["has_due"]
    tardiness = weight @ np.where(has_due, np.maximum(0, flow - orders["due"]), 0)
    makespan = flow.max()

    # A stage is no faster than one machine with the speed of all of its own. Nothing reaches it
    # before the head, and each order's tail follows it.
    for stage in range(len(groups.bounds)):
        shared_work = work[stage] / _machine_count(run, stage)
        head = longest[:stage].sum(axis=0).min()
        tails = longest[stage + 1 :].sum(axis=0)
        makespan = max(makespan, head + np.ceil(shared_work.sum() - _ROUNDING) + tails.min())
        # On one machine, shortest first gives the least sum of completions.
        completions = (head + np.sort(shared_work[has_due]).cumsum()).sum() + tails[has_due].sum()
        tardiness = max(tardiness, weight.min() * (completions - orders["due"][has_due].sum()))

    prices = run.flat.settings[0]
    return float(
        (prices.total_time_in_shop * weight) @ flow
        + prices.total_tardiness * tardiness
        + prices.makespan * makespan
    )


def _machine_count(run: MethodRun, stage: int) -> int:
    groups = run.workspace.groups
    numbers = groups.members[groups.bounds[stage, 0] : groups.bounds[stage, -1]].tolist()
    operations = (run.problem.operations[number] for number in numbers)
    return len({option.machine for operation in operations for option in operation.options})


def _stages_wait_for_each_other(run: MethodRun) -> bool:
    """Return whether each operation waits for the whole of its order's work in the stage before."""
    options = run.flat.options
    if (options["handover"] < options["time"]).any():
        return False
    groups = run.workspace.groups
    for order in range(len(run.flat.orders)):
        stage_before: set[int] = set()
        for first, end in groups.bounds[:, order : order + 2]:
            numbers = groups.members[first:end].tolist()
            if any(set(run.problem.predecessors[number]) != stage_before for number in numbers):
                return False
            stage_before = set(numbers)
    return True
