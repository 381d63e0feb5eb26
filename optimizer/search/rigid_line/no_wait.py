"""A line without waits, as an asymmetric travelling salesman problem (Wismer, 1972).

The distance from one order to the next is the least time between their starts. One more order, with
no work, closes the tour, whose length is then the makespan. A move exchanges two neighbouring
stretches of the tour, which replaces three of its arcs and reverses none. Two of the new arcs are
drawn from lists of likely successors.
"""

from collections.abc import Iterator
from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.budget import Pace
from optimizer.compiled.jit import inline, kernel
from optimizer.compiled.random_numbers import below, exponential, uniform
from optimizer.compiled.records import Ints, Records, zeros
from optimizer.search.cooling import Ramp
from optimizer.search.rigid_line.annealing import Walk, copy

_SUCCESSORS = 16
_BALANCING_ROUNDS = 30
_TEMPERATURE = Ramp(0.6, 0.06)
"""In `Distances.spread`."""
_HOPELESS: Final = 12.0
"""A rise of so many temperatures is refused without a draw."""
_MOVE_COST = 0.1
"""The effort of one move, in a budget's plain moves."""


class Distances(NamedTuple):
    between: Ints  # By order and next order. The last row and column are the empty order's.
    successors: Ints  # By order, the likeliest next orders, the best first.
    spread: float  # How much worse than the best successor one of these usually is.


def distances_of(times: Ints) -> Distances:
    """Return the distances for `times` by order and machine."""
    padded = np.vstack([times, np.zeros_like(times[0])])
    ends = padded.cumsum(axis=1)
    between = np.zeros((len(padded), len(padded)), np.int64)
    for end, start in zip(ends.T, (ends - padded).T, strict=True):
        np.maximum(between, end[:, None] - start, out=between)
    reduced = _reduced(between)
    successors = np.argsort(reduced, axis=1, kind="stable")[:, : min(_SUCCESSORS, len(times))]
    nearest = np.take_along_axis(reduced, successors, axis=1)
    return Distances(between, successors.copy(), float((nearest - nearest[:, :1]).mean()))


def _reduced(between: Ints) -> NDArray[np.float64]:
    """Return the distances less a price for each order, so that all are wanted equally as the next.

    Every tour pays each price once. Sinkhorn's balancing finds them.
    """
    reduced = between.astype(float)
    np.fill_diagonal(reduced, np.inf)
    reduced -= reduced.min(axis=1, keepdims=True)
    reduced -= reduced.min(axis=0)
    softness = max(1.0, np.median(reduced[np.isfinite(reduced)]) / 10)
    weights = np.exp(-reduced / softness)
    columns = np.ones(len(between))
    for _ in range(_BALANCING_ROUNDS):
        rows = 1 / np.einsum("ij,j->i", weights, columns)
        columns = 1 / np.einsum("ij,i->j", weights, rows)
    return np.asarray(reduced - softness * np.log(columns))


class NoWaitSearch:
    """One thread's search."""

    def __init__(self, distances: Distances, seed: np.uint64) -> None:
        self._distances = distances
        self._tour = _nearest_neighbour_tour(distances)
        self._best = self._tour.copy()
        self.walk = zeros(Walk)
        self.walk[0].random = seed
        self.walk[0].best = distances.between[self._tour, np.roll(self._tour, -1)].sum()

    @property
    def best(self) -> Ints:
        return np.roll(self._best, -self._best.argmax())[1:]

    def steps(self, pace: Pace) -> Iterator[None]:
        """Search until the budget is spent, and yield after each slice of it."""
        temperature = _TEMPERATURE.times(max(1.0, self._distances.spread))
        room = np.zeros((2, len(self._tour)), np.int64)
        for progress, moves in pace.slices(1, _MOVE_COST):
            self.walk[0].temperature = temperature.at(progress)
            anneal(self._distances, self._tour, self._best, room, self.walk, moves)
            yield


def _nearest_neighbour_tour(distances: Distances) -> Ints:
    tour = [len(distances.between) - 1]
    left = np.ones(len(distances.between), np.bool_)
    for _ in range(len(left) - 1):
        left[tour[-1]] = False
        likely = distances.successors[tour[-1]]
        candidates = np.concatenate([likely[left[likely]], np.flatnonzero(left)])
        tour.append(candidates[0])
    return np.array(tour, np.int64)


@kernel
def anneal(
    distances: Distances, tour: Ints, best: Ints, room: Ints, walks: Records[Walk], move_count: int
) -> None:
    """Go on from a tour for a number of moves. `best` gets any that beats it."""
    walk = walks[0]
    between = distances.between
    size = len(tour)
    places = room[0]
    length = 0
    for place in range(size):
        places[tour[place]] = place
        length += between[tour[place - 1], tour[place]]
    for _ in range(move_count):
        # The tour is cut in front of three places. An index of -1 is the tour's last.
        first = below(walk, size)
        second = places[_likely_successor(distances, walk, tour[first - 1])]
        third = places[_likely_successor(distances, walk, tour[second - 1])]
        if (first < second) + (second < third) + (third < first) != 2:
            continue  # Unless the cuts follow each other round the tour, it would fall apart.
        rise = between[tour[first - 1], tour[second]] - between[tour[first - 1], tour[first]]
        rise += between[tour[second - 1], tour[third]] - between[tour[second - 1], tour[second]]
        rise += between[tour[third - 1], tour[first]] - between[tour[third - 1], tour[third]]
        if rise > _HOPELESS * walk.temperature or rise > walk.temperature * exponential(walk):
            continue
        low = min(first, second, third)
        high = max(first, second, third)
        _exchange(tour, places, room[1], low, first + second + third - low - high, high)
        length += rise
        if length < walk.best:
            walk.best = length
            copy(tour, best)


@inline
def _likely_successor(distances: Distances, walk: Walk, order: int) -> int:
    rank = int(uniform(walk) ** 2 * distances.successors.shape[1])
    return int(distances.successors[order, rank])


@inline
def _exchange(tour: Ints, places: Ints, spare: Ints, low: int, middle: int, high: int) -> None:
    """Let the stretch from `middle` up to `high` go before that from `low` up to `middle`."""
    copy(tour[middle:high], spare)
    copy(tour[low:middle], spare[high - middle :])
    for place in range(low, high):
        tour[place] = spare[place - low]
        places[tour[place]] = place


def no_wait_starts(times: Ints, sequence: Ints, distances: Distances) -> Ints:
    """Return each order's start on each machine."""
    starts: Ints = times.cumsum(axis=1) - times
    starts[sequence[1:]] += distances.between[sequence[:-1], sequence[1:]].cumsum()[:, None]
    return starts
