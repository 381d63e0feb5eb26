"""Evaluates an individual with the bench's decoder, and counts that against the budget."""

import numpy as np

from optimizer.baselines.common.decoders.by_stage import (
    first_tasks_then_stages,
    order_by_order,
    stage_by_stage,
)
from optimizer.baselines.common.decoders.operation_list import in_list_order, keys_to_list
from optimizer.baselines.common.placing import clear, measure
from optimizer.baselines.common.workspace import (
    BY_ORDER,
    FIFO_OR_PERMUTATION,
    MDDR,
    OPERATION_KEYS,
    TASK_KEYS,
    Bench,
    Population,
    running,
)
from optimizer.compiled.jit import inline, kernel, routine
from optimizer.compiled.records import Ints


@inline
def _begin(bench: Bench) -> bool:
    state = bench.state[0]
    if not running(bench):
        return False
    state.evaluations += 1
    if state.most_evaluations:
        state.spent = max(state.spent, state.evaluations / state.most_evaluations)
    clear(bench)
    return True


@kernel
def evaluate_part(bench: Bench, population: Population, row: int, size: int) -> float:
    """Return the cost of an individual's first `size` items, or infinity once time is up."""
    if not _begin(bench):
        return np.inf
    decoder = bench.state[0].decoder
    if decoder == BY_ORDER:
        order_by_order(bench, population, row, size)
    elif decoder <= MDDR:
        stage_by_stage(bench, population.items[row, :size], 0, True)
    elif decoder <= TASK_KEYS:
        first_tasks_then_stages(bench, population, row)
    else:
        if decoder == OPERATION_KEYS:
            keys_to_list(bench, population, row)
        in_list_order(bench, population.sequences[row], population.options[row])
    cost = measure(bench)
    if decoder == FIFO_OR_PERMUTATION:
        clear(bench)
        stage_by_stage(bench, population.items[row, :size], 0, False)
        cost = min(cost, measure(bench))
    return cost


@inline
def evaluate(bench: Bench, population: Population, row: int) -> float:
    population.costs[row] = evaluate_part(bench, population, int(row), population.items.shape[1])
    return float(population.costs[row])


@routine
def evaluate_list(bench: Bench, sequence: Ints, options: Ints) -> float:
    if not _begin(bench):
        return np.inf
    in_list_order(bench, sequence, options)
    return measure(bench)
