"""The genetic algorithm of Witsen (2019), section 4.1."""

from optimizer.baselines.common.evaluation import evaluate
from optimizer.baselines.common.permutations import pmx, shift
from optimizer.baselines.common.selection import cuts, extreme
from optimizer.baselines.common.workspace import (
    CHILD,
    TASK_KEYS,
    Population,
    Workspace,
    copy_individual,
    running,
    size_of,
)
from optimizer.compiled.jit import Records, inline, kernel
from optimizer.compiled.lookups import options_of
from optimizer.compiled.random_numbers import below, uniform


@kernel
def one_child_ga(workspace: Workspace, population: Population, all_settings: Records) -> bool:
    """Return True when the child is to get a local search.

    The caller then sets the child's cost, and calls again.
    """
    state, settings, size = workspace.control[0], all_settings[0], size_of(population)
    costs = population.costs
    while running(workspace) and settings.stalled < settings.patience:
        best = costs[extreme(population, size, False)]
        if not settings.pending:
            _one_child(workspace, population, below(state, size), below(state, size))
            if evaluate(workspace, population, CHILD) >= best:
                if uniform(state) < settings.mutation:
                    _mutate_tasks(workspace, population, settings.mutated_share)
                    evaluate(workspace, population, CHILD)
                if uniform(state) < settings.local_search and running(workspace):
                    settings.pending = True
                    return True
        settings.pending = False
        settings.stalled = 0 if costs[CHILD] < best else settings.stalled + 1
        if costs[CHILD] < costs[extreme(population, size, True)]:
            one, other = below(state, size), below(state, size)
            copy_individual(population, CHILD, one if costs[one] > costs[other] else other)
    return False


@inline
def _one_child(workspace: Workspace, population: Population, one: int, other: int) -> None:
    keys, items = population.keys, population.items
    first, end = cuts(workspace, len(workspace.first_tasks))
    if workspace.control[0].decoder == TASK_KEYS:
        for index in range(len(workspace.first_tasks)):
            keys[CHILD, index] = keys[other if first <= index < end else one, index]
    else:
        pmx(items[other], items[one], items[CHILD], first, end, workspace.marks)


@inline
def _mutate_tasks(workspace: Workspace, population: Population, share: float) -> None:
    state, count = workspace.control[0], len(workspace.first_tasks)
    if state.decoder != TASK_KEYS:
        first, end = cuts(workspace, count)
        shift(population.items[CHILD], end - 1, min(first + 1, end - 1))
        return
    for _ in range(max(1, round(share * count))):
        index = below(state, count)
        choices = len(options_of(workspace.flat, workspace.first_tasks[index]))
        choice = (int(population.keys[CHILD, index]) + 1 + below(state, choices - 1)) % choices
        population.keys[CHILD, index] = choice + uniform(state)
