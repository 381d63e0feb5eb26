"""The genetic algorithm of Jungwattanakit et al. (2008), section 6.

Parents and their offspring form one pool, from which the next generation is drawn.
"""

from typing import Final

from optimizer.baselines.common.evaluation import evaluate
from optimizer.baselines.common.mutations import mutate
from optimizer.baselines.common.permutations import opx, pmx
from optimizer.baselines.common.population import Population, copy_individual, size_of
from optimizer.baselines.common.selection import best_row, random_stretch
from optimizer.baselines.common.workspace import (
    Workspace,
    draw_below,
    draw_uniform,
    happens,
    has_budget,
)
from optimizer.compiled.jit import inline, kernel
from optimizer.compiled.records import Record

ROWS_PER_PARENT: Final = 4
"""The rows hold the parents, up to twice as many offspring, and then the survivors."""


class PooledGaSettings(Record):
    crossover: float  # The chance that a pair of parents has two children.
    mutation: float  # The chance that a parent adds a mutant of itself.
    mutation_kind: int  # One of the kinds in `mutations`.
    uses_pmx: bool  # Whether the crossover is PMX, or else OPX.


@kernel
def pooled_ga(workspace: Workspace, population: Population, settings: PooledGaSettings) -> None:
    """Evolve until the budget is spent."""
    parents = size_of(population) // ROWS_PER_PARENT
    while has_budget(workspace):
        pool = parents
        # Survivors are drawn at random, so neighbours make random pairs.
        for row in range(0, parents - 1, 2):
            if happens(workspace, settings.crossover):
                _cross(workspace, population, settings, row, pool)
                pool += 2
        for row in range(parents):
            if happens(workspace, settings.mutation):
                copy_individual(population, row, pool)
                mutate(workspace, population, pool, settings.mutation_kind)
                pool += 1
        for row in range(parents, pool):
            evaluate(workspace, population, row)
        _choose_survivors(workspace, population, parents, pool)


@inline
def _cross(
    workspace: Workspace,
    population: Population,
    settings: PooledGaSettings,
    parent_row: int,
    child_row: int,
) -> None:
    """Cross two neighbouring rows into two others."""
    one = population.items[parent_row]
    other = population.items[parent_row + 1]
    child = population.items[child_row]
    sibling = population.items[child_row + 1]
    first, end = random_stretch(workspace, len(one))
    if settings.uses_pmx:
        pmx(one, other, child, first, end, workspace.marks)
        pmx(other, one, sibling, first, end, workspace.marks)
    else:
        opx(one, other, child, sibling, first, end, workspace.marks)


@inline
def _choose_survivors(
    workspace: Workspace, population: Population, parents: int, pool: int
) -> None:
    """Make the best of the first `pool` rows a parent, and draw the other parents by roulette."""
    costs = population.costs
    best = best_row(population, pool)
    first_survivor = (ROWS_PER_PARENT - 1) * parents
    for row in range(parents):
        chosen = draw_below(workspace, pool) if row else best
        # Rejection sampling on the fitness 1 / (cost + 1), which never rejects the best.
        while draw_uniform(workspace) * (costs[chosen] + 1) > costs[best] + 1:
            chosen = draw_below(workspace, pool)
        copy_individual(population, chosen, first_survivor + row)
    for row in range(parents):
        copy_individual(population, first_survivor + row, row)
