"""The two-objective methods of Urlings (2010), chapter 8: NSGA-II and RIPG."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from optimizer.baselines.common.evaluation import evaluate_part
from optimizer.baselines.common.permutations import order_crossover, shift
from optimizer.baselines.common.running import MethodRun, mean_times
from optimizer.baselines.common.workspace import (
    CHILD,
    FIFO,
    Population,
    Workspace,
    copy_individual,
    running,
    size_of,
)
from optimizer.compiled.jit import inline, kernel
from optimizer.compiled.random_numbers import below, uniform
from optimizer.compiled.records import Ints
from optimizer.model.features import BASIC_RULES, INSTANT_WORK, TIME_MEASURES, Feature
from optimizer.model.objective import MEASURES
from optimizer.plan import Plan
from optimizer.search.front_search import Point, non_dominated

SUPPORTS = BASIC_RULES | INSTANT_WORK | TIME_MEASURES | {Feature.SKIPPED_STAGES}

Points = NDArray[np.float64]


@inline
def _locate(
    workspace: Workspace, population: Population, row: int, size: int, axes: Ints, point: Points
) -> None:
    decoded = evaluate_part(workspace, population, row, size) < np.inf
    for index in range(2):
        point[index] = workspace.measures[axes[index]] if decoded else np.inf


@kernel
def _insert_everywhere(
    workspace: Workspace, population: Population, size: int, axes: Ints, points: Points
) -> None:
    """Give the point for each place of the last of the first row's `size` orders."""
    for place in range(size - 1, -1, -1):
        _locate(workspace, population, 0, size, axes, points[place])
        if place:
            shift(population.items[0], place, place - 1)


@kernel
def _nsga2(
    workspace: Workspace,
    population: Population,
    axes: Ints,
    points: Points,
    ranks: Points,
    crossover: float,
    mutation: float,
) -> None:
    """The first half of the rows are the parents, and the second half their children."""
    state, size, items = workspace.control[0], size_of(population) // 2, population.items
    count = items.shape[1]
    for row in range(size):
        _locate(workspace, population, row, count, axes, points[row])
    while running(workspace):
        for row in range(size, 2 * size):
            keeper = below(state, size)
            cut = below(state, count) if uniform(state) < crossover else count
            order_crossover(
                items[keeper], items[below(state, size)], items[row], cut, count, workspace.marks
            )
            if uniform(state) < mutation:
                shift(items[row], below(state, count), below(state, count))
            _locate(workspace, population, row, count, axes, points[row])
        _rank(points, ranks)
        for row in range(size):
            best = row + int(ranks[row:].argmin())
            for target, source in ((CHILD, row), (row, best), (best, CHILD)):
                copy_individual(population, source, target)
            ranks[row], ranks[best] = ranks[best], ranks[row]
            for index in range(2):
                points[row, index], points[best, index] = points[best, index], points[row, index]


@inline
def _rank(points: Points, ranks: Points) -> None:
    """Rank by front, and within a front by crowding distance. Lower is better."""
    count, front, ranked = len(points), 0, 0
    for row in range(count):
        ranks[row] = np.inf
    while ranked < count:
        front += 1
        for row in range(count):
            leads = ranks[row] == np.inf
            for other in range(count if leads else 0):
                no_worse = points[other, 0] <= points[row, 0] and points[other, 1] <= points[row, 1]
                # Of equal points only the first leads, so that copies do not crowd out the front.
                differs = (
                    points[other, 0] < points[row, 0]
                    or points[other, 1] < points[row, 1]
                    or other < row
                )
                leads = leads and not (ranks[other] >= front and no_worse and differs)
            if leads:
                ranks[row], ranked = front, ranked + 1
    for row in range(count):
        spacing = 0.0
        for axis in range(2):
            low, high, under, over = np.inf, -np.inf, -np.inf, np.inf
            for other in range(count):
                value = points[other, axis]
                if int(ranks[other]) == int(ranks[row]):
                    low, high = min(low, value), max(high, value)
                    under = max(under, value) if value < points[row, axis] else under
                    over = min(over, value) if value > points[row, axis] else over
            spacing += (over - under) / (high - low) if high > low else np.inf
        ranks[row] += 0.5 / (1 + spacing)


