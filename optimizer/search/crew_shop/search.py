"""Which problems the search for shops with crews takes, and how it is run on threads."""

from functools import partial

import numpy as np

from optimizer.budget import Pace
from optimizer.methods import Outcome, Request
from optimizer.model.features import ANY_ROUTING, Feature
from optimizer.model.problem import Problem
from optimizer.plan import Plan
from optimizer.search.crew_shop.population import Found
from optimizer.search.crew_shop.searcher import ShopSearcher
from optimizer.search.crew_shop.shop import Schedule, as_shop, listed_options
from optimizer.search.threads import Meeting, run_threads

SUPPORTS = ANY_ROUTING | {
    Feature.MAKESPAN,
    Feature.PROCESSING_CREWS,
    Feature.RELEASES,
    Feature.LAGS,
    Feature.LOTS,
}
"""Lots count as branches. `applies` turns away orders whose steps really branch or join."""


def applies(problem: Problem) -> bool:
    """Return whether the search can take a problem.

    Besides having no other features, it must need crews that are always there. Its operations must
    form chains, and no lag may depend on the option.
    """
    features = problem.plan_features
    if Feature.PROCESSING_CREWS not in features or not features <= SUPPORTS:
        return False
    options = [operation.options for operation in problem.operations]
    crews = {option.crew for own in options for option in own if option.crew}
    return (
        all(problem.crews[crew].calendar.always_open for crew in crews)
        and all(len(linked) <= 1 for linked in (*problem.predecessors, *problem.successors))
        and all(option.lag == own[0].lag for own in options for option in own)
    )


def search(request: Request, bound: float) -> Outcome:
    """Return the best plan found within the request's budget, or the first that meets the bound.

    Args:
        request: What to plan, and for how long. Its `warm_start` is ignored.
        bound: A lower bound on the objective.
    """
    problem = request.problem
    shop = as_shop(problem)
    weight = problem.objective.makespan
    goal = problem.clock.ticks(bound / weight)
    seeds = np.random.SeedSequence(request.seed).generate_state(request.threads, np.uint64).tolist()
    searchers = [ShopSearcher(shop, Pace(request.budget), seed, goal) for seed in seeds]
    meeting = Meeting[Found](request.threads)
    workers = [partial(searcher.run, meeting, thread) for thread, searcher in enumerate(searchers)]

    def leader() -> ShopSearcher:
        return min(searchers, key=lambda searcher: searcher.best.makespan)

    def watch() -> None:
        request.report(searchers[0].pace.spent, weight * problem.clock.time(leader().best.makespan))

    interrupted = run_threads(request.budget, workers, watch, lambda: leader().finished, meeting)
    # A schedule that was packed backwards has everything as late as possible.
    best = leader().packed(leader().best.schedule)
    request.report(searchers[0].pace.spent, weight * problem.clock.time(best.makespan))
    return Outcome(_as_plan(problem, best.schedule), bound, interrupted)


def _as_plan(problem: Problem, schedule: Schedule) -> Plan:
    listed = listed_options(problem)
    rows = []
    for number, start in enumerate(schedule.starts.tolist()):
        option = listed[schedule.options[number]]
        rows.append(problem.plan_row(number, option, start, start, start + option.time))
    return Plan(rows, clock=problem.clock)
