"""Insertion: NEH, the local search on permutations, and the iterated searches built on them."""

import math

import numpy as np

from optimizer.baselines.common.evaluation import evaluate, evaluate_part
from optimizer.baselines.common.permutations import shift, swap
from optimizer.baselines.common.workspace import (
    CHILD,
    Population,
    Workspace,
    copy_individual,
    running,
)
from optimizer.compiled.jit import inline, kernel, routine
from optimizer.compiled.random_numbers import below, uniform
from optimizer.compiled.records import Ints


@routine
def window(workspace: Workspace, items: Ints, place: int) -> tuple[int, int]:
    """Return the first and last place that an item may move to without passing a related order."""
    first, last = 0, len(items) - 1
    for index in range(len(items) if workspace.control[0].linked else 0):
        seen = index - 1 if index > place else index
        if workspace.precedes[items[index], items[place]]:
            first = max(first, seen + 1)
        elif workspace.precedes[items[place], items[index]]:
            last = min(last, seen)
    return first, last


@routine
def insert_best(
    workspace: Workspace,
    population: Population,
    row: int,
    place: int,
    size: int,
    back: int,
    ahead: int,
    cost: float,
) -> float:
    """Move an item to its best place within reach, and return the cost there.

    `cost` is that of leaving it, or infinity if unknown. Ties go to the earliest place.
    """
    items = population.items[row, :size]
    first, last = window(workspace, items, place)
    best = place if cost < np.inf else first
    lowest, here = cost, place
    for target in range(max(first, place - back), min(last, place + ahead) + 1):
        if target != place or cost == np.inf:
            shift(items, here, target)
            value, here = evaluate_part(workspace, population, row, size), target
            if value < lowest:
                lowest, best = value, target
    shift(items, here, best)
    return lowest


@kernel
def build_by_insertion(workspace: Workspace, population: Population, row: int, placed: int) -> None:
    """Insert the items from `placed` on, each in turn at its best place: the heart of NEH."""
    count = population.items.shape[1]
    for size in range(placed + 1, count + 1):
        cost = insert_best(workspace, population, row, size - 1, size, count, 0, np.inf)
        population.costs[row] = cost


@routine
def descend(workspace: Workspace, population: Population, row: int, back: int, ahead: int) -> None:
    """Reach a local optimum under adjacent swaps, and then under insertion within reach."""
    count = population.items.shape[1]
    for earlier, later in ((min(1, back), 0), (back, ahead)):
        place, unimproved = count - 1, 0
        while unimproved < count and running(workspace):
            before = population.costs[row]
            cost = insert_best(workspace, population, row, place, count, earlier, later, before)
            population.costs[row] = cost
            unimproved = 0 if cost < before else unimproved + 1
            place = (place + count - 1) % count


@inline
def accepts(workspace: Workspace, new: float, old: float, temperature: float) -> bool:
    if new <= old:
        return True
    return temperature > 0 and uniform(workspace.control[0]) < math.exp((old - new) / temperature)


@kernel
def iterate(
    workspace: Workspace,
    population: Population,
    removed: int,
    swaps: int,
    back: int,
    ahead: int,
    temperature: float,
    is_relative: bool,
) -> None:
    """Iterated greedy or iterated local search from row 0: perturb, descend, and perhaps accept."""
    state, count = workspace.control[0], population.items.shape[1]
    items, costs = population.items[CHILD], population.costs
    while running(workspace):
        copy_individual(population, 0, CHILD)
        for _ in range(swaps if count > 1 else 0):
            place = below(state, count - 1)
            if window(workspace, items, place)[1] > place:
                swap(items, place, place + 1)
        for taken in range(min(removed, count)):
            shift(items, below(state, count - taken), count - 1)
        build_by_insertion(workspace, population, CHILD, count - min(removed, count))
        if not removed:
            evaluate(workspace, population, CHILD)
        if back or ahead:
            descend(workspace, population, CHILD, back, ahead)
        if accepts(
            workspace, costs[CHILD], costs[0], temperature * (costs[0] if is_relative else 1)
        ):
            copy_individual(population, CHILD, 0)


@kernel
def improve_late_orders(
    workspace: Workspace, population: Population, row: int, turns: Ints
) -> None:
    """Try each late order further left and right, as Jungwattanakit et al. (2008) do."""
    state, items = workspace.control[0], population.items[row]
    for order in turns:
        cost, place = evaluate(workspace, population, row), 0
        model = workspace.flat.orders[order]
        if not model.has_due or workspace.times[model.end_operation - 1].end <= model.due:
            continue
        while items[place] != order:
            place += 1
        best, last = place, len(items) - 1
        left, right = below(state, place), min(last, place + 1 + below(state, last - place))
        for target in (left, right):
            shift(items, place, target)
            if target != place and evaluate(workspace, population, row) < cost:
                cost, best = population.costs[row], target
            shift(items, target, place)
        shift(items, place, best)
        population.costs[row] = cost
