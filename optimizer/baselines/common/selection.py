"""Choosing parents and survivors, for all of the genetic algorithms."""

import numpy as np

from optimizer.baselines.common.workspace import Population, Workspace, copy_individual, size_of
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.random_numbers import below, uniform

SELECTIONS = ("random", "tournament", "roulette")
TOURNAMENT, ROULETTE = SELECTIONS.index("tournament"), SELECTIONS.index("roulette")


@routine
def select(
    workspace: Workspace, population: Population, size: int, selection: int, entrants: int
) -> int:
    """Return one of the first `size` rows. Roulette weighs each by 1 + its lead on the worst."""
    state, costs = workspace.control[0], population.costs
    chosen = below(state, size)
    for _ in range(entrants - 1 if selection == TOURNAMENT else 0):
        rival = below(state, size)
        chosen = rival if costs[rival] < costs[chosen] else chosen
    if selection == ROULETTE:
        top = costs[extreme(population, size, True)] + 1
        heaviest = top - costs[extreme(population, size, False)]
        while uniform(state) * heaviest > top - costs[chosen]:
            chosen = below(state, size)
    return chosen


@inline
def extreme(population: Population, size: int, worst: bool) -> int:
    costs, chosen = population.costs, 0
    for row in range(1, size):
        beyond = costs[row] > costs[chosen] if worst else costs[row] < costs[chosen]
        chosen = row if beyond else chosen
    return chosen


@inline
def _equal(genes: np.ndarray, one: int, other: int) -> bool:
    index = 0
    while index < genes.shape[1] and genes[one, index] == genes[other, index]:
        index += 1
    return bool(index == genes.shape[1])


@routine
def replace_worst(population: Population, child: int, most_alike: int) -> None:
    """Admit a child that beats the worst, unless it is a copy or `most_alike` share its cost."""
    size, alike = size_of(population), 0
    worst = extreme(population, size, True)
    if population.costs[child] >= population.costs[worst]:
        return
    for row in range(size):
        if population.costs[row] == population.costs[child]:
            alike += 1
            if (
                _equal(population.items, row, child)
                and _equal(population.rules, row, child)
                and _equal(population.options, row, child)
            ):
                return
    if alike < most_alike:
        copy_individual(population, child, worst)


@inline
def cuts(workspace: Workspace, count: int) -> tuple[int, int]:
    """Return the first place and the end of a random stretch."""
    one, other = below(workspace.control[0], count), below(workspace.control[0], count)
    return min(one, other), max(one, other) + 1


@routine
def shuffle(workspace: Workspace, population: Population, row: int) -> None:
    """Make the row a random permutation in which each order follows those that it waits for."""
    state, items = workspace.control[0], population.items[row]
    for place in range(len(items)):
        chosen, free = place, False
        while not free:
            chosen, free = place + below(state, len(items) - place), True
            for other in items[place:] if state.linked else items[:0]:
                free = free and not workspace.precedes[other, items[chosen]]
        items[place], items[chosen] = items[chosen], items[place]
