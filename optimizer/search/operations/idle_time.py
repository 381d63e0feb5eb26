"""Optimal idle time for fixed sequences: Witsen's (2019) timing LP, as a min-cost flow.

The LP has only constraints of the form `later - earlier >= gap`, so it is the dual of a flow
problem. It is exact without calendars, counts of late orders, or several final steps in an order.
Elsewhere it gives a proposal, which the caller times by the real rule and keeps only if better.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from optimizer.compiled.flat_problem import NEEDS_ORDER, NONE, FlatProblem
from optimizer.compiled.jit import kernel
from optimizer.compiled.records import Ints
from optimizer.search.operations.state import SearchState

_ZERO = 0
_PRICE_STEPS = 1e6


class _Program:
    """Minimise the sum of price * time over events, with event 0 at time 0."""

    def __init__(self) -> None:
        self._prices = [np.zeros(1)]
        self._arcs: list[tuple[Ints, ...]] = []

    def events(self, prices: ArrayLike) -> Ints:
        first = sum(map(len, self._prices))
        self._prices.append(np.atleast_1d(np.asarray(prices, float)))
        return np.arange(first, first + len(self._prices[-1]))

    def require(self, earlier: ArrayLike, later: ArrayLike, gap: ArrayLike) -> None:
        arrays = np.broadcast_arrays(earlier, later, gap)
        self._arcs.append(tuple(np.asarray(each, np.int64).ravel() for each in arrays))

    def solve(self) -> Ints | None:
        """Return the earliest optimal times, or None where the constraints clash."""
        from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

        prices = np.concatenate(self._prices)
        if not prices.any():
            return None
        demands = np.round(prices * (_PRICE_STEPS / np.abs(prices).max())).astype(np.int64)
        demands[_ZERO] = -demands.sum()
        tails, heads, gaps = (np.concatenate(part) for part in zip(*self._arcs, strict=True))
        flow = SimpleMinCostFlow()
        capacities = np.full(len(tails), np.abs(demands).sum())
        arcs = flow.add_arcs_with_capacity_and_unit_cost(tails, heads, capacities, -gaps)
        flow.set_nodes_supplies(np.arange(len(demands)), -demands)
        if flow.solve() != flow.OPTIMAL:
            return None
        # A constraint that carries flow is tight at the optimum, so it holds both ways.
        tight = flow.flows(arcs) > 0
        tails, heads = np.concatenate((tails, heads[tight])), np.concatenate((heads, tails[tight]))
        gaps = np.concatenate((gaps, -gaps[tight]))
        order = np.argsort(tails, kind="stable")
        edges = np.searchsorted(tails[order], np.arange(len(demands) + 1))
        times, queue, queued = (np.zeros(len(demands), np.int64) for _ in range(3))
        consistent = _longest_paths(edges, heads[order], gaps[order], times, queue, queued)
        return times if consistent else None


@kernel
def _longest_paths(
    edges: Ints, heads: Ints, gaps: Ints, times: Ints, queue: Ints, queued: Ints
) -> bool:
    """Bellman-Ford with a queue, from all times 0. Return False on a positive cycle."""
    count = len(times)
    for event in range(count):
        queue[event], queued[event] = event, 1
    taken, added = 0, count
    while taken < added < count * count + 2:
        event = queue[taken % count]
        taken, queued[event] = taken + 1, 0
        for arc in range(edges[event], edges[event + 1]):
            head = heads[arc]
            if times[event] + gaps[arc] > times[head]:
                times[head] = times[event] + gaps[arc]
                if not queued[head]:
                    queue[added % count], queued[head] = head, 1
                    added += 1
        if times[_ZERO]:
            return False
    return taken == added


def expected_seconds(operations: int) -> float:
    """Return roughly how long `optimal_targets` takes, so that a search can leave time for it."""
    return 0.002 + 0.6 * math.pow(operations / 8000, 1.7)


def optimal_targets(flat: FlatProblem, state: SearchState) -> Ints | None:
    """Return the best completion for each order, given a timed schedule's sequences."""
    settings, orders, operations = flat.settings[0], flat.orders, flat.operations
    count = len(operations)
    slots, late = state.slots[:count], state.late[:count]
    options = flat.options[slots["option"]]
    # Stops are taken to stay where they are now, as part of the durations that they stretch.
    duration = late["end"] - late["start"]
    setup = late["start"] - late["begin"]
    waiting = np.where(slots["setup"] >= NEEDS_ORDER, setup, 0)
    handover = np.where(options["handover"] == options["time"], duration, options["handover"])

    program = _Program()
    starts = program.events(np.zeros(count))
    program.require(_ZERO, starts, state.early["start"][:count])
    fixed = operations["fixed_start"] != NONE
    program.require(starts[fixed], _ZERO, -late["start"][fixed])
    followers = np.flatnonzero(slots["previous"] < count)
    leaders = slots["previous"][followers]
    program.require(starts[leaders], starts[followers], duration[leaders] + setup[followers])
    fed = np.repeat(
        np.arange(count), operations["end_predecessor"] - operations["first_predecessor"]
    )
    feeders = flat.links[: len(fed)]
    gaps = np.maximum(
        handover[feeders] + options["lag"][feeders] + waiting[fed],
        duration[feeders] - duration[fed],
    )
    program.require(starts[feeders], starts[fed], gaps)

    weight, owner, has_due = orders["weight"], operations["order"], orders["has_due"]
    early_price = settings["total_earliness"] * weight * has_due
    in_shop_price = settings["total_time_in_shop"] * weight
    completions = program.events(settings["total_flow_time"] * weight + in_shop_price - early_price)
    closing = np.flatnonzero(operations["closes_order"])
    program.require(starts[closing], completions[owner[closing]], duration[closing])
    # A completion must not drift past the work, or earliness would vanish on paper alone.
    last = closing[np.lexsort((late["end"][closing], owner[closing]))]
    last = last[np.append(owner[last][1:] != owner[last][:-1], True)]
    floor = orders["earliest_completion"]
    drift = np.maximum(0, floor - late["end"][last])
    program.require(completions, starts[last], -duration[last] - drift)
    program.require(_ZERO, completions, floor)

    first_starts = program.events(-in_shop_price * (orders["started"] > late["end"].max()))
    opening = np.flatnonzero(operations["opens_order"])
    program.require(first_starts[owner[opening]], starts[opening], 0)
    due = np.floor(orders["due"][has_due])
    overdue = program.events((settings["total_tardiness"] * weight + early_price)[has_due])
    program.require(completions[has_due], overdue, 0)
    program.require(_ZERO, overdue, due)
    program.require(completions, program.events(settings["makespan"]), 0)
    program.require(completions[has_due], program.events(settings["max_tardiness"]), -due)
    if settings["tardy_orders"]:
        on_time = state.outcomes["completion"][has_due] <= due
        program.require(completions[has_due][on_time], _ZERO, -due[on_time])
    # Rounded prices can make endless delay look like a gain, so there is a last instant.
    horizon = max(due.max(initial=0), late["end"].max()) + (duration + setup + options["lag"]).sum()
    program.require(completions, _ZERO, -horizon)
    times = program.solve()
    return None if times is None else times[completions]
