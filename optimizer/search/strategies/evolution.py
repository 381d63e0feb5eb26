"""Many short searches. Each restart begins halfway between two good plans from earlier ones."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from optimizer.compiled.flat_problem import FlatProblem
from optimizer.compiled.records import Ints
from optimizer.compiled.solution import Solution
from optimizer.search.searcher import Score, Searcher
from optimizer.search.strategies.construction import Construction
from optimizer.search.team import Team

Improve = Callable[[Solution, float, bool], tuple[Score, Solution]]
"""Takes a start, the share of the budget to go up to, and whether the start is a raw one."""

_MEETINGS = 4
_SMALLEST_DISTANCE = 0.3


class _Member(NamedTuple):
    score: Score
    solution: Solution
    starts: Ints


class _Population:
    """The good plans that one thread keeps."""

    def __init__(self, searcher: Searcher, size: int) -> None:
        self._searcher = searcher
        self._size = size
        self.members: list[_Member] = []

    @property
    def is_full(self) -> bool:
        return len(self.members) >= self._size

    def admit(self, score: Score, solution: Solution, progress: float) -> None:
        """Add a plan, in place of a worse one if there is no room."""
        members = self.members
        newcomer = _Member(score, solution, self._searcher.times(solution).starts)
        if not self.is_full:
            members.append(newcomer)
            return
        distances = [self._distance(newcomer, member) for member in members]
        # A plan that is much like a member competes with that one alone, which keeps variety.
        if min(distances) < _SMALLEST_DISTANCE * (1 - progress):
            rival = int(np.argmin(distances))
        else:
            rival = max(range(self._size), key=lambda index: members[index].score)
        if score <= members[rival].score:
            members[rival] = newcomer

    def midpoint(self) -> Solution:
        """Return a plan between two random members, with each option from either.

        Operations go by their mean start, which keeps every order's own precedence.
        """
        random = self._searcher.random
        one, other = (self.members[index] for index in random.choice(self._size, 2, replace=False))
        sequence = one.solution.sequence
        starts = one.starts + other.starts
        from_one = random.random(len(sequence)) < 0.5
        return Solution(
            sequence=sequence[np.argsort(starts[sequence], kind="stable")],
            options=np.where(from_one, one.solution.options, other.solution.options),
            targets=one.solution.targets.copy(),
        )

    def _distance(self, one: _Member, other: _Member) -> float:
        """Return the mean shift in typical times, plus the share on other machines."""
        shift = np.abs(one.starts - other.starts).mean() / self._searcher.typical_time
        return float(shift + (one.solution.options != other.solution.options).mean())


def evolve(
    team: Team, searcher: Searcher, construction: Construction, improve: Improve, restarts: int
) -> None:
    """Spend the rest of the budget on this many calls of `improve`."""
    population = _Population(searcher, min(restarts, round(0.8 * restarts**0.5) + 1))
    began = searcher.pace.spent
    for restart in range(1, restarts + 1):
        if not searcher.finished and searcher.pace.spent < 1:
            if population.is_full:
                start = population.midpoint()
            elif population.members:
                start = _shuffled(searcher, construction)
            else:
                start = searcher.best
            until = began + (1 - began) * restart / restarts
            score, found = improve(start, until, not population.is_full)
            population.admit(score, found, restart / restarts)
        ends_a_leg = restart * _MEETINGS // restarts > (restart - 1) * _MEETINGS // restarts
        if ends_a_leg and restart < restarts:
            winner = team.meet(searcher, searcher.score, searcher.best)
            if winner is not searcher.best:
                population.admit(searcher.offer(winner), winner, restart / restarts)


def has_linked_orders(flat: FlatProblem) -> bool:
    """Return whether any order waits for another."""
    operations = flat.operations
    fed = operations["end_predecessor"] > operations["first_predecessor"]
    return bool((operations["opens_order"] & fed).any())


def _shuffled(searcher: Searcher, construction: Construction) -> Solution:
    """Return a plan from a random priority list, or the best plan where orders wait for others."""
    if has_linked_orders(searcher.flat):
        return searcher.best
    priority = searcher.random.permutation(construction.priority)
    return construction._replace(priority=priority).decode(searcher)
