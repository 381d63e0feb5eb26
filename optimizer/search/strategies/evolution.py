"""Many short searches, each from a point halfway between two good plans."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from optimizer.compiled.flat_problem import FlatProblem
from optimizer.compiled.records import Ints
from optimizer.compiled.solution import Solution
from optimizer.search.searcher import Score, Searcher
from optimizer.search.strategies.construction import Recipe
from optimizer.search.team import Team
from optimizer.search.translation import timed

Improve = Callable[[Solution, float, bool], tuple[Score, Solution]]
"""Takes a start, the share of the budget to go up to, and whether the start is a raw one."""

_MEETINGS = 4
_SMALLEST_DISTANCE = 0.3


class _Member(NamedTuple):
    score: Score
    solution: Solution
    starts: Ints


def evolve(team: Team, searcher: Searcher, recipe: Recipe, improve: Improve, runs: int) -> None:
    """Spend the rest of the budget on this many runs of `improve`."""
    size = min(runs, round(0.8 * runs**0.5) + 1)
    began = searcher.pace.spent
    random = searcher.random
    members: list[_Member] = []

    def admit(score: Score, solution: Solution, progress: float) -> None:
        newcomer = _Member(score, solution, timed(searcher, solution)[1])
        if len(members) < size:
            members.append(newcomer)
            return
        distances = [_distance(newcomer, each, searcher.typical_time) for each in members]
        # A plan that is much like a member competes with that one alone, which keeps variety.
        alike = min(distances) < _SMALLEST_DISTANCE * (1 - progress)
        worst = max(range(size), key=lambda index: members[index].score)
        rival = int(np.argmin(distances)) if alike else worst
        if score <= members[rival].score:
            members[rival] = newcomer

    for run in range(1, runs + 1):
        if not searcher.finished and searcher.pace.spent < 1:
            if len(members) >= size:
                one, other = random.choice(size, 2, replace=False)
                start = _midpoint(members[one], members[other], random)
            else:
                start = searcher.best if not members else _shuffled(searcher, recipe)
            score, found = improve(start, began + (1 - began) * run / runs, len(members) < size)
            admit(score, found, run / runs)
        if run < runs and run * _MEETINGS // runs > (run - 1) * _MEETINGS // runs:
            winner = team.meet(searcher, searcher.score, searcher.best)
            if winner is not searcher.best:
                admit(searcher.offer(winner), winner, run / runs)


def has_linked_orders(flat: FlatProblem) -> bool:
    operations = flat.operations
    fed = operations["end_predecessor"] > operations["first_predecessor"]
    return bool((operations["opens_order"] & fed).any())


def _shuffled(searcher: Searcher, recipe: Recipe) -> Solution:
    """Return a plan from a random priority list, or the best plan where orders wait for others."""
    if has_linked_orders(searcher.flat):
        return searcher.best
    return searcher.decode(
        recipe.groups, searcher.random.permutation(recipe.priority), recipe.work_price
    )


def _midpoint(one: _Member, other: _Member, random: np.random.Generator) -> Solution:
    """Order the operations by their mean start, which keeps every order's own precedence."""
    sequence, starts = one.solution.sequence, one.starts + other.starts
    options = np.where(
        random.random(len(sequence)) < 0.5, one.solution.options, other.solution.options
    )
    return Solution(
        sequence[np.argsort(starts[sequence], kind="stable")], options, one.solution.targets.copy()
    )


def _distance(one: _Member, other: _Member, typical_time: float) -> float:
    shift = np.abs(one.starts - other.starts).mean() / typical_time
    return float(shift + (one.solution.options != other.solution.options).mean())
