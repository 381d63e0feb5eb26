"""The default search for a front of two measures.

It first solves for each end of the front and for its middle. It then anneals briefly, again and
again, into the widest gap between two neighbours, and keeps every plan that none dominates.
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
from optimizer.model.measures import OrderTimes, measure_orders
from optimizer.model.objective import Objective
from optimizer.plan import Plan
from optimizer.search import auto
from optimizer.search.cooling import cooling, leg_of_cooling, starting_point
from optimizer.search.searcher import Score, Searcher
from optimizer.search.team import Team
from optimizer.search.translation import timed, to_plan

Point = tuple[float, float]
Value = TypeVar("Value")
_LEANS = (0.99, 0.01, 0.5)
"""The first measure's weight at each end of the front, and in its middle."""
_ANCHOR_SHARE, _GAPS, _LOOKS = 0.25, 24, 8


def non_dominated(found: Mapping[Point, Value]) -> dict[Point, Value]:
    """Return the entries whose points none beats, in rising order of the first measure."""
    front, lowest = {}, np.inf
    for point in sorted(found):
        if point[1] < lowest:
            front[point], lowest = found[point], point[1]
    return front


def search_front(request: Request, axes: tuple[str, str]) -> tuple[list[Plan], bool]:
    """Return the plans, and whether Ctrl-C cut the search short."""
    problem, budget = request.problem, request.budget
    first = auto.run(replace(request, budget=_part(budget, 0))).plan
    scout = _Scout(request, axes, auto.searcher_holding(problem, first, budget, margin=10))
    scout.note(scout.judge.best.copy())
    for index in range(len(_LEANS)):
        outcome = auto.run(_anchor_request(request, axes, list(scout.front), index))
        scout.note(to_solution(problem, scout.judge.flat, outcome.plan))
        if outcome.interrupted:
            return scout.plans() or [outcome.plan], True

    share = 1 - len(_LEANS) * _ANCHOR_SHARE
    rest = _part(budget, share if budget.repeatable else max(0.0, 0.97 - budget.share_elapsed))
    seeds = ((request.seed + thread) % 2**64 for thread in range(request.threads))
    judges = [auto.new_searcher(scout.judge.flat, rest, seed) for seed in seeds]
    scouts = {judge: _Scout(request, axes, judge, scout.front) for judge in judges}
    interrupted = Team(judges).run(
        lambda judge: scouts[judge].fill_gaps(),
        lambda: request.report(1 - share * (1 - judges[0].pace.spent), 0),
    )
    found = {point: each for own in scouts.values() for point, each in own.front.items()}
    scout.front = non_dominated(found)
    return scout.plans(), interrupted


def _part(budget: Budget, share: float) -> Budget:
    iterations = None if budget.iterations is None else round(budget.iterations * share)
    return Budget(budget.seconds * share, iterations)


def _anchor_request(
    request: Request, axes: tuple[str, str], points: list[Point], index: int
) -> Request:
    """Return the plain search for an end of the front, or for its middle."""
    lean = _LEANS[index]
    # Until the front has a range, each measure counts by its own size.
    sizes = np.ptp(points, axis=0) if lean == 0.5 and len(points) > 1 else np.max(points, axis=0)
    weights = np.array([lean, 1 - lean]) / np.maximum(sizes, 1)
    objective = Objective(**dict(zip(axes, weights, strict=True)))
    return replace(
        request,
        problem=replace(request.problem, objective=objective),
        budget=_part(request.budget, _ANCHOR_SHARE),
        report=lambda share, best: request.report((index + share) * _ANCHOR_SHARE, best),
    )


class _Scout:
    """One thread's front. `judge` times solutions under both measures."""

    def __init__(
        self,
        request: Request,
        axes: tuple[str, str],
        judge: Searcher,
        front: Mapping[Point, Solution] | None = None,
    ) -> None:
        self._problem, self._axes, self.judge = request.problem, axes, judge
        self.front = dict(front or {})

    def plans(self) -> list[Plan]:
        return [to_plan(self._problem, self.judge, solution) for solution in self.front.values()]

    def note(self, solution: Solution) -> None:
        orders, status = self.judge.flat.orders, self.judge.state.status[0]
        _, starts, ends = timed(self.judge, solution)
        firsts, due = orders["first_operation"], np.where(orders["has_due"], orders["due"], np.nan)
        times = OrderTimes(
            orders["release"],
            due,
            orders["weight"],
            np.minimum.reduceat(starts, firsts),
            np.maximum.reduceat(ends, firsts),
        )
        values = measure_orders(
            times, status["setup"], self._problem.clock.time(1), self._problem.objective
        )
        # A plan that misses a fixed start is kept only until there is one that does not.
        point = tuple(float(values[name]) + 1e12 * status["violation"] for name in self._axes)
        self.front = non_dominated({(point[0], point[1]): solution.copy(), **self.front})

    def fill_gaps(self) -> None:
        tried = Counter[tuple[Point, Point]]()
        for attempt in range(_GAPS):
            if self.judge.pace.spent >= 1:
                return
            gap = self._widest_gap(tried)
            tried[gap] += 1
            sides = [self.front[point] for point in gap if point in self.front]
            start = sides[int(self.judge.random.integers(2)) - 1]
            self._anneal(start, np.abs(np.subtract(*gap))[::-1], attempt)

    def _widest_gap(self, tried: Counter[tuple[Point, Point]]) -> tuple[Point, Point]:
        """Gaps count for less once tried, and a little luck keeps the threads apart."""
        points = list(self.front)
        scales = np.maximum(points[0], 1)
        if len(points) > 1:
            scales = np.maximum(np.ptp(points, axis=0), 1e-9)

        def width(gap: tuple[Point, Point]) -> float:
            length = np.hypot(*(np.subtract(*gap) / scales))
            return float(length / (1 + tried[gap]) * self.judge.random.uniform(0.5, 1))

        # Beyond each end lies a gap too, as wide as a fair share of the front.
        before = points[0][0] - scales[0] / 100, points[0][1] + scales[1] / 4
        after = points[-1][0] + scales[0] / 4, points[-1][1] - scales[1] / 100
        return max(pairwise((before, *points, after)), key=width)

    def _anneal(self, start: Solution, weights: np.ndarray, attempt: int) -> None:
        """Search under the weights that rate both sides of a gap alike."""
        judge, settings = self.judge, self.judge.flat.settings.copy()
        for name, weight in zip(self._axes, weights / weights.sum(), strict=True):
            settings[name] *= weight
        searcher = judge.helper_for(judge.flat._replace(settings=settings))
        searcher.adopt(start)
        usual = cooling(searcher.flat)
        coolest = starting_point(searcher.flat, judge.pace.moves / _GAPS)
        first = coolest + judge.random.uniform(-0.2, 0.05)
        for look in range(_LOOKS):
            until = (attempt + (look + 1) / _LOOKS) / _GAPS
            stretch = leg_of_cooling(first, look, _LOOKS)
            score, found = searcher.anneal(usual, until, stretch, pieces=2)
            if score < Score():
                self.note(found)
                self.note(searcher.current)
