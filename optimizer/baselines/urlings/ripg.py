"""RIPG, the restarted iterated Pareto greedy of Urlings (2010).

A *point* is a permutation's two measures. `axes` has their places in MEASURES.
"""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from optimizer.baselines.common.evaluation import evaluate_point
from optimizer.baselines.common.permutations import shift
from optimizer.baselines.common.population import Population
from optimizer.baselines.common.running import MethodRun, mean_times
from optimizer.baselines.common.workspace import Workspace
from optimizer.compiled.jit import kernel
from optimizer.compiled.records import Ints
from optimizer.model.measures import Floats
from optimizer.search.front_search import Point, non_dominated

ParetoSet = dict[Point, Ints]
"""Permutations by their points, in rising order of the first measure."""

_STALLS_PER_ORDER = 2
_TINY_RANGE = 1e-9


class ParetoGreedy:
    """Iterated greedy on a set of permutations. Row 0 of `population` is its scratch space."""

    def __init__(self, run: MethodRun, population: Population, axes: Ints) -> None:
        self._run = run
        self._population = population
        self._axes = axes
        self._orders = len(run.flat.orders)
        self._points = np.zeros((self._orders, len(axes)))

    def search(self, removed: int, restart_size: int) -> list[Ints]:
        """Search until the budget is spent, and return the non-dominated permutations.

        Each step takes `removed` orders out of one member, and inserts them again. When the set
        has long kept its size, it is put aside, and `restart_size` random permutations follow.
        """
        run = self._run
        seeds = self._seeds()
        working = self._non_dominated(seeds)
        archive: ParetoSet = {}
        times_chosen: Counter[Point] = Counter()
        stalled = 0
        run.go_until(1)
        while run.has_budget and working:
            point = _most_promising(list(working), times_chosen)
            times_chosen[point] += 1
            size_before = len(working)
            working = non_dominated(self._rebuild(working[point], removed) | working)
            stalled = stalled + 1 if len(working) == size_before else 0
            if stalled > _STALLS_PER_ORDER * self._orders:
                archive = non_dominated(archive | working)
                working = self._non_dominated(run.random_permutation() for _ in range(restart_size))
                stalled = 0
        return list(non_dominated(archive | working).values()) or seeds

    def _seeds(self) -> list[Ints]:
        """Return NEH for the first measure, and the same insertion by due date for the second."""
        run = self._run
        longest_first = -mean_times(run).sum(axis=0)
        seeds = []
        for axis, keys in zip(self._axes, (longest_first, run.flat.orders["due"]), strict=True):
            run.workspace.weights[:] = 0
            run.workspace.weights[axis] = 1
            run.insert_in_turn(self._population, 0, np.argsort(keys, kind="stable"))
            seeds.append(self._population.items[0].copy())
        return seeds

    def _non_dominated(self, permutations: Iterable[Ints]) -> ParetoSet:
        found: ParetoSet = {}
        for permutation in permutations:
            if self._run.evaluate(self._population, 0, permutation) < np.inf:
                first, second = self._run.workspace.measures[self._axes]
                found[first, second] = permutation
        return non_dominated(found)

    def _rebuild(self, permutation: Ints, removed: int) -> ParetoSet:
        """Take random orders out, and insert each everywhere in all non-dominated partial lists."""
        places = self._run.random.choice(self._orders, min(removed, self._orders), replace=False)
        # The point of the first partial list is never read.
        partials: ParetoSet = {(0, 0): np.delete(permutation, places)}
        for order in permutation[places].tolist():
            found: ParetoSet = {}
            for partial in partials.values():
                found |= self._best_insertions(partial, order)
            partials = non_dominated(found)
        return partials

    def _best_insertions(self, partial: Ints, order: int) -> ParetoSet:
        size = len(partial) + 1
        self._population.items[0, : size - 1] = partial
        self._population.items[0, size - 1] = order
        _insert_everywhere(self._run.workspace, self._population, size, self._axes, self._points)
        points = self._points[:size].tolist()
        places = {(first, second): place for place, (first, second) in enumerate(points)}
        return {
            point: np.concatenate((partial[:place], [order], partial[place:]))
            for point, place in non_dominated(places).items()
        }


@kernel
def _insert_everywhere(
    workspace: Workspace, population: Population, size: int, axes: Ints, points: Floats
) -> None:
    """Give the point for each place of the last of row 0's first `size` orders."""
    for place in range(size - 1, -1, -1):
        evaluate_point(workspace, population, 0, size, axes, points[place])
        if place:
            shift(population.items[0], place, place - 1)


def _most_promising(points: list[Point], times_chosen: Counter[Point]) -> Point:
    """Return the point with the widest gap around it, for the times that it has been chosen."""
    listed = np.array(points)
    ranges = np.maximum(np.ptp(listed, axis=0), _TINY_RANGE)
    inner_gaps = (np.abs(listed[2:] - listed[:-2]) / ranges).sum(axis=1).tolist()
    end_gap = max([1, *inner_gaps])
    # A front of one point has only one end.
    gaps = dict(zip(points, (end_gap, *inner_gaps, end_gap), strict=False))
    return max(points, key=lambda point: gaps[point] / (1 + times_chosen[point]))
