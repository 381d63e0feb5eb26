"""First listings: the orders by a priority rule, with the decoder choosing all options."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from optimizer.compiled.flat_problem import NO_LIMIT, NONE, fastest_times
from optimizer.compiled.records import Ints
from optimizer.model.measures import Floats
from optimizer.search.listing.floor import Floor
from optimizer.search.listing.holding_back import held_back
from optimizer.search.listing.searcher import Decoded, ListSearcher
from optimizer.search.listing.state import Listing, blank_listing
from optimizer.search.strategies.construction import priority_rules

_CHOOSING_PRICES = (0.0, 3.0, 10.0)
_ROUNDS = (1, 3)
_LOOK_AHEAD_SHARES = (0.05, 0.25, 1.0)
_FURTHEST_LOOK_AHEAD = 4000
"""Looking ahead takes time in proportion, for each operation."""


class Recipe(NamedTuple):
    """How to make a listing.

    Attributes:
        keys: The orders' priorities, lowest first.
        interleaves: Whether the orders' steps are mingled by a guess of their starts.
        rounds: How often the list is then sorted by when its work arrived, and decoded afresh.
            That comes ever closer to first come, first served.
        looks_ahead: How far down the list each run looks for work of its kind.
        choosing_price: In choosing an option, the ticks of delay that a tick of work counts as.
        setup_worth: The ticks of slower processing that a tick of saved setup is worth.
    """

    keys: Floats
    interleaves: bool = False
    rounds: int = 0
    looks_ahead: int = 0
    choosing_price: float = 1.0
    setup_worth: float = 1.0


class Attempt(NamedTuple):
    """A recipe, and what it gave."""

    recipe: Recipe
    decoded: Decoded


def construct(searcher: ListSearcher) -> Attempt:
    """Offer the searcher its first listings, and return the best of them."""
    floor = searcher.floor

    def best_of(recipes: Iterable[Recipe], *earlier: Attempt) -> Attempt:
        attempts = (*earlier, *(attempt(searcher, recipe) for recipe in recipes))
        return min(attempts, key=lambda tried: tried.decoded.score)

    # One choice at a time, since a large plant cannot afford every combination.
    best = best_of(_plain_recipes(floor))
    best = best_of((best.recipe._replace(choosing_price=price) for price in _CHOOSING_PRICES), best)
    if _gains_by_looking_ahead(floor):
        count = min(len(floor.operations), _FURTHEST_LOOK_AHEAD)
        reaches = (1 + int(share * count) for share in _LOOK_AHEAD_SHARES)
        best = best_of((best.recipe._replace(looks_ahead=reach) for reach in reaches), best)
    best = best_of((best.recipe._replace(rounds=rounds) for rounds in _ROUNDS), best)
    return best


def attempt(searcher: ListSearcher, recipe: Recipe) -> Attempt:
    """Offer the searcher a recipe's listing, and where waiting pays also with work held back."""
    floor = searcher.floor
    listing = _listing(floor, recipe)
    decoded = searcher.offer(listing, recipe.choosing_price, recipe.setup_worth)
    for _ in range(recipe.rounds):
        listing = listing._replace(sequence=_by_arrival(floor, decoded))
        decoded = searcher.offer(listing, recipe.choosing_price, recipe.setup_worth)
    if floor.flat.rewards_waiting:
        until_due = bool(floor.flat.settings[0].total_earliness)
        held = searcher.offer(held_back(floor, decoded, until_due))
        decoded = held if held.score < decoded.score else decoded
    return Attempt(recipe, decoded)


def varied(searcher: ListSearcher, tried: Attempt) -> Recipe:
    """Return a recipe like one that was tried, with one of its choices drawn anew."""
    recipe = tried.recipe
    random = searcher.random
    factor = 2 ** random.normal()
    kind = random.integers(4 if _gains_by_looking_ahead(searcher.floor) else 2)
    if kind == 0:
        ranks = np.argsort(np.argsort(recipe.keys, kind="stable"))
        moving = random.random(len(ranks)) < 2 ** random.uniform(-6, 0)
        distance = len(ranks) * 2 ** random.uniform(-7, -2)
        return recipe._replace(keys=ranks + moving * random.normal(0, distance, len(ranks)))
    if kind == 1:
        return recipe._replace(choosing_price=(recipe.choosing_price + 0.1) * factor)
    if kind == 2:
        return recipe._replace(setup_worth=recipe.setup_worth * factor)
    reach = min(int((recipe.looks_ahead + 5) * factor), _FURTHEST_LOOK_AHEAD)
    return recipe._replace(looks_ahead=reach)


def shuffled(searcher: ListSearcher) -> Listing:
    """Return a listing with the orders in a random sequence."""
    floor = searcher.floor
    keys = searcher.random.random(len(floor.flat.orders))
    looks_ahead = int(searcher.random.choice((0, len(floor.operations))))
    return _listing(floor, Recipe(keys, looks_ahead=looks_ahead))


def _plain_recipes(floor: Floor) -> Iterator[Recipe]:
    for keys in priority_rules(floor.flat):
        yield Recipe(keys)
        yield Recipe(keys, interleaves=True)


def _gains_by_looking_ahead(floor: Floor) -> bool:
    return bool(floor.flat.settings[0].attributes or floor.machines["batch_capacity"].any())


def _listing(floor: Floor, recipe: Recipe) -> Listing:
    choices = blank_listing(floor).choices
    choices["option"] = NONE
    choices["looks_ahead"] = recipe.looks_ahead
    arrange = _interleaved if recipe.interleaves else _order_by_order
    return Listing(arrange(floor, recipe.keys), choices)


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


def _by_arrival(floor: Floor, decoded: Decoded) -> Ints:
    """Return the operations by when their feeders were ready. First steps keep their starts."""
    flat = floor.flat
    counts = flat.operations["end_predecessor"] - flat.operations["first_predecessor"]
    fed = np.repeat(np.arange(len(counts)), counts)
    arrivals = np.where(counts, flat.operations["release"], decoded.times["start"])
    np.maximum.at(arrivals, fed, decoded.times["ready"][flat.links[: len(fed)]])
    sequence = decoded.listing.sequence
    return np.asarray(sequence[np.argsort(arrivals[sequence], kind="stable")])


def _deadlines(floor: Floor) -> Ints:
    fixed = floor.flat.operations["fixed_start"]
    return np.where(fixed == NONE, floor.operations["latest_start"], fixed)
