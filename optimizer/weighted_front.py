"""The search for a front on plants with crews, tools, buffers, batches, maximum waits or costs.

It solves again and again, under different weights on the two measures: for each end of the front,
and then into the widest gap between two neighbours. Each search starts from the plan that is best
under its weights so far. A weighted sum cannot aim at a hollow in the front, so few lie there.
"""

from collections import Counter
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from optimizer.errors import InfeasibleError
from optimizer.methods import Request
from optimizer.model.objective import Objective
from optimizer.plan import Plan
from optimizer.search.front_search import Gap, Point, non_dominated
from optimizer.solving import Result, solve


class _Turn(NamedTuple):
    """A search's share of the budget, and the first measure's weight in it. None is for a gap."""

    share: float
    weight: float | None = None


_EVEN = 0.5
_TURNS = (
    _Turn(0.04, _EVEN),  # This only finds out how large the measures are.
    _Turn(0.16, 0.999),
    _Turn(0.16, 0.001),
    _Turn(0.16),
    _Turn(0.1),
    _Turn(0.1),
    _Turn(0.08, 0.999),
    _Turn(0.08, 0.001),
    _Turn(0.06),
    _Turn(0.06),
)
_RANGE_FLOOR = 1e-9


def search_weighted_front(request: Request, axes: tuple[str, str]) -> tuple[list[Plan], bool]:
    """Return the plans for the two measures `axes`, and whether Ctrl-C cut the search short.

    Raises:
        InfeasibleError: If none of the searches finds a plan that keeps the rules.
    """
    first, second = axes
    front: dict[Point, Plan] = {}
    tried: Counter[Gap] = Counter()
    for index, turn in enumerate(_TURNS):
        weights = _next_weights(list(front), turn, tried)
        best = min(front, key=lambda point: float(np.dot(weights, point)), default=None)
        objective = Objective(**dict(zip(axes, weights, strict=True)))
        posed = replace(
            request,
            problem=replace(request.problem, objective=objective),
            warm_start=None if best is None else front[best],
        )
        try:
            result = _solve_in_turn(posed, index)
        except InfeasibleError:
            # A short search may miss a rule that another keeps.
            if not front and index == len(_TURNS) - 1:
                raise
            continue
        point = (result.measures[first], result.measures[second])
        front = non_dominated({point: result.plan, **front})
        if result.interrupted or request.budget.share_elapsed >= 1:
            return list(front.values()), result.interrupted
    return list(front.values()), False


def _next_weights(points: list[Point], turn: _Turn, tried: Counter[Gap]) -> Point:
    """Return the weights for a turn, and count the gap that it tries."""
    if turn.weight is None and len(points) > 1:
        ranges = np.maximum(np.ptp(points, axis=0), _RANGE_FLOOR)

        def width(gap: Gap) -> float:
            return float(np.hypot(*(np.subtract(*gap) / ranges)) / (1 + tried[gap]))

        gap = max(pairwise(points), key=width)
        tried[gap] += 1
        # These weights rate both sides of the gap alike.
        weights = np.abs(np.subtract(*gap))[::-1]
    else:
        weight = turn.weight or _EVEN
        # Each measure counts by its own size.
        sizes = np.max([(1, 1), *points], axis=0)
        weights = np.array([weight, 1 - weight]) / sizes
    first, second = (weights / weights.sum()).tolist()
    return first, second


def _solve_in_turn(request: Request, index: int) -> Result:
    """Run the search with this index, on its share of the budget that is left."""
    budget = request.budget
    share = _TURNS[index].share
    spent = sum(turn.share for turn in _TURNS[:index])
    return solve(
        request.problem,
        time_limit=None if budget.repeatable else budget.seconds_left * share / (1 - spent),
        iterations=None if budget.iterations is None else round(budget.iterations * share),
        threads=request.threads,
        seed=request.seed + index,
        warm_start=request.warm_start,
        progress=lambda now: request.report(spent + share * now.share, now.objective),
    )
