"""First listings: a few priority rules for the orders, with the decoder choosing all options."""

from collections.abc import Iterator

import numpy as np

from optimizer.compiled.flat_problem import NO_LIMIT, NONE, fastest_times
from optimizer.compiled.records import Ints
from optimizer.model.measures import Floats
from optimizer.search.listing.floor import Floor
from optimizer.search.listing.searcher import Decoded, ListSearcher
from optimizer.search.listing.state import Listing, blank_listing
from optimizer.search.strategies.construction import priority_rules

_CHOOSING_PRICES = (0.0, 3.0, 10.0)


def construct(searcher: ListSearcher) -> Decoded:
    """Offer the searcher its first listings, and return the best of them."""
    floor = searcher.floor
    tried = [(searcher.offer(listing), listing) for listing in _listings(floor)]
    best, listing = min(tried, key=lambda entry: entry[0].score)
    for price in _CHOOSING_PRICES:
        found = searcher.offer(listing, price)
        best = found if found.score < best.score else best
    return best


def shuffled(searcher: ListSearcher) -> Listing:
    """Return a listing with the orders in a random sequence."""
    floor = searcher.floor
    keys = searcher.random.random(len(floor.flat.orders))
    return _open_listing(floor, _order_by_order(floor, keys), fills=searcher.random.random() < 0.5)


def _listings(floor: Floor) -> Iterator[Listing]:
    has_batches = bool(floor.machines["batch_capacity"].any())
    for keys in priority_rules(floor.flat):
        for sequence in (_order_by_order(floor, keys), _interleaved(floor, keys)):
            yield _open_listing(floor, sequence, fills=False)
            if has_batches:
                yield _open_listing(floor, sequence, fills=True)


def _open_listing(floor: Floor, sequence: Ints, fills: bool) -> Listing:
    """Return a listing that leaves all options to the decoder."""
    choices = blank_listing(floor).choices
    choices["option"] = NONE
    choices["fills"] = fills
    return Listing(sequence, choices)


def _order_by_order(floor: Floor, keys: Floats) -> Ints:
    """Return the operations with each order whole, which blocking and waits can always follow.

    Work with a fixed or a latest start goes first, and then the orders that take up room.
    """
    operations = floor.flat.operations
    takes_room = np.zeros(len(keys), np.bool_)
    takes_room[operations["order"][floor.operations["place"] != NONE]] = True
    takes_room[operations["order"][floor.lying]] = True
    order_of = operations["order"]
    return np.lexsort((order_of, keys[order_of], ~takes_room[order_of], _deadlines(floor)))


def _interleaved(floor: Floor, keys: Floats) -> Ints:
    """Return the operations by a rough guess of their starts, if the orders begin by their keys."""
    flat = floor.flat
    order_of = flat.operations["order"]
    firsts = flat.orders["first_operation"]
    times = fastest_times(flat)
    ranked = np.argsort(keys, kind="stable")
    work = np.add.reduceat(times, firsts)[ranked]
    begins = np.zeros(len(keys))
    begins[ranked] = (np.cumsum(work) - work) / len(flat.machines)
    begins = np.maximum(begins, flat.operations["release"][firsts])
    work_before = np.cumsum(times) - times
    starts = begins[order_of] + work_before - work_before[firsts][order_of]
    deadlines = _deadlines(floor)
    return np.argsort(np.where(deadlines < NO_LIMIT, deadlines - times, starts), kind="stable")


def _deadlines(floor: Floor) -> Ints:
    fixed = floor.flat.operations["fixed_start"]
    return np.where(fixed == NONE, floor.operations["latest_start"], fixed)