def _axes(measures: tuple[str, str]) -> Ints:
    return np.array([MEASURES.index(name) for name in measures])


def _plans(run: MethodRun, population: Population, permutations: list[Ints]) -> list[Plan]:
    run.state["spent"], run.state["until"], run.state["most_evaluations"] = 0, np.inf, 0
    plans = []
    for items in permutations:
        while run.evaluate(population, 0, items) == np.inf:
            run.state["spent"] = 0  # Ctrl-C came just now, and the front is still to be handed in.
        plans.append(run.plan_of(run.workspace.decoded.copy()))
    return plans


def nsga2(
    run: MethodRun,
    measures: tuple[str, str],
    population: int = 10,
    crossover: float = 0.5,
    mutation: float = 0.7,
) -> None:
    members = run.population(FIFO, 2 * population)
    members.items[:] = run.random.permuted(members.items, axis=1)
    run.go_until(1)
    points, ranks = np.zeros((2 * population, 2)), np.zeros(2 * population)
    _nsga2(run.workspace, members, _axes(measures), points, ranks, crossover, mutation)
    run.polished = _plans(run, members, list(members.items[:population].copy()))


_Set = dict[Point, Ints]


def _most_promising(points: list[Point], chosen: Counter[Point]) -> Point:
    """Return the point with the widest gap around it, for the times that it has been chosen."""
    listed = np.array(points)
    spans = np.maximum(np.ptp(listed, axis=0), 1e-9)
    gaps = (np.abs(listed[2:] - listed[:-2]) / spans).sum(axis=1).tolist()
    at_the_ends = max([1, *gaps])
    isolation = dict(zip(points, (at_the_ends, *gaps, at_the_ends), strict=False))
    return max(points, key=lambda point: isolation[point] / (1 + chosen[point]))


def ripg(
    run: MethodRun, measures: tuple[str, str], removed: int = 5, restart_size: int = 100
) -> None:
    """Restarted iterated Pareto greedy. It prefers members that are isolated and seldom chosen."""
    members, axes, count = run.population(FIFO), _axes(measures), len(run.flat.orders)
    points = np.zeros((count, 2))

    def reinsert(kept: Ints, orders: Ints) -> _Set:
        partials: _Set = {(0, 0): kept}
        for size, order in enumerate(orders.tolist(), len(kept) + 1):
            found: _Set = {}
            for partial in partials.values():
                members.items[0, : size - 1], members.items[0, size - 1] = partial, order
                _insert_everywhere(run.workspace, members, size, axes, points)
                places = non_dominated(
                    {(x, y): n for n, (x, y) in enumerate(points[:size].tolist())}
                )
                found |= {
                    point: np.concatenate((partial[:place], [order], partial[place:]))
                    for point, place in places.items()
                }
            partials = non_dominated(found)
        return partials

    def located(permutations: list[Ints]) -> _Set:
        pairs = (
            (run.evaluate(members, 0, each), tuple(run.workspace.measures[axes]), each)
            for each in permutations
        )
        return non_dominated({point: each for cost, point, each in pairs if cost < np.inf})

    seeds = []
    # NEH for the first measure, and the same insertion by due date for the second.
    priorities = -mean_times(run).sum(axis=0), run.flat.orders["due"]
    for axis, keys in zip(axes, priorities, strict=True):
        run.workspace.weights[:] = np.eye(len(MEASURES))[axis]
        run.insert_in_turn(members, 0, np.argsort(keys, kind="stable"))
        seeds.append(members.items[0].copy())
    working, archive, chosen, stalled = located(seeds), _Set(), Counter[Point](), 0
    run.go_until(1)
    while run.running and working:
        point, size = _most_promising(list(working), chosen), len(working)
        chosen[point] += 1
        items, places = working[point], run.random.choice(count, min(removed, count), replace=False)
        working = non_dominated(reinsert(np.delete(items, places), items[places]) | working)
        stalled = stalled + 1 if len(working) == size else 0
        if stalled > 2 * count:
            archive, stalled = non_dominated(archive | working), 0
            working = located([run.random.permutation(count) for _ in range(restart_size)])
    run.polished = _plans(run, members, list(non_dominated(archive | working).values()) or seeds)
