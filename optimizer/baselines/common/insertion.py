"""Insertion in a permutation of orders: NEH, local search, and the iterated searches on them.

NEH is the heuristic of Nawaz, Enscore and Ham. An order's *reach* is how many places it may move
`back` towards the front, and `ahead` towards the end.
"""

import math

import numpy as np

from optimizer.baselines.common.evaluation import evaluate, evaluate_part
from optimizer.baselines.common.permutations import shift, swap
from optimizer.baselines.common.population import CHILD, Population, copy_individual
from optimizer.baselines.common.workspace import Workspace, draw_below, happens, has_budget
from optimizer.compiled.jit import inline, kernel, routine
from optimizer.compiled.records import Ints


@routine
def allowed_places(workspace: Workspace, items: Ints, place: int) -> tuple[int, int]:
    """Return the first and last place that an order may move to without breaking precedence."""
    first = 0
    last = len(items) - 1
    if workspace.control[0].orders_wait:
        for index in range(len(items)):
            # The other order's place, once the moving one has been taken out.
            other_place = index - 1 if index > place else index
            if workspace.precedes[items[index], items[place]]:
                first = max(first, other_place + 1)
            elif workspace.precedes[items[place], items[index]]:
                last = min(last, other_place)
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
    """Move one of a row's first `size` orders to its best place within reach. Return that cost.

    `cost` is that of leaving it, or infinity if unknown. Ties go to the earliest place.
    """
    items = population.items[row, :size]
    first, last = allowed_places(workspace, items, place)
    best_place = place if cost < np.inf else first
    lowest = cost
    here = place
    for target in range(max(first, place - back), min(last, place + ahead) + 1):
        if target == place and cost < np.inf:
            continue
        shift(items, here, target)
        here = target
        cost_here = evaluate_part(workspace, population, row, size)
        if cost_here < lowest:
            lowest = cost_here
            best_place = target
    shift(items, here, best_place)
    return lowest


@kernel
def build_by_insertion(workspace: Workspace, population: Population, row: int, placed: int) -> None:
    """Insert the orders from `placed` on, each in turn at its best place: the heart of NEH."""
    count = population.items.shape[1]
    for size in range(placed + 1, count + 1):
        population.costs[row] = insert_best(
            workspace, population, row, size - 1, size, back=count, ahead=0, cost=np.inf
        )


@routine
def descend(workspace: Workspace, population: Population, row: int, back: int, ahead: int) -> None:
    """Reach a local optimum under adjacent swaps, and then under insertion within reach."""
    count = population.items.shape[1]
    adjacent_swaps = min(1, back), 0
    for reach_back, reach_ahead in (adjacent_swaps, (back, ahead)):
        place = count - 1
        unimproved = 0
        while unimproved < count and has_budget(workspace):
            before = population.costs[row]
            cost = insert_best(
                workspace, population, row, place, count, reach_back, reach_ahead, before
            )
            population.costs[row] = cost
            unimproved = 0 if cost < before else unimproved + 1
            place = (place + count - 1) % count


@inline
def accepts(workspace: Workspace, new: float, old: float, temperature: float) -> bool:
    """Return whether to go on from a new cost, by the rule of simulated annealing."""
    if new <= old:
        return True
    return temperature > 0 and happens(workspace, math.exp((old - new) / temperature))


@kernel
def iterated_search(
    workspace: Workspace,
    population: Population,
    removed: int,
    swaps: int,
    back: int,
    ahead: int,
    temperature: float,
    is_relative: bool,
) -> None:
    """Perturb row 0, descend, and perhaps accept the result, until the budget is spent.

    Args:
        workspace: The workspace.
        population: Its row 0 is the present permutation.
        removed: Iterated greedy takes so many orders out, and inserts them again.
        swaps: Iterated local search swaps so many pairs of neighbours.
        back: The descent's reach towards the front.
        ahead: Its reach towards the end. With both 0 there is no descent.
        temperature: How much worse a permutation may be, and still have a fair chance.
        is_relative: Whether the temperature is a share of the present cost, or itself a cost.
    """
    items = population.items[CHILD]
    costs = population.costs
    count = len(items)
    removed = min(removed, count)
    while has_budget(workspace):
        copy_individual(population, 0, CHILD)
        _swap_neighbours(workspace, items, swaps)
        for taken in range(removed):
            shift(items, draw_below(workspace, count - taken), count - 1)
        if removed:
            build_by_insertion(workspace, population, CHILD, count - removed)
        else:
            evaluate(workspace, population, CHILD)
        if back or ahead:
            descend(workspace, population, CHILD, back, ahead)
        scaled = temperature * costs[0] if is_relative else temperature
        if accepts(workspace, costs[CHILD], costs[0], scaled):
            copy_individual(population, CHILD, 0)


@inline
def _swap_neighbours(workspace: Workspace, items: Ints, swaps: int) -> None:
    """Draw so many pairs of neighbours, and swap those that precedence allows."""
    if len(items) < 2:
        return
    for _ in range(swaps):
        place = draw_below(workspace, len(items) - 1)
        _, last = allowed_places(workspace, items, place)
        if last > place:
            swap(items, place, place + 1)
