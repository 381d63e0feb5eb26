"""A linear program whose constraints all say `later - earlier >= gap`.

Such a program is the dual of a min-cost flow, which solves far faster than a general one.
"""

from typing import Final

import numpy as np
from numpy.typing import ArrayLike

from optimizer.compiled.jit import kernel
from optimizer.compiled.records import Ints

TIME_ZERO: Final = 0
"""The event that every program has, at time 0."""

_PRICE_STEPS = 1e6
"""The flow solver takes whole numbers, so prices are rounded to this many steps."""


class DifferenceProgram:
    """Finds the times of events that give the least sum of price times time."""

    def __init__(self) -> None:
        self._prices = [np.zeros(1)]
        self._arcs: list[tuple[Ints, ...]] = []

    def add_events(self, prices: ArrayLike) -> Ints:
        """Add an event for each price, and return their numbers."""
        first = sum(map(len, self._prices))
        added = np.atleast_1d(np.asarray(prices, float))
        self._prices.append(added)
        return np.arange(first, first + len(added))

    def require(self, earlier: ArrayLike, later: ArrayLike, gap: ArrayLike) -> None:
        """Require that `later` is at least `gap` after `earlier`. The three are broadcast."""
        columns = np.broadcast_arrays(earlier, later, gap)
        self._arcs.append(tuple(np.asarray(column, np.int64).ravel() for column in columns))

    def solve(self) -> Ints | None:
        """Return the earliest optimal times, or None if nothing has a price or the gaps clash."""
        # Only objectives that reward waiting need OR-Tools, which is slow to import.
        from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

        prices = np.concatenate(self._prices)
        if not prices.any():
            return None
        demands = np.round(prices * (_PRICE_STEPS / np.abs(prices).max())).astype(np.int64)
        demands[TIME_ZERO] = -demands.sum()
        tails, heads, gaps = map(np.concatenate, zip(*self._arcs, strict=True))
        flow = SimpleMinCostFlow()
        capacities = np.full(len(tails), np.abs(demands).sum())
        arcs = flow.add_arcs_with_capacity_and_unit_cost(tails, heads, capacities, -gaps)
        flow.set_nodes_supplies(np.arange(len(demands)), -demands)
        if flow.solve() != flow.OPTIMAL:
            return None
        # A constraint that carries flow is tight at the optimum, so it holds both ways.
        tight = flow.flows(arcs) > 0
        return _earliest_times(
            len(demands),
            tails=np.concatenate((tails, heads[tight])),
            heads=np.concatenate((heads, tails[tight])),
            gaps=np.concatenate((gaps, -gaps[tight])),
        )


def _earliest_times(count: int, tails: Ints, heads: Ints, gaps: Ints) -> Ints | None:
    by_tail = np.argsort(tails, kind="stable")
    first_arcs = np.searchsorted(tails[by_tail], np.arange(count + 1))
    times = np.zeros(count, np.int64)
    queue = np.arange(count)
    queued = np.ones(count, np.int64)
    consistent = _longest_paths(first_arcs, heads[by_tail], gaps[by_tail], times, queue, queued)
    return times if consistent else None


@kernel
def _longest_paths(
    first_arcs: Ints, heads: Ints, gaps: Ints, times: Ints, queue: Ints, queued: Ints
) -> bool:
    """Bellman-Ford, with all events in a circular queue. Return False on a positive cycle."""
    count = len(times)
    taken = 0
    added = count
    while taken < added < count * count + 2:
        event = queue[taken % count]
        taken += 1
        queued[event] = 0
        for arc in range(first_arcs[event], first_arcs[event + 1]):
            head = heads[arc]
            if times[event] + gaps[arc] > times[head]:
                times[head] = times[event] + gaps[arc]
                if not queued[head]:
                    queue[added % count] = head
                    queued[head] = 1
                    added += 1
        if times[TIME_ZERO]:
            return False
    return taken == added
