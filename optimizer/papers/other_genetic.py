"""The genetic algorithms of Gravdal and Weidemann, of Jungwattanakit et al., and of Witsen."""

import numpy as np
from numpy.typing import NDArray

from optimizer.jit import Record, Records, inline, kernel, routine
from optimizer.papers.bench import (
    CHILD,
    SIBLING,
    TASK_KEYS,
    Bench,
    Population,
    copy_individual,
    running,
    size_of,
)
from optimizer.papers.decoding import evaluate
from optimizer.papers.insertion import insert_best
from optimizer.papers.permutations import (
    distance,
    opx,
    pmx,
    reverse,
    shift,
    similar_order_crossover,
    swap,
)
from optimizer.papers.selection import TOURNAMENT, cuts, extreme, replace_worst, select, shuffle
from optimizer.search.chance import below, uniform

_SJOX, _SBOX, _BCBX, _PMX = range(4)
SHIFT, SWAP, _REVERSAL, _GREEDY = range(4)


@routine
def _mutate(bench: Bench, population: Population, row: int, kind: int) -> None:
    state, items = bench.state[0], population.items[row]
    count = len(items)
    if kind == SHIFT:
        shift(items, below(state, count), below(state, count))
    elif kind == SWAP:
        swap(items, below(state, count), below(state, count))
    elif kind == _REVERSAL:
        size = min(count, max(2, count // 10))
        first = below(state, count - size + 1)
        reverse(items, first, first + size)
    else:
        insert_best(bench, population, row, below(state, count), count, count, count, np.inf)


@routine
def _best_cost_block(bench: Bench, population: Population, donor: int, child: int) -> None:
    """BCBX: move a block of the donor's orders, intact, to its best place in the child."""
    items = population.items[child]
    count, size = len(items), max(1, len(items) // 10)
    first = below(bench.state[0], count - size + 1)
    for order in population.items[donor, first : first + size][::-1]:
        place = 0
        while items[place] != order:
            place += 1
        shift(items, place, 0)
    lowest, best = np.inf, 0
    for place in range(count - size + 1):
        if place:
            shift(items, place + size - 1, place - 1)
        if evaluate(bench, population, child) < lowest:
            lowest, best = population.costs[child], place
    for place in range(count - size, best, -1):
        shift(items, place - 1, place + size - 1)


@kernel
def adaptive_ga(
    bench: Bench, population: Population, all_settings: Records, values: NDArray[np.float64]
) -> None:
    """Gravdal and Weidemann (2022), chapter 6. `values` are the crossovers' learnt rewards."""
    state, settings, size, items, costs = (
        bench.state[0],
        all_settings[0],
        size_of(population),
        population.items,
        population.costs,
    )
    stalled, count = 0, items.shape[1]
    while running(bench):
        record, kind = state.best, _PMX
        one, other = (
            select(bench, population, size, TOURNAMENT, settings.tournament),
            select(bench, population, size, TOURNAMENT, settings.tournament),
        )
        for each in range(_PMX):
            kind = each if values[each] > values[kind] else kind
        kind = below(state, 4) if uniform(state) < settings.epsilon else kind
        first, end = cuts(bench, count)
        for keeper, donor, child in (
            (one, other, CHILD),
            (other, one, SIBLING),
        ):
            copy_individual(population, keeper, child)
            if kind == _BCBX:
                _best_cost_block(bench, population, donor, child)
            elif kind == _PMX:
                pmx(items[keeper], items[donor], items[child], first, end, bench.marks)
            else:
                similar_order_crossover(
                    items[keeper],
                    items[donor],
                    items[child],
                    below(state, count),
                    kind == _SBOX,
                    bench.marks,
                )
            evaluate(bench, population, child)
        reward = max(0.0, min(costs[one], costs[other]) - min(costs[CHILD], costs[SIBLING]))
        values[kind] += settings.alpha * (reward - values[kind])
        for child in (CHILD, SIBLING):
            if uniform(state) < settings.mutation:
                _mutate(bench, population, child, below(state, 4))
                evaluate(bench, population, child)
            if settings.crowding:
                _contest_nearest(bench, population, settings, child)
            else:
                replace_worst(population, child, size)
        stalled = 0 if state.best < record else stalled + 1
        if stalled >= settings.patience:
            _refresh(bench, population, int(settings.replaced * size))
            stalled = 0


@inline
def _contest_nearest(bench: Bench, population: Population, settings: Record, child: int) -> None:
    """Crowding: the child contests the worst of its nearest neighbours, by equation 6.4."""
    size, costs, gaps, rival = size_of(population), population.costs, population.levels, -1
    for row in range(size):
        gaps[row] = distance(
            population.items[row], population.items[child], settings.by_deviation, bench.marks
        )
    for _ in range(min(size, settings.crowding)):
        nearest = int(gaps[:size].argmin())
        rival, gaps[nearest] = (
            nearest if rival < 0 or costs[nearest] > costs[rival] else rival,
            1 << 60,
        )
    ratio, scale = costs[rival] / costs[child], settings.crowding_scale
    chance = (
        0.5
        if ratio == 1
        else ratio / (ratio + scale)
        if ratio > 1
        else scale * ratio / (scale * ratio + 1)
    )
    if uniform(bench.state[0]) < chance:
        copy_individual(population, child, rival)


@inline
def _refresh(bench: Bench, population: Population, count: int) -> None:
    """Replace the worst, half by mutants of survivors and half by random permutations."""
    size, costs = size_of(population), population.costs
    for _ in range(min(count, size - 1)):
        costs[extreme(population, size, True)] = -1
    mutant = True
    for row in range(size):
        if costs[row] < 0:
            survivor = below(bench.state[0], size)
            while costs[survivor] < 0:
                survivor = below(bench.state[0], size)
            copy_individual(population, survivor, row)
            if mutant:
                _mutate(bench, population, row, below(bench.state[0], 4))
            else:
                shuffle(bench, population, row)
            evaluate(bench, population, row)
            mutant = not mutant


@kernel
def pooled_ga(bench: Bench, population: Population, all_settings: Records) -> None:
    """Jungwattanakit et al. (2008), section 6. The rows hold parents, offspring, and survivors."""
    state, settings, size, items = (
        bench.state[0],
        all_settings[0],
        size_of(population) // 4,
        population.items,
    )
    while running(bench):
        pool = size
        # Survivors are drawn at random, so neighbours make random pairs.
        for one in range(0, size - 1, 2):
            if uniform(state) < settings.crossover:
                first, end = cuts(bench, items.shape[1])
                if settings.uses_pmx:
                    pmx(items[one], items[one + 1], items[pool], first, end, bench.marks)
                    pmx(items[one + 1], items[one], items[pool + 1], first, end, bench.marks)
                else:
                    opx(
                        items[one],
                        items[one + 1],
                        items[pool],
                        items[pool + 1],
                        first,
                        end,
                        bench.marks,
                    )
                pool += 2
        for row in range(size):
            if uniform(state) < settings.mutation:
                copy_individual(population, row, pool)
                _mutate(bench, population, pool, settings.mutation_kind)
                pool += 1
        for row in range(size, pool):
            evaluate(bench, population, row)
        best = extreme(population, pool, False)
        for row in range(size):
            chosen = below(state, pool) if row else best
            # Roulette on the fitness 1 / (cost + 1), by rejection.
            while uniform(state) * (population.costs[chosen] + 1) > population.costs[best] + 1:
                chosen = below(state, pool)
            copy_individual(population, chosen, 3 * size + row)
        for row in range(size):
            copy_individual(population, 3 * size + row, row)


@kernel
def one_child_ga(bench: Bench, population: Population, all_settings: Records) -> bool:
    """Witsen (2019), section 4.1. Return True when the child is to get a local search.

    The caller then sets the child's cost, and calls again.
    """
    state, settings, size, costs, child = (
        bench.state[0],
        all_settings[0],
        size_of(population),
        population.costs,
        CHILD,
    )
    while running(bench) and settings.stalled < settings.patience:
        best = costs[extreme(population, size, False)]
        if not settings.pending:
            _one_child(bench, population, below(state, size), below(state, size))
            if evaluate(bench, population, child) >= best:
                if uniform(state) < settings.mutation:
                    _mutate_tasks(bench, population, settings.mutated_share)
                    evaluate(bench, population, child)
                if uniform(state) < settings.local_search and running(bench):
                    settings.pending = True
                    return True
        settings.pending, settings.stalled = (
            False,
            0 if costs[child] < best else settings.stalled + 1,
        )
        if costs[child] < costs[extreme(population, size, True)]:
            one, other = below(state, size), below(state, size)
            copy_individual(population, child, one if costs[one] > costs[other] else other)
    return False


@inline
def _one_child(bench: Bench, population: Population, one: int, other: int) -> None:
    first, end = cuts(bench, len(bench.first_tasks))
    if bench.state[0].decoder == TASK_KEYS:
        for index in range(len(bench.first_tasks)):
            population.keys[CHILD, index] = population.keys[
                other if first <= index < end else one, index
            ]
    else:
        pmx(
            population.items[other],
            population.items[one],
            population.items[CHILD],
            first,
            end,
            bench.marks,
        )


@inline
def _mutate_tasks(bench: Bench, population: Population, share: float) -> None:
    state, count = bench.state[0], len(bench.first_tasks)
    if state.decoder != TASK_KEYS:
        first, end = cuts(bench, count)
        shift(population.items[CHILD], end - 1, min(first + 1, end - 1))
        return
    for _ in range(max(1, round(share * count))):
        index = below(state, count)
        operation = bench.shop.operations[bench.first_tasks[index]]
        choices = operation.end_option - operation.first_option
        choice = (int(population.keys[CHILD, index]) + 1 + below(state, choices - 1)) % choices
        population.keys[CHILD, index] = choice + uniform(state)
