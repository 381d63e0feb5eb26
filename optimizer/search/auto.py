"""The default method: construct first plans, then search from them on several threads."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from optimizer.budget import Budget, Pace
from optimizer.compiled.flat_problem import FlatProblem
from optimizer.compiled.flattening import flatten, flatten_machines
from optimizer.compiled.solution import to_solution
from optimizer.methods import Outcome, Request
from optimizer.model.clock import FOREVER
from optimizer.model.features import CLASSIC_SHOP, REPLAN_PRICES
from optimizer.model.problem import Problem
from optimizer.plan import Plan
from optimizer.search.bounds import lower_bound
from optimizer.search.cooling import typical_time
from optimizer.search.searcher import Searcher
from optimizer.search.strategies.choice import choose
from optimizer.search.strategies.construction import construct
from optimizer.search.team import Team
from optimizer.search.translation import timed, to_plan

SUPPORTS = CLASSIC_SHOP | REPLAN_PRICES

_MARGIN = 3


def run(request: Request) -> Outcome:
    problem, budget = request.problem, request.budget
    seeds = np.random.SeedSequence(request.seed).generate_state(request.threads, np.uint64).tolist()
    for first in _with_longer_calendars(problem, request.warm_start, budget, seeds[0]):
        recipe = construct(problem, first)
    searchers = [first, *(new_searcher(first.flat, budget, seed) for seed in seeds[1:])]
    bound = lower_bound(first.flat, first.best.sequence)
    for searcher in searchers:
        searcher.bound = bound
        searcher.offer(first.best)
    team = Team(searchers)

    def watch() -> None:
        request.report(first.pace.spent, team.leader.score.objective)

    search = choose(problem, first, recipe, warm=request.warm_start is not None)
    interrupted = team.run(partial(search, team), watch)
    return Outcome(to_plan(problem, team.leader, team.leader.best), bound, interrupted)


def replay_sequences(problem: Problem, plan: Plan, optimal_idle_time: bool = False) -> Plan:
    """Return a plan for the problem that keeps the given one's machines and sequences."""
    if not problem.orders:
        return Plan()
    searcher = searcher_holding(problem, plan, Budget(iterations=0))
    if optimal_idle_time:
        searcher.insert_idle_time(searcher.best.copy())
    return to_plan(problem, searcher, searcher.best)


def searcher_holding(
    problem: Problem, plan: Plan, budget: Budget, seed: int = 0, margin: int = _MARGIN
) -> Searcher:
    """Return a searcher whose best solution has the plan's machines and sequences."""
    return list(_with_longer_calendars(problem, plan, budget, seed, margin))[-1]


def new_searcher(flat: FlatProblem, budget: Budget, seed: int) -> Searcher:
    return Searcher(flat, Pace(budget), seed, typical_time(flat))


def _with_longer_calendars(
    problem: Problem, warm_start: Plan | None, budget: Budget, seed: int, margin: int = _MARGIN
) -> Iterator[Searcher]:
    """Yield searchers until the weekly shifts reach `margin` times as far as one's best plan."""
    calendars = [machine.calendar for machine in problem.machines if machine.calendar.repeats]
    horizon = _last_known_instant(problem, warm_start) * 3 + 4 * problem.machines[0].calendar.week
    flat = flatten(problem, horizon)
    while True:
        searcher = new_searcher(flat, budget, seed)
        if warm_start is not None:
            searcher.offer(to_solution(problem, flat, warm_start))
        yield searcher
        if not calendars or horizon >= calendars[0].last_tick:
            return
        makespan = int(timed(searcher, searcher.best)[2].max())
        if margin * makespan <= horizon:
            return
        horizon = 8 * horizon if makespan >= FOREVER else (margin + 1) * makespan
        machines, windows = flatten_machines(problem, horizon)
        flat = flat._replace(machines=machines, windows=windows)


def _last_known_instant(problem: Problem, warm_start: Plan | None) -> int:
    instants = [0.0, *(machine.available_from for machine in problem.machines)]
    instants.extend(max(op.release, op.fixed_start or 0) for op in problem.operations)
    if problem.objective.rewards_waiting:
        instants.extend(order.due or 0 for order in problem.orders)
    instants.extend(problem.clock.ticks(row.end) for row in warm_start or ())
    return int(max(instants))
