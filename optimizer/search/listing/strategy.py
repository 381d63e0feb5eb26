"""What each thread does with its budget: many short anneals on a small plant, or one long one."""

import math
from dataclasses import replace

from optimizer.search.cooling import Ramp, leg_of_cooling
from optimizer.search.listing.first_lists import Attempt, Recipe, attempt, shuffled, varied
from optimizer.search.listing.floor import Floor
from optimizer.search.listing.searcher import PLACEMENT_COST, Decoded, ListSearcher
from optimizer.search.listing.state import Listing
from optimizer.search.threads import Meeting

_MOST_RESTARTS = 200
_LEGS = 5
_ATTEMPT_OVERHEAD = 3000
"""What it takes in Python to try a recipe, counted in placements."""
_LOOKS_FOR_A_PLACEMENT = 200


class Teammate:
    """One thread's searcher, and its way to the others."""

    def __init__(self, searcher: ListSearcher, meeting: Meeting[Decoded], thread: int) -> None:
        self.searcher = searcher
        self.thread = thread
        self._meeting = meeting

    @property
    def threads(self) -> int:
        return self._meeting.barrier.parties

    def meet(self, own: Decoded) -> Decoded:
        """Wait for the others, and return the best of the listings that all bring."""
        return min(self._meeting.exchange(self.thread, own), key=lambda entry: entry.score)


def improve(mate: Teammate, start: Attempt) -> None:
    """Spend the rest of the budget, from the best first listing."""
    searcher = mate.searcher
    count = len(searcher.floor.operations)
    restarts = min(_MOST_RESTARTS, int(searcher.placements / _placements_to_settle(count)))
    if restarts >= 3:
        _by_many_anneals(searcher, start.decoded.listing, restarts)
        return
    share = _share_for_recipes(searcher.placements, count)
    best = mate.meet(_vary_recipe(searcher, start, until=share).decoded)
    _by_one_anneal(mate, best.listing)


def _share_for_recipes(placements: float, operations: int) -> float:
    """Return the share of the budget for first listings. Few moves cannot mend a bad one."""
    moves_for_each = placements / operations**2
    return min(0.85, max(0.03, 1.25 - 0.4 * math.log10(1 + moves_for_each)))


def _vary_recipe(searcher: ListSearcher, best: Attempt, until: float) -> Attempt:
    """Try recipes like the best one so far, and return the best."""
    pace = searcher.pace
    # An attempt can outlast many slices, so a time limit is read off the clock instead.
    credit = math.inf
    if pace.budget.repeatable:
        credit = sum(effort for _, effort in pace.slices(until, cost=PLACEMENT_COST, pieces=1))
        until = 1
    while credit > 0 and pace.spent < until and not searcher.finished:
        tried = attempt(searcher, varied(searcher, best))
        credit -= _placements_for(searcher.floor, tried.recipe)
        best = tried if tried.decoded.score <= best.decoded.score else best
    return best


def _placements_for(floor: Floor, recipe: Recipe) -> float:
    """Return roughly how many placements take as long as trying a recipe."""
    options = len(floor.options)
    looking = options * recipe.looks_ahead / _LOOKS_FOR_A_PLACEMENT
    decoding = _ATTEMPT_OVERHEAD + 10 * len(floor.operations) + options + looking
    return (1 + recipe.rounds) * decoding


def _placements_to_settle(operations: int) -> int:
    """Return the length of anneal beyond which a fresh start finds more than going on does."""
    return 40 * operations**3 + 2000


def _by_many_anneals(searcher: ListSearcher, start: Listing, restarts: int) -> None:
    usual = searcher.cooling
    random = searcher.random
    began = searcher.pace.spent
    for restart in range(1, restarts + 1):
        if searcher.finished or searcher.pace.spent >= 1:
            return
        # No one setting suits every small plant, and there is time to try many.
        heat, leeway = 2 ** random.uniform((-1, 0), (3, 5))
        cooling = replace(
            usual,
            temperature=Ramp(usual.temperature.first * heat, usual.temperature.last),
            work_price=usual.work_price.times(1 / leeway),
            completion_price=usual.completion_price.times(1 / leeway),
        )
        until = began + (1 - began) * restart / restarts
        searcher.anneal(start, cooling, until, pieces=6)
        start = shuffled(searcher) if random.random() < 0.5 else searcher.best.listing


def _by_one_anneal(mate: Teammate, start: Listing) -> None:
    """Anneal once, in legs. After each, all threads go on from the leading listing."""
    searcher = mate.searcher
    first = _starting_point(searcher.placements, len(start.sequence))
    began = searcher.pace.spent
    for leg in range(_LEGS):
        until = began + (1 - began) * (leg + 1) / _LEGS
        stretch = leg_of_cooling(first, leg, _LEGS)
        _, reached = searcher.anneal(start, searcher.cooling, until, stretch, pieces=10)
        start = mate.meet(searcher.offer(reached)).listing


def _starting_point(placements: float, operations: int) -> float:
    """Return how far along the cooling to begin. Heat is wasted without moves to undo it."""
    moves_for_each = placements / operations**2
    return min(1.0, max(0.0, 1.2 - 0.35 * math.log10(1 + moves_for_each)))
