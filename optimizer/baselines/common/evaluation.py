"""Evaluates an individual with the workspace's decoder, and counts that against the budget."""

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
    Population,
    Workspace,
    running,
)
from optimizer.compiled.jit import inline, kernel, routine
from optimizer.compiled.records import Ints


@inline
def _begin(workspace: Workspace) -> bool:
    state = workspace.control[0]
    if not running(workspace):
        return False
    state.evaluations += 1
    if state.most_evaluations:
        state.spent = max(state.spent, state.evaluations / state.most_evaluations)
    clear(workspace)
    return True


@kernel
def evaluate_part(workspace: Workspace, population: Population, row: int, size: int) -> float:
    """Return the cost of an individual's first `size` items, or infinity once time is up."""
    if not _begin(workspace):
        return np.inf
    decoder = workspace.control[0].decoder
    if decoder == BY_ORDER:
        order_by_order(workspace, population, row, size)
    elif decoder <= MDDR:
        stage_by_stage(workspace, population.items[row, :size], 0, True)
    elif decoder <= TASK_KEYS:
        first_tasks_then_stages(workspace, population, row)
    else:
        if decoder == OPERATION_KEYS:
            keys_to_list(workspace, population, row)
        in_list_order(workspace, population.sequences[row], population.options[row])
    cost = measure(workspace)
    if decoder == FIFO_OR_PERMUTATION:
        clear(workspace)
        stage_by_stage(workspace, population.items[row, :size], 0, False)
        cost = min(cost, measure(workspace))
    return cost


@inline
def evaluate(workspace: Workspace, population: Population, row: int) -> float:
    population.costs[row] = evaluate_part(
        workspace, population, int(row), population.items.shape[1]
    )
    return float(population.costs[row])


@routine
def evaluate_list(workspace: Workspace, sequence: Ints, options: Ints) -> float:
    if not _begin(workspace):
        return np.inf
    in_list_order(workspace, sequence, options)
    return measure(workspace)
