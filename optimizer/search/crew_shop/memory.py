"""What the tabu search keeps beside the graph: its bans, its path and its best move."""

from typing import Final, NamedTuple

import numpy as np

from optimizer.compiled.jit import inline
from optimizer.compiled.random_numbers import RandomState
from optimizer.compiled.records import Ints, Record, Records, zeros
from optimizer.search.crew_shop.graph import Graph, unlink

_BAN_SLOTS: Final = 1 << 13


class TabuStatus(RandomState):
    step: int  # How many steps have been made. Bans end at a step.
    makespan: int  # The present plan's.
    record: int  # The lowest makespan since the beginning.

    # The best move of this step.
    rating: float  # The longest path through the operation afterwards, with the price of its work.
    operation: int
    option: int
    machine_previous: int
    worker_previous: int

    # For the operation that is being rated.
    visit: int  # How many have been rated so far.
    arrival: int
    rest: int


class Opening(Record):
    """What a resource offers the operation that is being rated."""

    visit: int  # The visit that this holds for.
    previous: int  # The last node there that ends by the arrival. The next search begins at it.
    shortest: int  # The least head plus tail of any place there.


class TabuMemory(NamedTuple):
    status: Records[TabuStatus]
    bans: Ints  # By a hash of an arc, the step until which it is banned. Clashes do no harm.
    frozen_until: Ints  # By operation, the step until which it may not move again.
    openings: Records[Opening]  # By anchor.
    path: Ints  # A critical path, from its end back to its start.


def blank_memory(graph: Graph) -> TabuMemory:
    return TabuMemory(
        status=zeros(TabuStatus),
        bans=np.zeros(_BAN_SLOTS, np.int64),
        frozen_until=np.zeros_like(graph.sequence),
        openings=zeros(Opening, len(graph.nodes)),
        path=np.zeros_like(graph.sequence),
    )


@inline
def arc_ban(anchor: int, first: int, second: int) -> int:
    """Return the place in `bans` for putting `first` just before `second` in a ring."""
    return (first * 40503 + second * 9973 + anchor * 4099) & (_BAN_SLOTS - 1)


@inline
def lift(graph: Graph, memory: TabuMemory, number: int) -> None:
    """Take an operation out of both its rings, and leave no opening that points to it."""
    for links in (graph.on_machine, graph.on_worker):
        unlink(links, number)
        memory.openings[links[number].anchor].previous = links[number].previous
