"""The genetic algorithm of Witsen (2019), section 4.1."""

from optimizer.baselines.common.evaluation import evaluate
from optimizer.baselines.common.permutations import pmx, shift
from optimizer.baselines.common.selection import cuts, extreme
from optimizer.baselines.common.workspace import (
    CHILD,
    TASK_KEYS,
    Bench,
    Population,
    copy_individual,
    running,
    size_of,
)
from optimizer.compiled.jit import Records, inline, kernel
from optimizer.compiled.lookups import options_of
from optimizer.compiled.random_numbers import below, uniform


@kernel
def one_child_ga(bench: Bench, population: Population, all_settings: Records) -> bool:
    """Return True when the child is to get a local search.

    The caller then sets the child's cost, and calls again.
    """
    state, settings, size = bench.state[0], all_settings[0], size_of(population)
    costs = population.costs
    while running(bench) and settings.stalled < settings.patience:
        best = costs[extreme(population, size, False)]
        if not settings.pending:
            _one_child(bench, population, below(state, size), below(state, size))
            if evaluate(bench, population, CHILD) >= best:
                if uniform(state) < settings.mutation:
                    _mutate_tasks(bench, population, settings.mutated_share)
                    evaluate(bench, population, CHILD)
                if uniform(state) < settings.local_search and running(bench):
                    settings.pending = True
                    return True
        settings.pending = False
        settings.stalled = 0 if costs[CHILD] < best else settings.stalled + 1
        if costs[CHILD] < costs[extreme(population, size, True)]:
            one, other = below(state, size), below(state, size)
            copy_individual(population, CHILD, one if costs[one] > costs[other] else other)
    return False


@inline
def _one_child(bench: Bench, population: Population, one: int, other: int) -> None:
    keys, items = population.keys, population.items
    first, end = cuts(bench, len(bench.first_tasks))
    if bench.state[0].decoder == TASK_KEYS:
        for index in range(len(bench.first_tasks)):
            keys[CHILD, index] = keys[other if first <= index < end else one, index]
    else:
        pmx(items[other], items[one], items[CHILD], first, end, bench.marks)


@inline
def _mutate_tasks(bench: Bench, population: Population, share: float) -> None:
    state, count = bench.state[0], len(bench.first_tasks)
    if state.decoder != TASK_KEYS:
        first, end = cuts(bench, count)
        shift(population.items[CHILD], end - 1, min(first + 1, end - 1))
        return
    for _ in range(max(1, round(share * count))):
        index = below(state, count)
        choices = len(options_of(bench.flat, bench.first_tasks[index]))
        choice = (int(population.keys[CHILD, index]) + 1 + below(state, choices - 1)) % choices
        population.keys[CHILD, index] = choice + uniform(state)
