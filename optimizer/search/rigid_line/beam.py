"""Beam search for a line without buffers, which builds lists of orders from the front.

A list's *profile* is when its last order leaves each machine. The sum of the profile, less the
work done, is the time that machines have stood idle or blocked. The beam keeps the lists that
waste least. Those would use up the orders that fit anywhere, so each order has a *credit* that is
higher the harder it is to fit.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.compiled.jit import inline, kernel
from optimizer.compiled.records import Ints, Record, Records, zeros
from optimizer.search.rigid_line.annealing import copy

Singles = NDArray[np.float32]
"""The beam only ranks lists, and single precision lets the processor rate more at once."""
_LISTS_IN_A_STEP = 256


class Child(Record):
    """A list of the beam with one more order."""

    score: float
    parent: int
    order: int


class Level(NamedTuple):
    """The beam's lists of one length."""

    profiles: Singles  # By list and machine, with a last column of 0.
    earned: Singles  # The credits of each list's orders.
    used: NDArray[np.bool_]  # By list and order.


class Beam:
    """One search, by `times` of machine and order, and the orders' `credits`."""

    def __init__(self, times: Ints, credits: NDArray[np.float64], width: int) -> None:
        self._times = np.ascontiguousarray(times, np.float32)
        self._credits = credits.astype(np.float32)
        self._width = width
        self.sequence = np.zeros(len(credits), np.int64)

    def steps(self) -> Iterator[int]:
        """Yield how many lists each short step has rated. At the end, `sequence` is the best."""
        machines, orders = self._times.shape
        level = self._empty_level()
        spare = self._empty_level()
        heap = zeros(Child, self._width)
        room = np.zeros((2, orders), np.float32)
        history = np.zeros((orders, self._width, 2), np.int32)
        size = 1
        for place in range(orders):
            heap["score"] = np.inf
            for first in range(0, size, _LISTS_IN_A_STEP):
                end = min(size, first + _LISTS_IN_A_STEP)
                _offer_children(self._times, self._credits, level, first, end, heap, room)
                yield end - first
            size = _descend(self._times, self._credits, level, heap, spare, history[place])
            level, spare = spare, level
        node = level.profiles[:size, machines - 1].argmin()
        for place in reversed(range(orders)):
            node, self.sequence[place] = history[place, node]

    def _empty_level(self) -> Level:
        machines, orders = self._times.shape
        return Level(
            profiles=np.zeros((self._width, machines + 1), np.float32),
            earned=np.zeros(self._width, np.float32),
            used=np.zeros((self._width, orders), np.bool_),
        )


@kernel
def _offer_children(
    times: Singles,
    credits: Singles,
    level: Level,
    first: int,
    end: int,
    heap: Records[Child],
    room: Singles,
) -> None:
    """Extend some of a level's lists by each order. The heap keeps the best, its worst on top."""
    scores = room[1]
    for node in range(first, end):
        _rate(times, credits, level, node, room[0], scores)
        for order in range(len(scores)):
            if scores[order] < heap[0].score and not level.used[node, order]:
                _replace_worst(heap, scores[order], node, order)


@kernel
def _descend(
    times: Singles,
    credits: Singles,
    level: Level,
    heap: Records[Child],
    result: Level,
    history: NDArray[np.int32],
) -> int:
    """Make the heap's children the next level, and return how many lists that has.

    `history` gets each new list's parent and last order.
    """
    machines = len(times)
    count = 0
    for child in heap:
        if child.score == np.inf:
            continue
        leaves = level.profiles[child.parent, 0]
        for machine in range(machines):
            is_free = level.profiles[child.parent, machine + 1]
            leaves = max(leaves + times[machine, child.order], is_free)
            result.profiles[count, machine] = leaves
        copy(level.used[child.parent], result.used[count])
        result.used[count, child.order] = True
        result.earned[count] = level.earned[child.parent] + credits[child.order]
        history[count, 0] = child.parent
        history[count, 1] = child.order
        count += 1
    return count


@inline
def _rate(
    times: Singles, credits: Singles, level: Level, node: int, leaves: Singles, scores: Singles
) -> None:
    """Score a list with each order behind it. The inner loops run over orders, in parallel."""
    machines, orders = times.shape
    begins = level.profiles[node, 0]
    earned = level.earned[node]
    for order in range(orders):
        leaves[order] = begins
        scores[order] = -earned - credits[order]
    for machine in range(machines):
        is_free = level.profiles[node, machine + 1]
        own = times[machine]
        for order in range(orders):
            ends = max(leaves[order] + own[order], is_free)
            leaves[order] = ends
            scores[order] += ends


@inline
def _replace_worst(heap: Records[Child], score: float, parent: int, order: int) -> None:
    place = 0
    while 2 * place + 1 < len(heap):
        worse = 2 * place + 1
        if worse + 1 < len(heap):
            worse += heap[worse + 1].score > heap[worse].score
        if heap[worse].score <= score:
            break
        heap[place] = heap[worse]
        place = worse
    heap[place].score = score
    heap[place].parent = parent
    heap[place].order = order
