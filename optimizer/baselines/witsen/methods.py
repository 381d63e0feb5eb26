"""The methods of Witsen (2019)."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np

from optimizer.baselines.common.running import MethodRun, settings_record
from optimizer.baselines.common.workspace import CHILD, TASK_KEYS, TASK_PERMUTATION
from optimizer.baselines.witsen.genetic import one_child_ga
from optimizer.budget import Budget
from optimizer.checker import check
from optimizer.compiled.flat_problem import option_counts
from optimizer.compiled.solution import Solution, blank_solution
from optimizer.model.features import BASIC_RULES, INSTANT_WORK, TIME_MEASURES, Feature
from optimizer.plan import Plan
from optimizer.search.operations import idle_time
from optimizer.search.translation import to_plan

SUPPORTS = BASIC_RULES | INSTANT_WORK | TIME_MEASURES | {Feature.BRANCHING_ORDERS}

Encoding = Literal["keys", "permutation"]


def bounds(run: MethodRun) -> None:
    """His upper bound, each task on its fastest machine by due date, and his lower bound."""
    groups, operations, solution = (
        run.workspace.groups,
        run.flat.operations,
        blank_solution(run.flat),
    )
    stages = np.repeat(np.arange(len(groups.bounds)), groups.bounds[:, -1] - groups.bounds[:, 0])
    orders = run.flat.orders[operations["order"][groups.members]]
    due = np.where(orders["has_due"], orders["due"], np.inf)
    solution.sequence[:] = groups.members[np.lexsort((due, stages))]
    solution.options[:] = operations["first_option"]
    run.as_task_lists([solution])
    run.bound = repaired_lower_bound(run)


def _stages_join(run: MethodRun) -> bool:
    """Return whether each task waits for the whole of all its order's tasks in the stage before."""
    operations, options, groups = run.flat.operations, run.flat.options, run.workspace.groups
    counts = np.diff(groups.bounds, axis=1)
    in_stage_before = np.repeat(np.vstack((0 * counts[:1], counts[:-1])), counts.ravel())
    feeders = operations["end_predecessor"] - operations["first_predecessor"]
    whole = (options["handover"] == options["time"]).all()
    return bool(whole and (feeders[groups.members] == in_stage_before).all())


def repaired_lower_bound(run: MethodRun) -> float:
    """Return the bound of his section 3.4.2, with heads and tails that make it valid.

    It rests on his rule that a stage waits for all of the one before, and is 0 for other plants.
    """
    flat, groups, settings = run.flat, run.workspace.groups, run.flat.settings[0]
    counts, operations, orders = np.diff(groups.bounds, axis=1), flat.operations, flat.orders
    if run.problem.pins_may_slip or not _stages_join(run):
        return 0.0
    fastest = flat.options["time"][operations["first_option"]][groups.members]
    longest, load = (
        each.reduceat(fastest, groups.bounds[:, :-1].ravel()).reshape(counts.shape)
        for each in (np.maximum, np.add)
    )
    flow, weight, dated = longest.sum(axis=0), orders["weight"], orders["has_due"]
    tardiness = weight @ np.where(dated, np.maximum(0, flow - orders["due"]), 0)
    makespan = flow.max()
    for stage, bounds_of_stage in enumerate(groups.bounds):
        members = groups.members[bounds_of_stage[0] : bounds_of_stage[-1]].tolist()
        options = (each for number in members for each in run.problem.operations[number].options)
        shares = load[stage] / len({option.machine for option in options})
        head, tails = longest[:stage].sum(axis=0).min(), longest[stage + 1 :].sum(axis=0)
        makespan = max(makespan, head + np.ceil(shares.sum() - 1e-9) + tails.min())
        completions = (head + np.sort(shares[dated]).cumsum()).sum() + tails[dated].sum()
        tardiness = max(tardiness, weight.min() * (completions - orders["due"][dated].sum()))
    return float(
        settings["total_time_in_shop"] * weight @ flow
        + settings["total_tardiness"] * tardiness
        + settings["makespan"] * makespan
    )


def _timed(run: MethodRun, solution: Solution) -> Plan:
    """His LP step: keep the sequences, and add the best idle time."""
    solution = solution.copy()
    run.searcher.insert_idle_time(solution)
    return to_plan(run.problem, run.searcher, solution)


def _evolve(
    run: MethodRun,
    encoding: Encoding,
    size: int,
    mutation: float | None,
    patience: int,
    chance: float,
    polish: Callable[[Solution], float],
    until: float = 1,
) -> None:
    keyed, choices = encoding == "keys", option_counts(run.flat)[run.workspace.first_tasks]
    members = run.population(TASK_KEYS if keyed else TASK_PERMUTATION, size)
    for row in range(size):
        if keyed:
            members.keys[row] = run.random.random(len(choices)) * choices
        run.evaluate(members, row, None if keyed else run.random.permutation(len(choices)))
        run.go_until(until)
    rate = (0.8 if keyed else 0.7) if mutation is None else mutation
    settings = settings_record(
        mutation=rate,
        mutated_share=0.15,
        patience=patience,
        local_search=chance,
        stalled=0,
        pending=False,
    )
    while one_child_ga(run.workspace, members, settings):
        members.costs[CHILD] = min(members.costs[CHILD], polish(run.workspace.decoded.copy()))
    run.bound = repaired_lower_bound(run)


def ga(
    run: MethodRun,
    encoding: Encoding,
    final_lp: bool = True,
    population: int = 400,
    mutation: float | None = None,
    patience: int = 10_000,
) -> None:
    timing = idle_time.expected_seconds(len(run.flat.operations)) if final_lp else 0
    until = 1 - min(0.5, timing / max(run.searcher.pace.seconds, 1e-9))
    _evolve(run, encoding, population, mutation, patience, 0.0, lambda _: np.inf, until)
    if final_lp:
        run.polished.append(_timed(run, run.workspace.best))


def malp(
    run: MethodRun,
    encoding: Encoding = "keys",
    local_search: float = 0.02,
    population: int = 400,
    mutation: float | None = None,
    patience: int = 10_000,
) -> None:
    """Genes cannot hold idle time, so a polished child keeps them and takes the lower cost."""

    def polish(solution: Solution) -> float:
        return run.searcher.insert_idle_time(solution).objective

    _evolve(run, encoding, population, mutation, patience, local_search, polish)
    run.polished.append(to_plan(run.problem, run.searcher, run.searcher.best))
    run.polished.append(_timed(run, run.workspace.best))


def macp(
    run: MethodRun,
    encoding: Encoding = "keys",
    local_search: float = 0.005,
    slice_seconds: float = 0.5,
    population: int = 400,
    mutation: float | None = None,
    patience: int = 10_000,
) -> None:
    """CP-SAT decides all but the first stage, and earns another slice of time with each gain."""
    from optimizer.exact.cp_sat import improve, require_modest

    require_modest(run.problem)
    budget, lowest = run.request.budget, np.inf

    def polish(solution: Solution) -> float:
        nonlocal lowest
        plan = run.plan_of(solution)
        cost = check(run.problem, plan).objective
        while run.running:
            seconds = min(slice_seconds, budget.seconds_left)
            brief = Budget(seconds, round(slice_seconds * 1e5) if budget.repeatable else None)
            request = replace(run.request, budget=brief, threads=1, report=lambda *_: None)
            plan, before = improve(request, plan, run.workspace.first_tasks.tolist()), cost
            cost = check(run.problem, plan).objective
            if cost < lowest:
                lowest, run.polished = cost, [plan]
            if cost >= before:
                break
        return cost

    _evolve(run, encoding, population, mutation, patience, local_search, polish)
