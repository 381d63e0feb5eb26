"""NSGA-II, the non-dominated sorting genetic algorithm, as Urlings (2010) applies it.

A *point* is an individual's two measures. `axes` has their places in MEASURES.
"""

from typing import Final

import numpy as np

from optimizer.baselines.common.evaluation import evaluate_point
from optimizer.baselines.common.permutations import order_crossover, shift
from optimizer.baselines.common.population import CHILD, Population, copy_individual, size_of
from optimizer.baselines.common.workspace import Workspace, draw_below, happens, has_budget
from optimizer.compiled.jit import inline, kernel
from optimizer.compiled.records import Ints
from optimizer.model.measures import Floats

_AXES: Final = 2
_UNRANKED: Final = np.inf


@kernel
def evolve_front(
    workspace: Workspace,
    population: Population,
    axes: Ints,
    points: Floats,
    ranks: Floats,
    crossover: float,
    mutation: float,
) -> None:
    """Evolve until the budget is spent. `crossover` and `mutation` are chances for each child.

    The first half of the rows are the parents, and the second half their children. `points` and
    `ranks` are scratch space, with a row for each.
    """
    parents = size_of(population) // 2
    items = population.items
    count = items.shape[1]
    for row in range(parents):
        evaluate_point(workspace, population, row, count, axes, points[row])
    while has_budget(workspace):
        for row in range(parents, 2 * parents):
            keeper = draw_below(workspace, parents)
            cut = draw_below(workspace, count) if happens(workspace, crossover) else count
            donor = draw_below(workspace, parents)
            order_crossover(items[keeper], items[donor], items[row], cut, count, workspace.marks)
            if happens(workspace, mutation):
                shift(items[row], draw_below(workspace, count), draw_below(workspace, count))
            evaluate_point(workspace, population, row, count, axes, points[row])
        rank_points(points, ranks)
        for row in range(parents):
            _swap_rows(population, points, ranks, row, row + int(ranks[row:].argmin()))


@inline
def _swap_rows(population: Population, points: Floats, ranks: Floats, one: int, other: int) -> None:
    copy_individual(population, one, CHILD)
    copy_individual(population, other, one)
    copy_individual(population, CHILD, other)
    ranks[one], ranks[other] = ranks[other], ranks[one]
    for axis in range(_AXES):
        points[one, axis], points[other, axis] = points[other, axis], points[one, axis]


@kernel
def rank_points(points: Floats, ranks: Floats) -> None:
    """Rank points, the lowest best. The whole part is the front, counted from 1.

    The fraction is at most a half, and falls as the crowding distance grows.
    """
    for row in range(len(points)):
        ranks[row] = _UNRANKED
    front = 0
    ranked = 0
    while ranked < len(points):
        front += 1
        for row in range(len(points)):
            if ranks[row] == _UNRANKED and not _is_dominated(points, ranks, row, front):
                ranks[row] = front
                ranked += 1
    for row in range(len(points)):
        crowding_distance = 0.0
        for axis in range(_AXES):
            crowding_distance += _gap_around(points, ranks, row, axis)
        ranks[row] += 0.5 / (1 + crowding_distance)


@inline
def _is_dominated(points: Floats, ranks: Floats, row: int, front: int) -> bool:
    """Return whether a point that is in no earlier front dominates this one."""
    for other in range(len(points)):
        no_worse = points[other, 0] <= points[row, 0] and points[other, 1] <= points[row, 1]
        better = points[other, 0] < points[row, 0] or points[other, 1] < points[row, 1]
        # Of equal points the first dominates the rest, so that copies do not crowd out the front.
        if ranks[other] >= front and no_worse and (better or other < row):
            return True
    return False


@inline
def _gap_around(points: Floats, ranks: Floats, row: int, axis: int) -> float:
    """Return the gap between a point's neighbours, as a share of its front's range on an axis.

    It is infinite at the ends of the front.
    """
    own = points[row, axis]
    lowest = np.inf
    highest = -np.inf
    next_below = -np.inf
    next_above = np.inf
    for other in range(len(points)):
        if int(ranks[other]) != int(ranks[row]):
            continue
        value = points[other, axis]
        lowest = min(lowest, value)
        highest = max(highest, value)
        if value < own:
            next_below = max(next_below, value)
        elif value > own:
            next_above = min(next_above, value)
    return (next_above - next_below) / (highest - lowest) if highest > lowest else np.inf
