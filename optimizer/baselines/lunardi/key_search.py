"""The local search and the metaheuristics of Lunardi (2020), chapter 5, on random keys."""

from typing import Final

import numpy as np

from optimizer.baselines.common.decoders.operation_keys import list_to_keys
from optimizer.baselines.common.evaluation import evaluate, evaluate_list
from optimizer.baselines.common.population import (
    CHILD,
    SIBLING,
    Population,
    copy_individual,
    size_of,
)
from optimizer.baselines.common.selection import TOURNAMENT, best_row, select, worst_row
from optimizer.baselines.common.workspace import (
    Workspace,
    draw_below,
    draw_uniform,
    happens,
    has_budget,
)
from optimizer.baselines.lunardi.neighbourhood import (
    TABU_PENALTY,
    MoveMemory,
    apply_move,
    rank_moves,
)
from optimizer.compiled.jit import inline, kernel

_LARGEST_KEY: Final = 1 - 1e-12
_STEP_AFTER_ALL_BANS: Final = 1 << 60
_TOURNAMENT_ENTRANTS: Final = 2


@kernel
def local_search(
    workspace: Workspace, population: Population, row: int, memory: MoveMemory
) -> None:
    """Decode a row's keys, then make the move with the best estimate for as long as that gains."""
    evaluate(workspace, population, row)
    while has_budget(workspace):
        rank_moves(workspace, population, row, memory, _STEP_AFTER_ALL_BANS)
        cost = apply_move(workspace, population, row, memory.best[0])
        if cost >= population.costs[row]:
            return
        population.costs[row] = cost
        list_to_keys(workspace, population, row)


@kernel
def tabu_search(
    workspace: Workspace, population: Population, memory: MoveMemory, tenure: int, patience: float
) -> None:
    """Search from row 0, which gets the best, until the share `patience` brings no gain.

    Each step makes one of the two best moves. The operation may then not leave its old machine
    again for `tenure` steps, unless all moves are tabu.
    """
    control = workspace.control[0]
    evaluate(workspace, population, 0)
    copy_individual(population, 0, CHILD)
    step = 0
    gained_at = control.spent
    while has_budget(workspace) and control.spent - gained_at < patience:
        step += 1
        rank_moves(workspace, population, CHILD, memory, step)
        has_two_free_moves = memory.best[1].estimate < TABU_PENALTY
        move = memory.best[draw_below(workspace, 2) if has_two_free_moves else 0]
        if move.estimate == np.inf:
            return
        memory.banned_until[population.options[CHILD, move.operation]] = step + tenure
        cost = apply_move(workspace, population, CHILD, move)
        if cost == np.inf:
            # A step must count against the budget even if its move made a cycle.
            evaluate_list(workspace, population.sequences[CHILD], population.options[CHILD])
        elif cost < population.costs[0]:
            gained_at = control.spent
            population.costs[CHILD] = cost
            list_to_keys(workspace, population, CHILD)
            copy_individual(population, CHILD, 0)


@kernel
def perturb(workspace: Workspace, population: Population, row: int, keys: int) -> None:
    """Draw so many of a row's keys anew."""
    for _ in range(keys):
        key = draw_uniform(workspace)
        index = draw_below(workspace, population.keys.shape[1])
        population.keys[row, index] = key


@kernel
def iterated_local_search(
    workspace: Workspace, population: Population, memory: MoveMemory, keys: int
) -> None:
    """Perturb so many keys of row 0, search from there, and keep the result if it is no worse."""
    while has_budget(workspace):
        copy_individual(population, 0, CHILD)
        perturb(workspace, population, CHILD, keys)
        local_search(workspace, population, CHILD, memory)
        if population.costs[CHILD] <= population.costs[0]:
            copy_individual(population, CHILD, 0)


@kernel
def differential_evolution(
    workspace: Workspace, population: Population, memory: MoveMemory, zeta: float, crossover: float
) -> None:
    """Give each row in turn a challenger, which has some keys mixed from three other rows.

    A mixed key is one row's, plus `zeta` times the difference of the other two. One key is always
    mixed, and each other with the chance `crossover`.
    """
    size = size_of(population)
    keys = population.keys
    row = 0
    while has_budget(workspace):
        base, plus, minus = _three_other_rows(workspace, size, row)
        copy_individual(population, row, CHILD)
        always_mixed = draw_below(workspace, keys.shape[1])
        indices = range(keys.shape[1]) if crossover else range(always_mixed, always_mixed + 1)
        for index in indices:
            if index == always_mixed or happens(workspace, crossover):
                key = keys[base, index] + zeta * (keys[plus, index] - keys[minus, index])
                keys[CHILD, index] = min(_LARGEST_KEY, max(0.0, key))
        local_search(workspace, population, CHILD, memory)
        if population.costs[CHILD] < population.costs[row]:
            copy_individual(population, CHILD, row)
        row = (row + 1) % size


@inline
def _three_other_rows(workspace: Workspace, size: int, row: int) -> tuple[int, int, int]:
    while True:
        first = draw_below(workspace, size)
        second = draw_below(workspace, size)
        third = draw_below(workspace, size)
        if row not in (first, second, third) and first not in (second, third) and second != third:
            return first, second, third


@kernel
def generational_ga(
    workspace: Workspace, population: Population, memory: MoveMemory, mutation: float
) -> None:
    """Evolve, with a local search from each child. `mutation` is the chance of one new key.

    The second half of the rows is for the next generation.
    """
    size = size_of(population) // 2
    while has_budget(workspace):
        for row in range(size):
            if row % 2 == 0:
                _uniform_crossover(workspace, population, size)
            copy_individual(population, SIBLING if row % 2 else CHILD, size + row)
            new_keys = 1 if happens(workspace, mutation) else 0
            perturb(workspace, population, size + row, new_keys)
            local_search(workspace, population, size + row, memory)
        # The best parent takes the worst child's place, if it beats all of the children.
        copy_individual(population, best_row(population, size), CHILD)
        for row in range(size):
            copy_individual(population, size + row, row)
        if population.costs[CHILD] < population.costs[best_row(population, size)]:
            copy_individual(population, CHILD, worst_row(population, size))


@inline
def _uniform_crossover(workspace: Workspace, population: Population, size: int) -> None:
    """Deal each key of two parents out to CHILD and SIBLING, at random."""
    keys = population.keys
    one = select(workspace, population, size, TOURNAMENT, _TOURNAMENT_ENTRANTS)
    other = select(workspace, population, size, TOURNAMENT, _TOURNAMENT_ENTRANTS)
    for index in range(keys.shape[1]):
        is_straight = draw_below(workspace, 2) == 1
        keys[CHILD, index] = keys[one if is_straight else other, index]
        keys[SIBLING, index] = keys[other if is_straight else one, index]
