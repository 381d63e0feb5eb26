"""The dispatching rules of Urlings (2010), section 4.4."""

import numpy as np
from numpy.typing import NDArray

from optimizer.jit import Ints, inline, kernel
from optimizer.papers.assignment_rules import assign, visit
from optimizer.papers.bench import Bench
from optimizer.papers.placing import append, clear, measure
from optimizer.search.moves import option_on
from optimizer.search.shop import NONE
from optimizer.search.timing import length, setup_before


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
        for order in range(len(bench.shop.orders)):
            if _is_free(bench, order):
                bench.marks[count], count = order, count + 1
        for stage in range(len(bench.waves.bounds)):
            size = 0
            for order in bench.marks[:count]:
                if visit(bench, stage, order) != NONE:
                    key = priorities[stage, order] - (
                        _mean_setups(bench, stage, order, bench.marks[:count])
                        if counts_setups
                        else 0.0
                    )
                    place, size = size, size + 1
                    while place and bench.numbers[place - 1] > key:
                        bench.queue[place], bench.numbers[place] = (
                            bench.queue[place - 1],
                            bench.numbers[place - 1],
                        )
                        place -= 1
                    bench.queue[place], bench.numbers[place] = order, key
            for place in range(size):
                number = visit(bench, stage, bench.queue[place])
                append(
                    bench, number, assign(bench, number, rule, stage, bench.queue[place + 1 : size])
                )
    return measure(bench)


@inline
def _is_free(bench: Bench, order: int) -> bool:
    number = bench.shop.orders[order].first_operation
    operation, free = bench.shop.operations[number], bench.times[number].end == NONE
    for feeder in bench.shop.links[operation.first_predecessor : operation.end_predecessor]:
        free = free and bench.times[feeder].end != NONE
    return bool(free)


@inline
def _mean_setups(bench: Bench, first_stage: int, order: int, others: Ints) -> float:
    """Return the sum, over the order's remaining stages, of its mean setup into the other
    orders.
    """
    shop, total = bench.shop, 0.0
    for stage in range(first_stage, len(bench.waves.bounds)):
        number, setups, pairs = visit(bench, stage, order), 0, 0
        for other in others if number != NONE else others[:0]:
            following = visit(bench, stage, other)
            if other != order and following != NONE:
                for own in shop.options[
                    shop.operations[number].first_option : shop.operations[number].end_option
                ]:
                    theirs = option_on(shop, following, own.machine)
                    if theirs != NONE:
                        setups, pairs = (
                            setups + length(setup_before(shop, own.kind, shop.options[theirs])),
                            pairs + 1,
                        )
        total += setups / max(1, pairs)
    return total
