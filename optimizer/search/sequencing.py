"""The default method where operations compete for machines alone, so sequences define a plan.

It constructs first plans, and then searches from them on several threads.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from optimizer.budget import Budget, Pace
from optimizer.compiled.flat_problem import FlatProblem
from optimizer.compiled.flattening import flatten, flatten_machines
from optimizer.compiled.solution import to_solution
from optimizer.methods import Outcome, Request
from optimizer.model.clock import FOREVER
from optimizer.model.features import MACHINES_ONLY, REPLAN_PRICES
from optimizer.model.problem import Problem
from optimizer.plan import Plan
from optimizer.search.bounds import supported_bound
from optimizer.search.cooling import typical_time
from optimizer.search.searcher import Searcher
from optimizer.search.strategies.choice import choose
from optimizer.search.strategies.construction import construct
from optimizer.search.team import Team
from optimizer.search.translation import to_plan

SUPPORTS = MACHINES_ONLY | REPLAN_PRICES

_CALENDAR_REACH = 3
"""Weekly shifts are unrolled this many times as far as the first plan, for worse ones to fit."""


def run(request: Request) -> Outcome:
    """Return the best plan found within the request's budget, and a lower bound."""
    problem = request.problem
    budget = request.budget
    seeds = np.random.SeedSequence(request.seed).generate_state(request.threads, np.uint64).tolist()
    for first in _with_longer_calendars(problem, request.warm_start, budget, seeds[0]):
        construction = construct(problem, first)
    searchers = [first, *(new_searcher(first.flat, budget, seed) for seed in seeds[1:])]
    bound = supported_bound(problem, first.flat, first.best.sequence)
    for searcher in searchers:
        searcher.bound = bound
        searcher.offer(first.best)
    team = Team(searchers)

    def watch() -> None:
        request.report(first.pace.spent, team.leader.score.objective)

    strategy = choose(problem, first, construction, warm=request.warm_start is not None)
    interrupted = team.run(partial(strategy, team), watch)
    return Outcome(to_plan(problem, team.leader, team.leader.best), bound, interrupted)


def replay_sequences(problem: Problem, plan: Plan, optimal_idle_time: bool = False) -> Plan:
    """Return a plan for the problem that keeps the given one's machines and sequences.

    Where waiting pays, each order keeps its completion, or with `optimal_idle_time` gets the best.
    """
    if not problem.orders:
        return Plan()
    searcher = searcher_holding(problem, plan, Budget(iterations=0))
    if optimal_idle_time:
        searcher.insert_idle_time(searcher.best.copy())
    return to_plan(problem, searcher, searcher.best)


def searcher_holding(
    problem: Problem, plan: Plan, budget: Budget, seed: int = 0, reach: int = _CALENDAR_REACH
) -> Searcher:
    """Return a searcher whose best solution has the plan's machines and sequences.

    Its weekly shifts are unrolled `reach` times as far as that solution goes.
    """
    *_, searcher = _with_longer_calendars(problem, plan, budget, seed, reach)
    return searcher


def new_searcher(flat: FlatProblem, budget: Budget, seed: int) -> Searcher:
    """Return a searcher that has no solution yet."""
    return Searcher(flat, Pace(budget), seed, typical_time(flat))


def _with_longer_calendars(
    problem: Problem,
    warm_start: Plan | None,
    budget: Budget,
    seed: int,
    reach: int = _CALENDAR_REACH,
) -> Iterator[Searcher]:
    """Yield searchers until the weekly shifts go `reach` times as far as one's best plan.

    How long a plan is shows only once there is one. So without a warm start, the caller offers
    each searcher a plan before asking for the next.
    """
    weekly = [machine.calendar for machine in problem.machines if machine.calendar.repeats]
    horizon = first_horizon(problem, warm_start)
    flat = flatten(problem, horizon)
    while True:
        searcher = new_searcher(flat, budget, seed)
        if warm_start is not None:
            searcher.offer(to_solution(problem, flat, warm_start))
        yield searcher
        if not weekly or horizon >= weekly[0].last_tick:
            return
        makespan = int(searcher.times(searcher.best).ends.max())
        if reach * makespan <= horizon:
            return
        # A plan that ran off the calendar says nothing of how far it would go.
        horizon = 8 * horizon if makespan >= FOREVER else (reach + 1) * makespan
        machines, windows = flatten_machines(problem, horizon)
        flat = flat._replace(machines=machines, windows=windows)


def first_horizon(problem: Problem, warm_start: Plan | None) -> int:
    """Return the tick to unroll weekly shifts to, before it shows how long a plan is."""
    instants = [0.0, *(machine.available_from for machine in problem.machines)]
    instants.extend(operation.release for operation in problem.operations)
    instants.extend(operation.fixed_start or 0 for operation in problem.operations)
    if problem.objective.rewards_waiting:
        instants.extend(order.due or 0 for order in problem.orders)
    instants.extend(problem.clock.ticks(row.end) for row in warm_start or ())
    return int(max(instants)) * 3 + 4 * problem.machines[0].calendar.week
