"""Searches on listings within a request's budget. It takes every plant that `auto` does."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from optimizer.budget import Budget, Pace
from optimizer.compiled.flat_problem import FlatProblem
from optimizer.compiled.flattening import flatten_machine_rules
from optimizer.methods import Outcome, Request
from optimizer.model.clock import FOREVER
from optimizer.model.problem import Problem
from optimizer.plan import Plan
from optimizer.search.listing.cooling import list_cooling
from optimizer.search.listing.first_lists import construct
from optimizer.search.listing.searcher import Decoded, ListSearcher
from optimizer.search.listing.strategy import Teammate, improve
from optimizer.search.listing.tabulating import tabulate_floor, with_horizon
from optimizer.search.listing.translation import released, to_listing, to_plan
from optimizer.search.sequencing import first_horizon
from optimizer.search.threads import Meeting, run_threads

_CALENDAR_REACH = 3
"""Weekly shifts are unrolled this many times as far as the first plan, for worse ones to fit."""


def search(request: Request, flat: FlatProblem, bound: float) -> Outcome:
    """Return the best plan found. `flat` has the problem's machine rules."""
    problem = request.problem
    budget = request.budget
    seeds = np.random.SeedSequence(request.seed).generate_state(request.threads, np.uint64).tolist()
    for first in _with_longer_calendars(problem, flat, request.warm_start, budget, seeds[0]):
        start = construct(first)
        if request.warm_start:
            held = to_listing(problem, first.floor, request.warm_start)
            warm = first.offer(released(first.floor, first.offer(held).listing))
            if warm.score < start.decoded.score:
                start = start._replace(decoded=warm)
    searchers = [first]
    searchers += [
        ListSearcher(first.floor, first.cooling, Pace(budget), seed) for seed in seeds[1:]
    ]
    meeting = Meeting[Decoded](len(searchers))
    workers = []
    for thread, searcher in enumerate(searchers):
        searcher.bound = bound
        searcher.keep(first.best)
        workers.append(partial(improve, Teammate(searcher, meeting, thread), start))

    def leader() -> ListSearcher:
        return min(searchers, key=lambda searcher: searcher.best.score)

    def watch() -> None:
        request.report(first.pace.spent, leader().best.score.objective)

    interrupted = run_threads(budget, workers, watch, lambda: leader().finished, meeting)
    return Outcome(to_plan(problem, leader().best), bound, interrupted)


def replay(problem: Problem, plan: Plan) -> Plan:
    """Return the plan with its work put off as far as the problem now requires."""
    flat = flatten_machine_rules(problem, horizon=0)
    for searcher in _with_longer_calendars(problem, flat, plan, Budget(iterations=0), seed=0):
        searcher.offer(to_listing(problem, searcher.floor, plan))
    return to_plan(problem, searcher.best)


def _with_longer_calendars(
    problem: Problem, flat: FlatProblem, warm_start: Plan | None, budget: Budget, seed: int
) -> Iterator[ListSearcher]:
    """Yield searchers until the weekly shifts go far enough beyond one's best plan.

    How long a plan is shows only once there is one, so the caller offers each searcher some.
    """
    calendars = [machine.calendar for machine in problem.machines]
    calendars += [crew.calendar for crew in problem.crews.values()]
    repeats = any(calendar.repeats for calendar in calendars)
    horizon = first_horizon(problem, warm_start)
    floor = tabulate_floor(problem, flat, horizon)
    cooling = list_cooling(floor)
    while True:
        searcher = ListSearcher(floor, cooling, Pace(budget), seed)
        yield searcher
        makespan = int(searcher.best.times["end"].max())
        if (
            not repeats
            or horizon >= calendars[0].last_tick
            or _CALENDAR_REACH * makespan <= horizon
        ):
            return
        # A plan that ran off the calendar says nothing of how far it would go.
        horizon = 8 * horizon if makespan >= FOREVER else (_CALENDAR_REACH + 1) * makespan
        floor = with_horizon(problem, floor, horizon)
