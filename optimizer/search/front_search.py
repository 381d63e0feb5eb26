"""The default search for a front of two measures.

It first solves for three *anchors*: each end of the front, and its middle. It then anneals briefly,
again and again, into the widest gap between two neighbours, and keeps every plan that none
dominates.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import TypeVar

import numpy as np

from optimizer.budget import Budget
from optimizer.compiled.solution import Solution, to_solution
from optimizer.methods import Request
from optimizer.model.measures import Floats, OrderTimes, measure_orders
from optimizer.model.objective import Objective
from optimizer.plan import Plan
from optimizer.search import auto, sequencing
from optimizer.search.cooling import cooling, leg_of_cooling, starting_point
from optimizer.search.searcher import Score, Searcher
from optimizer.search.team import Team
from optimizer.search.translation import to_plan

Point = tuple[float, float]
Gap = tuple[Point, Point]
Value = TypeVar("Value")

_ANCHOR_WEIGHTS = (0.99, 0.01, 0.5)
"""The first measure's weight at each end of the front, and in its middle."""
_ANCHOR_SHARE = 0.25
_GAP_ATTEMPTS = 24
_LEGS_PER_ATTEMPT = 8
_VIOLATION_PRICE = 1e12
"""A plan that misses a fixed start is kept only until there is one that does not."""


def non_dominated(found: Mapping[Point, Value]) -> dict[Point, Value]:
    """Return the entries whose points none beats, in rising order of the first measure."""
    front = {}
    lowest = np.inf
    for first, second in sorted(found):
        if second < lowest:
            front[first, second] = found[first, second]
            lowest = second
    return front


def search_front(request: Request, axes: tuple[str, str]) -> tuple[list[Plan], bool]:
    """Return the plans for the two measures `axes`, and whether Ctrl-C cut the search short."""
    problem = request.problem
    budget = request.budget
    first = auto.run(replace(request, budget=_part(budget, 0))).plan
    searcher = sequencing.searcher_holding(problem, first, budget, reach=10)
    archive = _FrontArchive(request, axes, searcher)
    archive.add(searcher.best.copy())
    for index in range(len(_ANCHOR_WEIGHTS)):
        outcome = auto.run(_anchor_request(request, axes, list(archive.front), index))
        archive.add(to_solution(problem, searcher.flat, outcome.plan))
        if outcome.interrupted:
            return archive.plans() or [outcome.plan], True

    share = 1 - len(_ANCHOR_WEIGHTS) * _ANCHOR_SHARE
    # A little of a time limit is left for writing out and checking the plans.
    rest = _part(budget, share if budget.repeatable else max(0.0, 0.97 - budget.share_elapsed))
    seeds = ((request.seed + thread) % 2**64 for thread in range(request.threads))
    searchers = [sequencing.new_searcher(searcher.flat, rest, seed) for seed in seeds]
    archives = {own: _FrontArchive(request, axes, own, archive.front) for own in searchers}
    interrupted = Team(searchers).run(
        lambda own: archives[own].fill_gaps(),
        lambda: request.report(1 - share * (1 - searchers[0].pace.spent), 0),
    )
    found: dict[Point, Solution] = {}
    for filled in archives.values():
        found.update(filled.front)
    archive.front = non_dominated(found)
    return archive.plans(), interrupted


def _part(budget: Budget, share: float) -> Budget:
    iterations = None if budget.iterations is None else round(budget.iterations * share)
    return Budget(budget.seconds * share, iterations)


def _anchor_request(
    request: Request, axes: tuple[str, str], points: list[Point], index: int
) -> Request:
    """Return the plain search for an end of the front, or for its middle."""
    weight = _ANCHOR_WEIGHTS[index]
    # Until the front has a range, each measure counts by its own size.
    has_range = weight == 0.5 and len(points) > 1
    sizes = np.ptp(points, axis=0) if has_range else np.max(points, axis=0)
    weights = np.array([weight, 1 - weight]) / np.maximum(sizes, 1)
    objective = Objective(**dict(zip(axes, weights, strict=True)))
    return replace(
        request,
        problem=replace(request.problem, objective=objective),
        budget=_part(request.budget, _ANCHOR_SHARE),
        report=lambda share, best: request.report((index + share) * _ANCHOR_SHARE, best),
    )


