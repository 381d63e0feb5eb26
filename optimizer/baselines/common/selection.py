"""Choosing parents and survivors, for all of the genetic algorithms."""

from typing import Final

from optimizer.baselines.common.population import Population, copy_individual, size_of
from optimizer.baselines.common.workspace import Workspace, draw_below, draw_uniform
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.records import Ints

SELECTIONS: Final = ("random", "tournament", "roulette")
TOURNAMENT: Final = SELECTIONS.index("tournament")
ROULETTE: Final = SELECTIONS.index("roulette")


@routine
def select(
    workspace: Workspace, population: Population, size: int, selection: int, entrants: int
) -> int:
    """Return one of the first `size` rows. `selection` is a place in SELECTIONS.

    A tournament takes the best of so many `entrants`. Roulette weighs each row by 1 plus its lead
    on the worst.
    """
    costs = population.costs
    chosen = draw_below(workspace, size)
    if selection == TOURNAMENT:
        for _ in range(entrants - 1):
            rival = draw_below(workspace, size)
            if costs[rival] < costs[chosen]:
                chosen = rival
    elif selection == ROULETTE:
        # Rejection sampling needs no table of cumulative weights.
        ceiling = costs[worst_row(population, size)] + 1
        heaviest = ceiling - costs[best_row(population, size)]
        while draw_uniform(workspace) * heaviest > ceiling - costs[chosen]:
            chosen = draw_below(workspace, size)
    return chosen


@inline
def best_row(population: Population, size: int) -> int:
    """Return the first row with the lowest cost, of the first `size`."""
    chosen = 0
    for row in range(1, size):
        if population.costs[row] < population.costs[chosen]:
            chosen = row
    return chosen


@inline
def worst_row(population: Population, size: int) -> int:
    """Return the first row with the highest cost, of the first `size`."""
    chosen = 0
    for row in range(1, size):
        if population.costs[row] > population.costs[chosen]:
            chosen = row
    return chosen


@inline
def _rows_equal(genes: Ints, one: int, other: int) -> bool:
    index = 0
    while index < genes.shape[1] and genes[one, index] == genes[other, index]:
        index += 1
    return bool(index == genes.shape[1])


@routine
def replace_worst(population: Population, child: int, most_alike: int) -> None:
    """Admit a child that beats the worst, unless it is a copy or `most_alike` share its cost."""
    size = size_of(population)
    worst = worst_row(population, size)
    if population.costs[child] >= population.costs[worst]:
        return
    alike = 0
    for row in range(size):
        if population.costs[row] == population.costs[child]:
            alike += 1
            if (
                _rows_equal(population.items, row, child)
                and _rows_equal(population.rules, row, child)
                and _rows_equal(population.options, row, child)
            ):
                return
    if alike < most_alike:
        copy_individual(population, child, worst)


@inline
def random_stretch(workspace: Workspace, count: int) -> tuple[int, int]:
    """Return the first place and the end of a stretch of at least one of `count` items."""
    one = draw_below(workspace, count)
    other = draw_below(workspace, count)
    return min(one, other), max(one, other) + 1


@routine
def shuffle(workspace: Workspace, population: Population, row: int) -> None:
    """Make the row a random permutation in which each order follows those that it waits for."""
    items = population.items[row]
    for place in range(len(items)):
        chosen = place + draw_below(workspace, len(items) - place)
        while _waits_for_any(workspace, items[chosen], items[place:]):
            chosen = place + draw_below(workspace, len(items) - place)
        items[place], items[chosen] = items[chosen], items[place]


@inline
def _waits_for_any(workspace: Workspace, order: int, others: Ints) -> bool:
    if workspace.control[0].orders_wait:
        for other in others:
            if workspace.precedes[other, order]:
                return True
    return False
