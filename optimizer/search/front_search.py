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

from optimizer.measures import OrderTimes, measure_orders
from optimizer.methods import Request
from optimizer.objective import Objective
from optimizer.plan import Plan
from optimizer.search import auto, strategy
from optimizer.search.schedule import Solution
from optimizer.search.searcher import Score, Searcher
from optimizer.search.team import Team
from optimizer.search.translation import timed, to_plan, to_solution
from optimizer.stopping import Budget

Point = tuple[float, float]
Value = TypeVar("Value")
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

    def part(share: float) -> Budget:
        return Budget(
            budget.seconds * share,
            None if budget.iterations is None else round(budget.iterations * share),
        )

    first = auto.run(replace(request, budget=part(0))).plan
    scout = _Scout(request, axes, auto.searcher_holding(problem, first, budget, margin=10))
    scout.note(scout.judge.best.copy())
    for index, lean in enumerate((0.99, 0.01, 0.5)):
        points = np.array(list(scout.front))
        # Until the front has a range, each measure counts by its own size.
        scales = np.maximum(
            np.ptp(points, axis=0) if index == 2 and len(points) > 1 else points.max(axis=0), 1
        )
        weighted = replace(
            problem,
            objective=Objective(
                **dict(zip(axes, np.array([lean, 1 - lean]) / scales, strict=True))
            ),
        )

        def report(share: float, best: float, index: int = index) -> None:
            request.report((index + share) * _ANCHOR_SHARE, best)

        outcome = auto.run(
            replace(request, problem=weighted, budget=part(_ANCHOR_SHARE), report=report)
        )
        scout.note(to_solution(problem, scout.judge.shop, outcome.plan))
        if outcome.interrupted:
            return scout.plans() or [outcome.plan], True
    rest = part(
        max(0.0, 0.97 - budget.elapsed / max(budget.seconds, 1e-9))
        if not budget.repeatable
        else 1 - 3 * _ANCHOR_SHARE
    )
    scouts = {
        judge: _Scout(request, axes, judge, scout.front)
        for judge in (
            auto.new_searcher(scout.judge.shop, rest, (request.seed + thread) % 2**64)
            for thread in range(request.threads)
        )
    }
    team = Team(list(scouts))
    interrupted = team.run(
        lambda judge: scouts[judge].fill_gaps(),
        lambda: request.report(1 - (1 - 3 * _ANCHOR_SHARE) * (1 - team.searchers[0].pace.spent), 0),
    )
    scout.front = non_dominated(
        {point: each for own in scouts.values() for point, each in own.front.items()}
    )
    return scout.plans(), interrupted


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
        orders, status = self.judge.shop.orders, self.judge.schedule.status[0]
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
        point = tuple(float(values[name]) + 1e12 * status["slip"] for name in self._axes)
        self.front = non_dominated({(point[0], point[1]): solution.copy(), **self.front})

    def fill_gaps(self) -> None:
        judge, tried = self.judge, Counter[tuple[Point, Point]]()
        for attempt in range(_GAPS):
            if judge.pace.spent >= 1:
                return
            points = list(self.front)
            scales = (
                np.maximum(np.ptp(points, axis=0), 1e-9)
                if len(points) > 1
                else np.maximum(points[0], 1)
            )
            # Beyond each end lies a gap too, as wide as a fair share of the front.
            ends = (
                (points[0][0] - scales[0] / 100, points[0][1] + scales[1] / 4),
                (points[-1][0] + scales[0] / 4, points[-1][1] - scales[1] / 100),
            )
            gaps = list(pairwise((ends[0], *points, ends[1])))
            gap = max(
                gaps,
                key=lambda pair: (
                    np.hypot(*(np.subtract(*pair) / scales))
                    / (1 + tried[pair])
                    * judge.random.uniform(0.5, 1)
                ),
            )
            tried[gap] += 1
            start = self.front[
                [each for each in gap if each in self.front][int(judge.random.integers(2)) - 1]
            ]
            self._anneal(start, np.abs(np.subtract(*gap))[::-1], attempt)

    def _anneal(self, start: Solution, weights: np.ndarray, attempt: int) -> None:
        """Search under the weights that rate both sides of a gap alike."""
        judge, settings = self.judge, self.judge.shop.settings.copy()
        for name, weight in zip(self._axes, weights / weights.sum(), strict=True):
            settings[name] *= weight
        searcher = Searcher(
            judge.shop._replace(settings=settings),
            judge.pace,
            int(judge.random.integers(1 << 62)),
            judge.typical_time,
        )
        searcher.adopt(start)
        cooling = strategy.cooling(searcher.shop)
        coolest = strategy.starting_point(searcher.shop, judge.pace.moves / _GAPS)
        first = coolest + judge.random.uniform(-0.2, 0.05)
        for look in range(_LOOKS):
            stretch = (
                first + (1 - first) * look / _LOOKS,
                first + (1 - first) * (look + 1) / _LOOKS,
            )
            score, found = searcher.anneal(
                cooling, (attempt + (look + 1) / _LOOKS) / _GAPS, stretch, pieces=2
            )
            if score < Score():
                self.note(found)
                self.note(searcher.current)
