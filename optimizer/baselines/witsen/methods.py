"""The methods of Witsen (2019).

In the genetic algorithms, `encoding` says how the first stage is written down, `population` is the
number of individuals, and `OneChildGaSettings` explains the other parameters.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np

from optimizer.baselines.common.population import (
    CHILD,
    FIRST_STAGE_KEYS,
    FIRST_STAGE_PERMUTATION,
    Population,
)
from optimizer.baselines.common.running import MethodRun
from optimizer.baselines.witsen.bound import repaired_lower_bound
from optimizer.baselines.witsen.genetic import OneChildGaProgress, OneChildGaSettings, one_child_ga
from optimizer.budget import Budget
from optimizer.checker import check
from optimizer.compiled.flat_problem import option_counts
from optimizer.compiled.records import zeros
from optimizer.compiled.solution import Solution, blank_solution
from optimizer.model.features import BASIC_RULES, INSTANT_WORK, TIME_MEASURES, Feature
from optimizer.plan import Plan
from optimizer.search.operations import idle_time
from optimizer.search.translation import to_plan

SUPPORTS = (
    BASIC_RULES | INSTANT_WORK | TIME_MEASURES | {Feature.BRANCHING_ORDERS, Feature.FINAL_LAGS}
)

Encoding = Literal["keys", "permutation"]
LocalSearch = Callable[[Solution], float]
"""Returns the cost that a solution can be brought down to."""

_MUTATION_BY_ENCODING = {"keys": 0.8, "permutation": 0.7}
_MUTATED_SHARE = 0.15
_LARGEST_LP_SHARE = 0.5


def bounds(run: MethodRun) -> None:
    """His upper bound, each operation on its fastest machine by due date, and his lower bound."""
    groups = run.workspace.groups
    operations = run.flat.operations
    stage_sizes = groups.bounds[:, -1] - groups.bounds[:, 0]
    stages = np.repeat(np.arange(len(groups.bounds)), stage_sizes)
    orders = run.flat.orders[operations["order"][groups.members]]
    due = np.where(orders["has_due"], orders["due"], np.inf)
    solution = blank_solution(run.flat)
    solution.sequence[:] = groups.members[np.lexsort((due, stages))]
    solution.options[:] = operations["first_option"]
    run.as_task_lists([solution])
    run.lower_bound = repaired_lower_bound(run)


def ga(
    run: MethodRun,
    encoding: Encoding,
    final_lp: bool = True,
    population: int = 400,
    mutation: float | None = None,
    patience: int = 10_000,
) -> None:
    """The genetic algorithm. With `final_lp`, its best plan then gets the best idle time."""
    lp_share = 0.0
    if final_lp:
        lp_seconds = idle_time.expected_seconds(len(run.flat.operations))
        all_seconds = run.searcher.pace.seconds
        lp_share = lp_seconds / max(all_seconds, lp_seconds / _LARGEST_LP_SHARE)
    members = _random_population(run, encoding, population, until=1 - lp_share)
    _evolve(run, members, _settings(encoding, mutation, patience, local_search=0.0), None)
    if final_lp:
        run.polished.append(_with_idle_time(run, run.workspace.best))


def malp(
    run: MethodRun,
    encoding: Encoding = "keys",
    local_search: float = 0.02,
    population: int = 400,
    mutation: float | None = None,
    patience: int = 10_000,
) -> None:
    """The memetic algorithm whose local search is the LP for the best idle time.

    Genes cannot hold idle time, so a searched child keeps them and takes the lower cost.
    """

    def add_idle_time(solution: Solution) -> float:
        return run.searcher.insert_idle_time(solution).objective

    members = _random_population(run, encoding, population, until=1)
    _evolve(run, members, _settings(encoding, mutation, patience, local_search), add_idle_time)
    # The searcher has kept the best of the searched children.
    run.polished.append(to_plan(run.problem, run.searcher, run.searcher.best))
    run.polished.append(_with_idle_time(run, run.workspace.best))


def macp(
    run: MethodRun,
    encoding: Encoding = "keys",
    local_search: float = 0.005,
    slice_seconds: float = 0.5,
    population: int = 400,
    mutation: float | None = None,
    patience: int = 10_000,
) -> None:
    """The memetic algorithm whose local search is constraint programming.

    CP-SAT decides all but the first stage, and earns another `slice_seconds` with each gain.
    """
    # OR-Tools takes a while to load, and no other published method needs CP-SAT.
    from optimizer.exact import cp_sat

    cp_sat.require_modest(run.problem)
    budget = run.request.budget
    iterations = round(slice_seconds * cp_sat.ITERATIONS_PER_SECOND) if budget.repeatable else None
    lowest = np.inf

    def solve_later_stages(solution: Solution) -> float:
        nonlocal lowest
        plan = run.plan_of(solution)
        cost = check(run.problem, plan).objective
        while run.has_budget:
            one_slice = Budget(min(slice_seconds, budget.seconds_left), iterations)
            request = replace(run.request, budget=one_slice, threads=1, report=lambda *_: None)
            plan = cp_sat.improve(request, plan, kept=run.workspace.first_stage.tolist())
            cost_before = cost
            cost = check(run.problem, plan).objective
            if cost < lowest:
                lowest = cost
                run.polished = [plan]
            if cost >= cost_before:
                break
        return cost

    members = _random_population(run, encoding, population, until=1)
    _evolve(run, members, _settings(encoding, mutation, patience, local_search), solve_later_stages)


def _settings(
    encoding: Encoding, mutation: float | None, patience: int, local_search: float
) -> OneChildGaSettings:
    settings = zeros(OneChildGaSettings)[0]
    settings.mutation = _MUTATION_BY_ENCODING[encoding] if mutation is None else mutation
    settings.mutated_share = _MUTATED_SHARE
    settings.local_search = local_search
    settings.patience = patience
    return settings


def _random_population(run: MethodRun, encoding: Encoding, size: int, until: float) -> Population:
    """Return evaluated individuals. After the first, the run lasts `until` that share."""
    choices = option_counts(run.flat)[run.workspace.first_stage]
    decoder = FIRST_STAGE_KEYS if encoding == "keys" else FIRST_STAGE_PERMUTATION
    members = run.new_population(decoder, size)
    for row in range(size):
        if encoding == "keys":
            members.keys[row] = run.random.random(len(choices)) * choices
        else:
            members.items[row] = run.random.permutation(len(choices))
        run.evaluate(members, row)
        run.go_until(until)
    return members


def _evolve(
    run: MethodRun, members: Population, settings: OneChildGaSettings, search: LocalSearch | None
) -> None:
    progress = zeros(OneChildGaProgress)
    while one_child_ga(run.workspace, members, settings, progress):
        if search is not None:
            searched_cost = search(run.workspace.decoded.copy())
            members.costs[CHILD] = min(members.costs[CHILD], searched_cost)
    run.lower_bound = repaired_lower_bound(run)


def _with_idle_time(run: MethodRun, solution: Solution) -> Plan:
    """His LP step: keep the sequences, and add the best idle time."""
    solution = solution.copy()
    run.searcher.insert_idle_time(solution)
    return to_plan(run.problem, run.searcher, solution)