class _FrontArchive:
    """One thread's front. Its searcher has both measures in its objective, and times solutions."""

    def __init__(
        self,
        request: Request,
        axes: tuple[str, str],
        searcher: Searcher,
        front: Mapping[Point, Solution] | None = None,
    ) -> None:
        self._problem = request.problem
        self._axes = axes
        self._searcher = searcher
        self.front = dict(front or {})

    def plans(self) -> list[Plan]:
        solutions = self.front.values()
        return [to_plan(self._problem, self._searcher, solution) for solution in solutions]

    def add(self, solution: Solution) -> None:
        """Keep a solution unless another dominates it, and drop those that it dominates."""
        orders = self._searcher.flat.orders
        times = self._searcher.times(solution)
        order_times = OrderTimes(
            release=orders["release"],
            due=np.where(orders["has_due"], orders["due"], np.nan),
            weight=orders["weight"],
            first_start=np.minimum.reduceat(times.starts, orders["first_operation"]),
            completion=times.completions.astype(float),
        )
        total_setup = np.array(times.total_setup)
        tick = self._problem.clock.time(1)
        measures = measure_orders(order_times, total_setup, tick, self._problem.objective)
        penalty = _VIOLATION_PRICE * times.violation
        first, second = (float(measures[name]) + penalty for name in self._axes)
        self.front = non_dominated({(first, second): solution.copy(), **self.front})

    def fill_gaps(self) -> None:
        """Spend the searcher's budget on the widest gaps."""
        tried: Counter[Gap] = Counter()
        for attempt in range(_GAP_ATTEMPTS):
            if self._searcher.pace.spent >= 1:
                return
            gap = self._widest_gap(tried)
            tried[gap] += 1
            # A gap beyond an end has a plan on one side only, which both indices then give.
            sides = [self.front[point] for point in gap if point in self.front]
            start = sides[0 if self._searcher.random.integers(2) else -1]
            # These weights rate both sides of the gap alike.
            weights = np.abs(np.subtract(*gap))[::-1]
            self._anneal(start, weights, attempt)

    def _widest_gap(self, tried: Counter[Gap]) -> Gap:
        """Gaps count for less once tried, and a random factor keeps the threads apart."""
        points = list(self.front)
        scales = np.maximum(points[0], 1)
        if len(points) > 1:
            scales = np.maximum(np.ptp(points, axis=0), 1e-9)

        def width(gap: Gap) -> float:
            length = np.hypot(*(np.subtract(*gap) / scales))
            return float(length / (1 + tried[gap]) * self._searcher.random.uniform(0.5, 1))

        # Beyond each end lies a gap too, as wide as a fair share of the front.
        before = (points[0][0] - scales[0] / 100, points[0][1] + scales[1] / 4)
        after = (points[-1][0] + scales[0] / 4, points[-1][1] - scales[1] / 100)
        return max(pairwise((before, *points, after)), key=width)

    def _anneal(self, start: Solution, weights: Floats, attempt: int) -> None:
        """Search under these weights on the two measures, and keep what is met on the way."""
        flat = self._searcher.flat
        settings = flat.settings.copy()
        for name, weight in zip(self._axes, weights / weights.sum(), strict=True):
            settings[name] *= weight
        helper = self._searcher.helper_for(flat._replace(settings=settings))
        helper.adopt(start)
        usual = cooling(helper.flat)
        coolest = starting_point(helper.flat, helper.pace.moves / _GAP_ATTEMPTS)
        first = coolest + self._searcher.random.uniform(-0.2, 0.05)
        for leg in range(_LEGS_PER_ATTEMPT):
            until = (attempt + (leg + 1) / _LEGS_PER_ATTEMPT) / _GAP_ATTEMPTS
            stretch = leg_of_cooling(first, leg, _LEGS_PER_ATTEMPT)
            score, found = helper.anneal(usual, until, stretch, pieces=2)
            if score < Score():
                self.add(found)
                self.add(helper.current)
