"""The genetic algorithm of Jungwattanakit et al. (2008), section 6."""

from optimizer.baselines.common.evaluation import evaluate
from optimizer.baselines.common.mutations import mutate
from optimizer.baselines.common.permutations import opx, pmx
from optimizer.baselines.common.selection import cuts, extreme
from optimizer.baselines.common.workspace import (
    Population,
    Workspace,
    copy_individual,
    running,
    size_of,
)
from optimizer.compiled.jit import Records, kernel
from optimizer.compiled.random_numbers import below, uniform


@kernel
def pooled_ga(workspace: Workspace, population: Population, all_settings: Records) -> None:
    """The rows hold the parents, twice as many offspring, and the survivors."""
    state = workspace.control[0]
    settings = all_settings[0]
    size = size_of(population) // 4
    items = population.items
    while running(workspace):
        pool = size
        # Survivors are drawn at random, so neighbours make random pairs.
        for one in range(0, size - 1, 2):
            if uniform(state) < settings.crossover:
                first, end = cuts(workspace, items.shape[1])
                if settings.uses_pmx:
                    pmx(items[one], items[one + 1], items[pool], first, end, workspace.marks)
                    pmx(items[one + 1], items[one], items[pool + 1], first, end, workspace.marks)
                else:
                    child, sibling = items[pool], items[pool + 1]
                    opx(items[one], items[one + 1], child, sibling, first, end, workspace.marks)
                pool += 2
        for row in range(size):
            if uniform(state) < settings.mutation:
                copy_individual(population, row, pool)
                mutate(workspace, population, pool, settings.mutation_kind)
                pool += 1
        for row in range(size, pool):
            evaluate(workspace, population, row)
        best = extreme(population, pool, False)
        for row in range(size):
            chosen = below(state, pool) if row else best
            # Roulette on the fitness 1 / (cost + 1), by rejection.
            while uniform(state) * (population.costs[chosen] + 1) > population.costs[best] + 1:
                chosen = below(state, pool)
            copy_individual(population, chosen, 3 * size + row)
        for row in range(size):
            copy_individual(population, 3 * size + row, row)
