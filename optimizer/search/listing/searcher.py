"""One thread's search on listings. It is the only door to the kernels."""

import math
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from optimizer.budget import Pace
from optimizer.compiled.records import Records, zeros
from optimizer.search.listing.annealing import anneal_listing
from optimizer.search.listing.cooling import ListCooling
from optimizer.search.listing.floor import Floor
from optimizer.search.listing.moves import MOVES
from optimizer.search.listing.params import ListParams
from optimizer.search.listing.state import Listing, Placement, blank_decoding, blank_workspace

PLACEMENT_COST = 0.25
"""The effort of placing one operation, in the plain moves that a budget is counted in."""
_SWEEPS_IN_A_SLICE = 2
_PATIENCE = 1
"""In typical rises of energy, which the first temperature stands for."""


class ListScore(NamedTuple):
    """Lower is better. `Totals` describes the fields."""

    broken: float = math.inf
    slip: float = math.inf
    objective: float = math.inf


class Decoded(NamedTuple):
    """A listing as the decoder has mended it, with its score and its times. It never changes."""

    score: ListScore
    listing: Listing
    times: Records[Placement]

    def in_order_of_time(self) -> Listing:
        """Return the listing sorted by when work is taken on, which mostly gives the same plan."""
        sequence = self.listing.sequence
        ranks = np.argsort(self.times["taken_on"][sequence], kind="stable")
        return Listing(sequence[ranks], self.listing.choices.copy())


class ListSearcher:
    """Decodes and anneals listings, and keeps the `best` of all.

    Args:
        floor: The problem.
        cooling: The usual settings.
        pace: This thread's way through the budget.
        seed: The seed of all its random numbers.
    """

    def __init__(self, floor: Floor, cooling: ListCooling, pace: Pace, seed: int) -> None:
        self.floor = floor
        self.cooling = cooling
        self.pace = pace
        self.random = np.random.default_rng(seed)
        self.bound = -math.inf
        self._state = blank_decoding(floor)
        self._work = blank_workspace(floor)
        self.best = Decoded(ListScore(), self._work.best.copy(), self._work.best_times.copy())
        self._params_array = zeros(ListParams)
        self._params = self._params_array[0]
        self._params.random = np.uint64(seed)
        self._params.typical_time = cooling.typical_time
        self._set_cooling(cooling, progress=1)

    @property
    def placements(self) -> float:
        """Roughly how many operations the whole budget can place."""
        return self.pace.moves / PLACEMENT_COST

    @property
    def finished(self) -> bool:
        """Whether the best plan meets the lower bound."""
        return self.best.score <= (0, 0, self.bound + 1e-9 * abs(self.bound))

    def offer(self, listing: Listing, choosing_price: float = 1, setup_worth: float = 1) -> Decoded:
        """Decode a listing, and keep it if it is the best so far.

        The two prices steer the decoder where it has to choose. `ListParams` describes them.
        """
        self._params.choosing_price = choosing_price
        self._params.setup_worth = setup_worth
        self._load(listing)
        return self._run(effort=0)

    def keep(self, decoded: Decoded) -> None:
        """Keep a decoded listing if it is the best so far."""
        if decoded.score < self.best.score:
            self.best = decoded

    def anneal(
        self,
        start: Listing,
        cooling: ListCooling,
        until: float,
        stretch: tuple[float, float] = (0, 1),
        pieces: int = 30,
    ) -> tuple[Decoded, Listing]:
        """Anneal from a listing. Return the best that it met, and the one that it ended at.

        Args:
            start: Where to begin.
            cooling: The settings.
            until: The share of the budget at which to stop.
            stretch: From where to where along the cooling to go.
            pieces: In at least how many steps the settings fall.
        """
        best = self.offer(start)
        first, last = stretch
        count = len(start.sequence)
        for progress, effort in self.pace.slices(until, cost=PLACEMENT_COST, pieces=pieces):
            if self.finished:
                break
            self._set_cooling(cooling, first + progress * (last - first))
            # A move places half the list on average, and all of the list should get its turn.
            moves = effort / (count / 2)
            self._params.stride = max(0.5, min(count / 100, _SWEEPS_IN_A_SLICE * count / moves))
            self._sort_by_time()
            found = self._run(effort)
            best = found if found.score < best.score else best
        return best, self._work.current.copy()

    def _sort_by_time(self) -> None:
        """Sort the current listing if that does no harm. Moves look for their partners nearby."""
        current = Decoded(ListScore(), self._work.current.copy(), self._work.times)
        by_time = current.in_order_of_time()
        self._run(effort=0)
        energy = self._params.energy
        self._load(by_time)
        self._run(effort=0)
        if self._params.energy > energy + self._params.temperature:
            self._load(current.listing)

    def _set_cooling(self, cooling: ListCooling, progress: float) -> None:
        totals = accumulate(cooling.shares[move] for move in MOVES)
        for move, total in zip(MOVES, totals, strict=True):
            self._params_array[move] = total
        params = self._params
        params.temperature = cooling.temperature.at(progress)
        params.work_price = cooling.work_price.at(progress)
        params.completion_price = cooling.completion_price.at(progress)
        params.violation_price = cooling.violation_price
        params.patience = _PATIENCE * cooling.temperature.first
        params.reach = cooling.reach

    def _load(self, listing: Listing) -> None:
        self._work.current.sequence[:] = listing.sequence
        self._work.current.choices[:] = listing.choices

    def _run(self, effort: int) -> Decoded:
        """Anneal the current listing for so many placements, and return the best that it meets."""
        params = self._params
        work = self._work
        params.best_broken = math.inf
        anneal_listing(self.floor, self._state, work, self._params_array, effort)
        score = ListScore(float(params.best_broken), float(params.best_slip), float(params.best))
        found = Decoded(score, work.best.copy(), work.best_times.copy())
        self.keep(found)
        return found
