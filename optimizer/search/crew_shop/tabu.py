"""Tabu search for shops whose crews each do one operation at a time."""

from typing import Final

import numpy as np

from optimizer.compiled.jit import inline, kernel
from optimizer.compiled.random_numbers import below, uniform
from optimizer.compiled.records import Records
from optimizer.search.crew_shop.graph import Graph, Link, load, move, store, trace_critical_path
from optimizer.search.crew_shop.memory import TabuMemory, arc_ban, lift
from optimizer.search.crew_shop.rating import rate_moves
from optimizer.search.crew_shop.shop import Schedule, Shop

_RATED_SHARE: Final = 0.5
"""The share of the critical path that a step rates. More steps repay the moves that are missed."""
_TENURE: Final = 6
"""A broken arc stays banned for between this many steps and twice as many."""
_FREEZE: Final = 2
"""The same for moving an operation again."""


def begin(shop: Shop, graph: Graph, memory: TabuMemory, draft: Schedule) -> Schedule:
    """Time a draft, and return the schedule. The search goes on from there.

    The draft's starts need only rise along each order.
    """
    graph.sequence[:] = np.argsort(draft.starts, kind="stable")
    memory.openings["previous"][:] = np.arange(len(graph.nodes))
    # Skipping ahead lets the bans of an earlier search lapse.
    memory.status[0].step += 2 * _TENURE
    timed = draft.copy()
    _time_first(shop, graph, memory, timed)
    return timed


@kernel
def _time_first(shop: Shop, graph: Graph, memory: TabuMemory, timed: Schedule) -> None:
    status = memory.status[0]
    status.makespan = load(shop, graph, timed.options)
    status.record = status.makespan
    store(graph, timed)


@kernel
def tabu_search(shop: Shop, graph: Graph, memory: TabuMemory, best: Schedule, steps: int) -> None:
    """Go on for a number of steps. `best` gets a schedule that beats the record."""
    status = memory.status[0]
    for _ in range(steps):
        status.step += 1
        status.rating = np.inf
        size = trace_critical_path(shop, graph, status, status.makespan, memory.path)
        for number in memory.path[:size]:
            if uniform(status) < _RATED_SHARE:
                rate_moves(shop, graph, memory, number)
        if status.rating < np.inf:
            _make_move(shop, graph, memory)
        if status.makespan < status.record:
            status.record = status.makespan
            store(graph, best)


@inline
def _make_move(shop: Shop, graph: Graph, memory: TabuMemory) -> None:
    """Make the step's best move, and ban for a while what would undo it."""
    status = memory.status[0]
    number = status.operation
    lift(graph, memory, number)
    until = status.step + _TENURE + below(status, _TENURE + 1)
    _ban_broken_arcs(graph.on_machine, memory, status.machine_previous, until)
    _ban_broken_arcs(graph.on_worker, memory, status.worker_previous, until)
    memory.frozen_until[number] = status.step + _FREEZE + below(status, _FREEZE + 1)
    status.makespan = move(
        shop, graph, number, status.option, status.machine_previous, status.worker_previous
    )


@inline
def _ban_broken_arcs(links: Records[Link], memory: TabuMemory, previous: int, until: int) -> None:
    number = memory.status[0].operation
    old = links[number]
    if previous != old.previous:
        memory.bans[arc_ban(old.anchor, old.previous, number)] = until
        memory.bans[arc_ban(old.anchor, number, old.next)] = until
        memory.bans[arc_ban(links[previous].anchor, previous, links[previous].next)] = until
