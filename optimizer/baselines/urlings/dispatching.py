"""The dispatching rules of Urlings (2010), section 4.4."""

import numpy as np
from numpy.typing import NDArray

from optimizer.baselines.common.decoders.assignment_rules import assign, visit
from optimizer.baselines.common.placing import append, clear, measure
from optimizer.baselines.common.workspace import Bench
from optimizer.compiled.flat_problem import NONE
from optimizer.compiled.jit import inline, kernel
from optimizer.compiled.lookups import option_on, options_of, predecessor_links
from optimizer.compiled.records import Ints
from optimizer.compiled.timing import setup_before, setup_time


@kernel
def dispatch(
    bench: Bench, priorities: NDArray[np.float64], counts_setups: bool, rule: int
) -> float:
    """Go stage by stage, the lowest of `priorities[stage, order]` first.

    The stages are swept again for the orders that were waiting for others.
    """
    clear(bench)
    while bench.state[0].placed < len(bench.times):
        count = 0
        for order in range(len(bench.flat.orders)):
            if _is_free(bench, order):
                bench.marks[count], count = order, count + 1
        for stage in range(len(bench.groups.bounds)):
            size = _line_up(bench, stage, bench.marks[:count], priorities[stage], counts_setups)
            queue = bench.queue[:size]
            for place in range(size):
                number = visit(bench, stage, queue[place])
                append(bench, number, assign(bench, number, rule, stage, queue[place + 1 :]))
    return measure(bench)


@inline
def _line_up(
    bench: Bench, stage: int, orders: Ints, priorities: NDArray[np.float64], counts_setups: bool
) -> int:
    """Put the orders that visit the stage in `bench.queue` by priority, and count them."""
    queue, keys, size = bench.queue, bench.numbers, 0
    for order in orders:
        if visit(bench, stage, order) == NONE:
            continue
        key = priorities[order]
        if counts_setups:
            key -= _mean_setups(bench, stage, order, orders)
        place, size = size, size + 1
        while place and keys[place - 1] > key:
            queue[place], keys[place] = queue[place - 1], keys[place - 1]
            place -= 1
        queue[place], keys[place] = order, key
    return size


@inline
def _is_free(bench: Bench, order: int) -> bool:
    number = bench.flat.orders[order].first_operation
    free = bench.times[number].end == NONE
    for link in predecessor_links(bench.flat, number):
        feeder = bench.flat.links[link]
        free = free and bench.times[feeder].end != NONE
    return bool(free)


@inline
def _mean_setups(bench: Bench, first_stage: int, order: int, others: Ints) -> float:
    """Return the order's mean setup into the others, summed over its remaining stages."""
    flat, total = bench.flat, 0.0
    for stage in range(first_stage, len(bench.groups.bounds)):
        number, setups, pairs = visit(bench, stage, order), 0, 0
        for other in others:
            following = visit(bench, stage, other)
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
