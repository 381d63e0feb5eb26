"""Maximum waits: a feeder that ended too soon is held back, and the decoder goes over it again."""

from typing import Final

from optimizer.compiled.flat_problem import NO_LIMIT, NONE
from optimizer.compiled.jit import inline
from optimizer.compiled.lookups import predecessor_links, successor_links
from optimizer.model.clock import FOREVER
from optimizer.search.listing.fitting import Work, start_to_end_at
from optimizer.search.listing.floor import Floor
from optimizer.search.listing.state import Decoding, Listing

_MOST_TRIES: Final = 10
"""How often in a row feeders are held back for one operation. More means a circle of waits."""


@inline
def enforce_waits(
    floor: Floor, state: Decoding, listing: Listing, first: int, earliest: int
) -> int:
    """Hold back the feeders that waited too long for the run just placed at `first`.

    Return the position to go back to, or NONE. A wait that cannot be mended by going back at most
    to `earliest` counts as broken.
    """
    flat = floor.flat
    end = state.progress[0].position
    totals = state.totals[end]
    target = NONE
    for position in range(first, end):
        number = listing.sequence[position]
        own = state.times[number]
        operation = flat.operations[number]
        if floor.options[listing.choices[number].option].max_wait != NONE:
            totals.open_waits += len(successor_links(flat, number))
        if operation.opens_order:
            continue
        is_kept = True
        for link in predecessor_links(flat, number):
            feeder = state.times[flat.links[link]]
            option = listing.choices[flat.links[link]].option
            max_wait = floor.options[option].max_wait
            if max_wait == NONE:
                continue
            totals.open_waits -= 1
            excess = own.start - feeder.end - max_wait
            if excess <= 0:
                continue
            is_kept = False
            if feeder.position < earliest or own.tries >= _MOST_TRIES or own.start >= FOREVER:
                totals.broken += min(excess, _MOST_TRIES * flat.options[option].time + 1)
                continue
            feeder.held_until = _held_until(floor, state, listing, flat.links[link], excess)
            target = feeder.position if target == NONE else min(target, feeder.position)
        own.tries = 0 if is_kept else own.tries + 1
    return target


@inline
def _held_until(floor: Floor, state: Decoding, listing: Listing, number: int, delay: int) -> int:
    """Return the earliest start from which a placed operation's run ends so much later."""
    placed = state.times[number]
    time = 0
    position = placed.position
    while position < state.progress[0].position:
        member = listing.sequence[position]
        if state.times[member].position != placed.position:
            break
        time = max(time, floor.flat.options[listing.choices[member].option].time)
        position += 1
    calendar = floor.options[listing.choices[number].option].calendar
    work = Work(time, NO_LIMIT, calendar, NONE, 0)
    return max(placed.held_until, start_to_end_at(floor, state, work, placed.end + delay))
