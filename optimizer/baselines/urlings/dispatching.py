"""The dispatching rules of Urlings (2010), section 4.4."""

import numpy as np
from numpy.typing import NDArray

from optimizer.baselines.common.decoders.assignment_rules import assign, visit
from optimizer.baselines.common.placing import append, clear, measure
from optimizer.baselines.common.workspace import Workspace
from optimizer.compiled.flat_problem import NONE
from optimizer.compiled.jit import inline, kernel
from optimizer.compiled.lookups import option_on, options_of, predecessor_links
from optimizer.compiled.records import Ints
from optimizer.compiled.timing import setup_before, setup_time


@kernel
def dispatch(
    workspace: Workspace, priorities: NDArray[np.float64], counts_setups: bool, rule: int
) -> float:
    """Go stage by stage, the lowest of `priorities[stage, order]` first.

    The stages are swept again for the orders that were waiting for others.
    """
    clear(workspace)
    while workspace.control[0].placed < len(workspace.times):
        count = 0
        for order in range(len(workspace.flat.orders)):
            if _is_free(workspace, order):
                workspace.marks[count], count = order, count + 1
        for stage in range(len(workspace.groups.bounds)):
            size = _line_up(
                workspace, stage, workspace.marks[:count], priorities[stage], counts_setups
            )
            queue = workspace.queue[:size]
            for place in range(size):
                number = visit(workspace, stage, queue[place])
                append(
                    workspace, number, assign(workspace, number, rule, stage, queue[place + 1 :])
                )
    return measure(workspace)


@inline
def _line_up(
    workspace: Workspace,
    stage: int,
    orders: Ints,
    priorities: NDArray[np.float64],
    counts_setups: bool,
) -> int:
    """Put the orders that visit the stage in `workspace.queue` by priority, and count them."""
    queue, keys, size = workspace.queue, workspace.numbers, 0
    for order in orders:
        if visit(workspace, stage, order) == NONE:
            continue
        key = priorities[order]
        if counts_setups:
            key -= _mean_setups(workspace, stage, order, orders)
        place, size = size, size + 1
        while place and keys[place - 1] > key:
            queue[place], keys[place] = queue[place - 1], keys[place - 1]
            place -= 1
        queue[place], keys[place] = order, key
    return size


@inline
def _is_free(workspace: Workspace, order: int) -> bool:
    number = workspace.flat.orders[order].first_operation
    free = workspace.times[number].end == NONE
    for link in predecessor_links(workspace.flat, number):
        feeder = workspace.flat.links[link]
        free = free and workspace.times[feeder].end != NONE
    return bool(free)


@inline
def _mean_setups(workspace: Workspace, first_stage: int, order: int, others: Ints) -> float:
    """Return the order's mean setup into the others, summed over its remaining stages."""
    flat, total = workspace.flat, 0.0
    for stage in range(first_stage, len(workspace.groups.bounds)):
        number, setups, pairs = visit(workspace, stage, order), 0, 0
        for other in others:
            following = visit(workspace, stage, other)
            if other == order or number == NONE or following == NONE:
                continue
            for option in options_of(flat, number):
                own = flat.options[option]
                theirs = option_on(flat, following, own.machine)
                if theirs != NONE:
                    setups += setup_time(setup_before(flat, own.setup_class, flat.options[theirs]))
                    pairs += 1
        total += setups / max(1, pairs)
    return total
