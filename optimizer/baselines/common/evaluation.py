"""Evaluates an individual with the workspace's decoder, and counts that against the budget.

Once the budget is spent, nothing is decoded and every cost is infinite. So a search needs no
test of its own inside a step: it just finds nothing better.
"""

import numpy as np

from optimizer.baselines.common.decoders.by_order import decode_by_order
from optimizer.baselines.common.decoders.by_stage import decode_by_stage
from optimizer.baselines.common.decoders.first_stage import decode_from_first_stage
from optimizer.baselines.common.decoders.operation_keys import keys_to_list
from optimizer.baselines.common.decoders.operation_list import decode_list
from optimizer.baselines.common.placing import clear, measure
from optimizer.baselines.common.population import (
    BY_ORDER,
    FIFO_OR_PERMUTATION,
    FIRST_STAGE_KEYS,
    FIRST_STAGE_PERMUTATION,
    OPERATION_KEYS,
    TASK_LISTS,
    Population,
)
from optimizer.baselines.common.workspace import Workspace, has_budget
from optimizer.compiled.jit import inline, kernel, routine
from optimizer.compiled.records import Ints
from optimizer.model.measures import Floats


@inline
def _begin_evaluation(workspace: Workspace) -> None:
    control = workspace.control[0]
    control.evaluations += 1
    if control.most_evaluations:
        # The maximum keeps the infinity that Ctrl-C may just have written.
        control.spent = max(control.spent, control.evaluations / control.most_evaluations)
    clear(workspace)


@kernel
def evaluate_part(workspace: Workspace, population: Population, row: int, size: int) -> float:
    """Return the cost of an individual. Of a permutation of orders, only the first `size` count."""
    if not has_budget(workspace):
        return np.inf
    _begin_evaluation(workspace)
    decoder = workspace.control[0].decoder
    if decoder == BY_ORDER:
        decode_by_order(workspace, population, row, size)
    elif decoder in (FIRST_STAGE_PERMUTATION, FIRST_STAGE_KEYS):
        decode_from_first_stage(workspace, population, row)
    elif decoder in (TASK_LISTS, OPERATION_KEYS):
        if decoder == OPERATION_KEYS:
            keys_to_list(workspace, population, row)
        decode_list(workspace, population.sequences[row], population.options[row])
    else:
        decode_by_stage(workspace, population.items[row, :size], by_arrival=True)
    cost = measure(workspace)
    if decoder == FIFO_OR_PERMUTATION:
        clear(workspace)
        decode_by_stage(workspace, population.items[row, :size], by_arrival=False)
        cost = min(cost, measure(workspace))
    return cost


@inline
def evaluate(workspace: Workspace, population: Population, row: int) -> float:
    """Set and return the cost of a whole individual."""
    cost = evaluate_part(workspace, population, int(row), population.items.shape[1])
    population.costs[row] = cost
    return cost


@routine
def evaluate_list(workspace: Workspace, sequence: Ints, options: Ints) -> float:
    """Return the cost of a list of all operations on these options, whatever the decoder."""
    if not has_budget(workspace):
        return np.inf
    _begin_evaluation(workspace)
    decode_list(workspace, sequence, options)
    return measure(workspace)


@inline
def evaluate_point(
    workspace: Workspace, population: Population, row: int, size: int, axes: Ints, point: Floats
) -> None:
    """Put in `point` some measures of a row's first `size` orders: those at `axes` in MEASURES."""
    is_decoded = evaluate_part(workspace, population, row, size) < np.inf
    for index in range(len(axes)):
        point[index] = workspace.measures[axes[index]] if is_decoded else np.inf
