"""The adaptive genetic algorithm of Gravdal and Weidemann (2022), chapter 6."""

import numpy as np
from numpy.typing import NDArray

from optimizer.baselines.common.evaluation import evaluate
from optimizer.baselines.common.mutations import MUTATIONS, mutate
from optimizer.baselines.common.permutations import distance, pmx, shift, similar_order_crossover
from optimizer.baselines.common.selection import (
    TOURNAMENT,
    cuts,
    extreme,
    replace_worst,
    select,
    shuffle,
)
from optimizer.baselines.common.workspace import (
    CHILD,
    SIBLING,
    Population,
    Workspace,
    copy_individual,
    running,
    size_of,
)
from optimizer.compiled.jit import Record, Records, inline, kernel, routine
from optimizer.compiled.random_numbers import below, uniform

_SJOX, _SBOX, _BCBX, _PMX = range(4)


@kernel
def adaptive_ga(
    workspace: Workspace, population: Population, all_settings: Records, values: NDArray[np.float64]
) -> None:
    """`values` are the crossovers' learnt rewards."""
    state, settings, size = workspace.control[0], all_settings[0], size_of(population)
    costs, stalled = population.costs, 0
    while running(workspace):
        record = state.best
        one = select(workspace, population, size, TOURNAMENT, settings.tournament)
        other = select(workspace, population, size, TOURNAMENT, settings.tournament)
        kind = _choose_crossover(workspace, values, settings.epsilon)
        _cross(workspace, population, kind, one, other)
        reward = max(0.0, min(costs[one], costs[other]) - min(costs[CHILD], costs[SIBLING]))
        values[kind] += settings.alpha * (reward - values[kind])
        for child in (CHILD, SIBLING):
            if uniform(state) < settings.mutation:
                mutate(workspace, population, child, below(state, MUTATIONS))
                evaluate(workspace, population, child)
            if settings.crowding:
                _contest_nearest(workspace, population, settings, child)
            else:
                replace_worst(population, child, size)
        stalled = 0 if state.best < record else stalled + 1
        if stalled >= settings.patience:
            _refresh(workspace, population, int(settings.replaced * size))
            stalled = 0


@inline
def _choose_crossover(workspace: Workspace, values: NDArray[np.float64], epsilon: float) -> int:
    """Q-learning's choice: mostly the crossover with the best reward, and now and then any."""
    best = _PMX
    for kind in range(_PMX):
        best = kind if values[kind] > values[best] else best
    return (
        below(workspace.control[0], len(values))
        if uniform(workspace.control[0]) < epsilon
        else best
    )


@inline
def _cross(workspace: Workspace, population: Population, kind: int, one: int, other: int) -> None:
    items, marks = population.items, workspace.marks
    first, end = cuts(workspace, items.shape[1])
    for keeper, donor, child in ((one, other, CHILD), (other, one, SIBLING)):
        copy_individual(population, keeper, child)
        if kind in (_SJOX, _SBOX):
            cut, in_blocks = below(workspace.control[0], items.shape[1]), kind == _SBOX
            similar_order_crossover(
                items[keeper], items[donor], items[child], cut, in_blocks, marks
            )
        elif kind == _BCBX:
            _best_cost_block(workspace, population, donor, child)
        else:
            pmx(items[keeper], items[donor], items[child], first, end, marks)
        evaluate(workspace, population, child)


@routine
def _best_cost_block(workspace: Workspace, population: Population, donor: int, child: int) -> None:
    """BCBX: move a block of the donor's orders, intact, to its best place in the child."""
    items = population.items[child]
    count, size = len(items), max(1, len(items) // 10)
    first = below(workspace.control[0], count - size + 1)
    for order in population.items[donor, first : first + size][::-1]:
        place = 0
        while items[place] != order:
            place += 1
        shift(items, place, 0)
    lowest, best = np.inf, 0
    for place in range(count - size + 1):
        if place:
            shift(items, place + size - 1, place - 1)
        if evaluate(workspace, population, child) < lowest:
            lowest, best = population.costs[child], place
    for place in range(count - size, best, -1):
        shift(items, place - 1, place + size - 1)


@inline
def _contest_nearest(
    workspace: Workspace, population: Population, settings: Record, child: int
) -> None:
    """Crowding: the child contests the worst of its nearest neighbours, by equation 6.4."""
    size, costs, gaps, rival = size_of(population), population.costs, population.levels, -1
    items = population.items
    for row in range(size):
        gaps[row] = distance(items[row], items[child], settings.by_deviation, workspace.marks)
    for _ in range(min(size, settings.crowding)):
        nearest = int(gaps[:size].argmin())
        gaps[nearest] = 1 << 60
        if rival < 0 or costs[nearest] > costs[rival]:
            rival = nearest
    ratio, scale, chance = costs[rival] / costs[child], settings.crowding_scale, 0.5
    if ratio > 1:
        chance = ratio / (ratio + scale)
    elif ratio != 1:
        chance = scale * ratio / (scale * ratio + 1)
    if uniform(workspace.control[0]) < chance:
        copy_individual(population, child, rival)


@inline
def _refresh(workspace: Workspace, population: Population, count: int) -> None:
    """Replace the worst, half by mutants of survivors and half by random permutations."""
    size, costs = size_of(population), population.costs
    for _ in range(min(count, size - 1)):
        costs[extreme(population, size, True)] = -1
    mutant = True
    for row in range(size):
        if costs[row] < 0:
            survivor = below(workspace.control[0], size)
            while costs[survivor] < 0:
                survivor = below(workspace.control[0], size)
            copy_individual(population, survivor, row)
            if mutant:
                mutate(workspace, population, row, below(workspace.control[0], MUTATIONS))
            else:
                shuffle(workspace, population, row)
            evaluate(workspace, population, row)
            mutant = not mutant
