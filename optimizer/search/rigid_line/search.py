"""Recognises a rigid line, runs its search on several threads, and makes the plan.

On such a line no order can pass another, so the best list of orders gives the best plan.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from optimizer.budget import Pace
from optimizer.compiled.records import Ints
from optimizer.methods import Outcome, Request
from optimizer.model.features import Feature
from optimizer.model.problem import Problem
from optimizer.plan import Plan
from optimizer.search.rigid_line.annealing import ListSearch
from optimizer.search.rigid_line.blocking import BlockingSearch, blocking_starts
from optimizer.search.rigid_line.no_wait import NoWaitSearch, distances_of, no_wait_starts
from optimizer.search.threads import run_threads

SUPPORTS = frozenset({Feature.BUFFERS, Feature.MAX_WAITS, Feature.MAKESPAN})

_MOST_ORDERS = 2000
"""The time and the memory for a first plan grow with the square of the orders."""
_ROUNDING = 1e-9


def applies(problem: Problem) -> bool:
    """Return whether all orders take one route, with no waits at all or no buffers at all."""
    if not problem.plan_features <= SUPPORTS or not 0 < len(problem.orders) <= _MOST_ORDERS:
        return False
    for operation in problem.operations:
        is_under_way = operation.lies_on or operation.stored_in
        if len(operation.options) > 1 or operation.latest_start is not None or is_under_way:
            return False
    routes = {
        tuple(operation.options[0].machine for operation in order.operations)
        for order in problem.orders
    }
    route = routes.pop()
    if routes or not 1 < len(route) == len(set(route)):
        return False
    is_blocking = all(problem.buffers.get(problem.machines[m].stage) == 0 for m in route[1:])
    return _max_waits(problem) == {0} or (is_blocking and _max_waits(problem) == {None})


def _max_waits(problem: Problem) -> set[int | None]:
    return {step.options[0].max_wait for order in problem.orders for step in order.operations[:-1]}


def search(request: Request, bound: float) -> Outcome:
    """Return the best plan found within the request's budget. It ends early at the `bound`."""
    problem = request.problem
    times = np.array([operation.options[0].time for operation in problem.operations], np.int64)
    times = times.reshape(len(problem.orders), -1)
    seeds = np.random.SeedSequence(request.seed).generate_state(request.threads, np.uint64)
    searches: list[ListSearch]
    starts_of: Callable[[Ints, Ints], Ints]
    if _max_waits(problem) == {0}:
        distances = distances_of(times)
        searches = [NoWaitSearch(distances, seed) for seed in seeds]
        starts_of = partial(no_wait_starts, distances=distances)
    else:
        searches = [BlockingSearch(times, seed, thread) for thread, seed in enumerate(seeds)]
        starts_of = blocking_starts
    paces = [Pace(request.budget) for _ in searches]

    def objective(searcher: ListSearch) -> float:
        return problem.objective.makespan * problem.clock.time(int(searcher.walk[0].best))

    def is_finished(searcher: ListSearch) -> bool:
        return objective(searcher) <= bound * (1 + _ROUNDING)

    def work(searcher: ListSearch, pace: Pace) -> None:
        for _ in searcher.steps(pace):
            if is_finished(searcher):
                return

    def watch() -> None:
        request.report(paces[0].spent, min(map(objective, searches)))

    workers = [partial(work, *pair) for pair in zip(searches, paces, strict=True)]
    interrupted = run_threads(
        request.budget, workers, watch, lambda: any(map(is_finished, searches))
    )
    if not interrupted:
        watch()
    starts = starts_of(times, min(searches, key=objective).best)
    return Outcome(_plan(problem, starts.ravel().tolist()), bound, interrupted)


def _plan(problem: Problem, starts: list[int]) -> Plan:
    options = (operation.options[0] for operation in problem.operations)
    return Plan(
        problem.plan_row(number, option, start, start, start + option.time)
        for number, (option, start) in enumerate(zip(options, starts, strict=True))
    )
