"""Choosing parents and survivors, for all of the genetic algorithms."""

import numpy as np

from optimizer.jit import inline, routine
from optimizer.papers.bench import Bench, Population, copy_individual, size_of
from optimizer.search.chance import below, uniform

SELECTIONS = ("random", "tournament", "roulette")
RANDOM, TOURNAMENT, ROULETTE = range(3)


@routine
def select(bench: Bench, population: Population, size: int, selection: int, entrants: int) -> int:
    """Return one of the first `size` rows.

    Roulette weighs each by its lead on the worst, plus 1.
    """
    state, costs = bench.state[0], population.costs
    chosen = below(state, size)
    for _ in range(entrants - 1 if selection == TOURNAMENT else 0):
        rival = below(state, size)
        chosen = rival if costs[rival] < costs[chosen] else chosen
    if selection == ROULETTE:
        top = costs[extreme(population, size, True)] + 1
        while (
            uniform(state) * (top - costs[extreme(population, size, False)]) > top - costs[chosen]
        ):
            chosen = below(state, size)
    return chosen


@inline
def extreme(population: Population, size: int, worst: bool) -> int:
    chosen = 0
    for row in range(1, size):
        if (
            population.costs[row] > population.costs[chosen]
            if worst
            else population.costs[row] < population.costs[chosen]
        ):
            chosen = row
    return chosen


@inline
def _equal(one: np.ndarray, other: np.ndarray) -> bool:
    index = 0
    while index < len(one) and one[index] == other[index]:
        index += 1
    return index == len(one)


@routine
def replace_worst(population: Population, child: int, most_alike: int) -> None:
    """Admit a child that beats the worst, unless it is there already or `most_alike` share
    its cost.
    """
    size, alike = size_of(population), 0
    worst = extreme(population, size, True)
    if population.costs[child] >= population.costs[worst]:
        return
    for row in range(size):
        if population.costs[row] == population.costs[child]:
            alike += 1
            same = _equal(population.items[row], population.items[child]) and _equal(
                population.rules[row], population.rules[child]
            )
            if same and _equal(population.options[row], population.options[child]):
                return
    if alike < most_alike:
        copy_individual(population, child, worst)


@inline
def cuts(bench: Bench, count: int) -> tuple[int, int]:
    """Return the first place and the end of a random stretch."""
    one, other = below(bench.state[0], count), below(bench.state[0], count)
    return min(one, other), max(one, other) + 1


@routine
def shuffle(bench: Bench, population: Population, row: int) -> None:
    """Make the row a random permutation, drawing each item from those whose predecessors are
    placed.
    """
    state, items = bench.state[0], population.items[row]
    for place in range(len(items)):
        chosen, free = place, False
        while not free:
            chosen, free = place + below(state, len(items) - place), True
            for other in items[place:] if state.linked else items[:0]:
                free = free and not bench.precedes[other, items[chosen]]
        items[place], items[chosen] = items[chosen], items[place]
