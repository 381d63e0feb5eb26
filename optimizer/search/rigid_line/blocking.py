"""A line without buffers: ever wider beam searches, then annealing from the best of them.

A move takes a few neighbouring orders out of the list, and puts them into the best other place.
Taillard's (1990) heads and tails rate all places together. A line run backwards has the same
makespan, so the tails are the heads of its mirror image.
"""

from collections.abc import Iterator
from itertools import accumulate
from typing import Final, NamedTuple

import numpy as np

from optimizer.budget import Pace
from optimizer.compiled.flat_problem import NO_LIMIT
from optimizer.compiled.jit import inline, kernel
from optimizer.compiled.random_numbers import below, exponential
from optimizer.compiled.records import Ints, Records, zeros
from optimizer.search.cooling import Ramp
from optimizer.search.rigid_line.annealing import Walk, copy
from optimizer.search.rigid_line.beam import Beam

_LONGEST_BLOCK: Final = 3
"""The most orders that one move takes."""
_BEAM_SHARE = 0.5
_FIRST_WIDTH = 10
_WIDENING = 1.3
_WIDEST = 20_000
_MOST_BEAM_CELLS = 4_000_000
"""A limit on the width times the orders, each of which takes 10 bytes."""
_CREDIT_STEP = 0.03
"""How much more credit a beam's last order gets than its first, in mean orders' total times."""
_CREDIT_DECAY = 0.9
_TEMPERATURE = Ramp(0.07, 0.02)
"""In mean operation times."""
_CELLS_IN_A_MOVE = 80
"""The orders times machines that the annealing gets through in one of a budget's plain moves."""
_BEAM_CELLS_IN_A_MOVE = 1000
"""The same for the beam, which also spends two plain moves on each list."""


class _Room(NamedTuple):
    """What the annealing works in. A profile has a last column of 0, as in `beam`."""

    heads: Ints  # The profile of each front of `rest`.
    tails: Ints  # The mirrored profile of each back of `rest`, by its length.
    profile: Ints
    rest: Ints  # The list without the orders that move.


class BlockingSearch:
    """One thread's search, by `times` of order and machine. Odd threads build from the back."""

    def __init__(self, times: Ints, seed: np.uint64, thread: int) -> None:
        orders, machines = times.shape
        self._direction = -1 if thread % 2 else 1
        self._times = times[:, :: self._direction].copy()
        self._best = np.arange(orders)
        self.walk = zeros(Walk)
        self.walk[0].random = seed
        self.walk[0].best = NO_LIMIT
        self._room = _Room(
            heads=np.zeros((orders + 1, machines + 1), np.int64),
            tails=np.zeros((orders + 1, machines + 1), np.int64),
            profile=np.zeros(machines + 1, np.int64),
            rest=np.zeros(orders, np.int64),
        )
        self._credits = self._times.sum(axis=1).astype(float)
        self._credit_step = _CREDIT_STEP * self._credits.mean()
        # Threads that build in the same direction would otherwise do the same.
        self._credits += self._credit_step * np.random.default_rng(seed).random(orders) / 10
        for _ in self._beam(width=1):
            pass

    @property
    def best(self) -> Ints:
        return self._best[:: self._direction]

    def steps(self, pace: Pace) -> Iterator[None]:
        """Search until the budget is spent, and yield after each slice of it."""
        beams = self._widening_beams()
        for _, lists in pace.slices(_BEAM_SHARE, 2 + self._times.size / _BEAM_CELLS_IN_A_MOVE):
            if not any(rated >= lists for rated in accumulate(beams)):
                break
            yield
        sequence = self._best.copy()
        temperature = _TEMPERATURE.times(self._times.mean())
        for progress, moves in pace.slices(1, 1 + self._times.size / _CELLS_IN_A_MOVE):
            self.walk[0].temperature = temperature.at(progress)
            anneal(self._times, sequence, self._best, self._room, self.walk, moves)
            yield

    def _widening_beams(self) -> Iterator[int]:
        width = _FIRST_WIDTH
        while width <= min(_WIDEST, _MOST_BEAM_CELLS / len(self._times)):
            yield from self._beam(width)
            width = int(width * _WIDENING)

    def _beam(self, width: int) -> Iterator[int]:
        """Run a beam search and learn from it. Yield the lists that each of its steps rates."""
        beam = Beam(self._times.T, self._credits, width)
        yield from beam.steps()
        anneal(self._times, beam.sequence, self._best, self._room, self.walk, 0)
        # The orders that were left to the end are the ones that are hard to fit.
        lateness = np.linspace(-0.5, 0.5, len(self._times))
        self._credits[beam.sequence] += self._credit_step * lateness
        self._credit_step *= _CREDIT_DECAY


@kernel
def anneal(
    times: Ints, sequence: Ints, best: Ints, room: _Room, walks: Records[Walk], move_count: int
) -> None:
    """Rate a list, then go on from it for a number of moves. `best` gets any that beats it."""
    walk = walks[0]
    orders = len(sequence)
    for place in range(orders):
        _pass_through(times[sequence[place]], room.heads[place], room.heads[place + 1])
    makespan = room.heads[orders, -2]
    for move in range(move_count + 1):
        if makespan < walk.best:
            walk.best = makespan
            copy(sequence, best)
        if move == move_count:
            break
        length = 1 + below(walk, 1 + below(walk, min(_LONGEST_BLOCK, orders)))
        first = below(walk, orders - length + 1)
        block = sequence[first : first + length]
        rest = room.rest[: orders - length]
        copy(sequence[:first], rest)
        copy(sequence[first + length :], rest[first:])
        place, value = _best_place(times, rest, block, first, room)
        if value <= makespan + walk.temperature * exponential(walk):
            makespan = value
            copy(block, room.rest[orders - length :])
            copy(rest[:place], sequence)
            copy(room.rest[orders - length :], sequence[place:])
            copy(rest[place:], sequence[place + length :])


@inline
def _best_place(times: Ints, rest: Ints, block: Ints, old: int, room: _Room) -> tuple[int, int]:
    """Return a block's best new place in the rest of the list, and the makespan with it there."""
    count = len(rest)
    machines = times.shape[1]
    for place in range(count):
        _pass_through(times[rest[place]], room.heads[place], room.heads[place + 1])
        _pass_through(
            times[rest[count - 1 - place], ::-1], room.tails[place], room.tails[place + 1]
        )
    chosen = old
    least = NO_LIMIT
    for place in range(count + 1):
        _pass_through(times[block[0]], room.heads[place], room.profile)
        for order in block[1:]:
            _pass_through(times[order], room.profile, room.profile)
        tail = room.tails[count - place]
        makespan = 0
        for machine in range(machines):
            makespan = max(makespan, room.profile[machine] + tail[machines - 1 - machine])
        if makespan < least and place != old:
            least = makespan
            chosen = place
    return chosen, least


@inline
def _pass_through(times: Ints, before: Ints, after: Ints) -> None:
    """Work out an order's profile from that of the one before it. The two may be one array."""
    leaves = before[0]
    for machine in range(len(times)):
        leaves = max(leaves + times[machine], before[machine + 1])
        after[machine] = leaves


def blocking_starts(times: Ints, sequence: Ints) -> Ints:
    """Return each order's start on each machine."""
    starts = np.zeros_like(times)
    profile = [0] * (times.shape[1] + 1)
    for order in sequence:
        leaves = profile[0]
        for machine, time in enumerate(times[order].tolist()):
            starts[order, machine] = leaves
            leaves = max(leaves + time, profile[machine + 1])
            profile[machine] = leaves
    return starts
