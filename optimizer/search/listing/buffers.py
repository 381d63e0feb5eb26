"""Blocking: a machine begins its next run only once its last run's work has gone.

Work goes when its successor is taken on, or gets a buffer place. A place passes from one holder to
the next in the order of the list. So all waiting runs one way, and no plan has a swap or a circle.
"""

from optimizer.compiled.flat_problem import NO_LIMIT, NONE
from optimizer.compiled.jit import inline
from optimizer.compiled.lookups import successor_links
from optimizer.search.listing.floor import Floor, FloorMachine
from optimizer.search.listing.state import Decoding, Listing


@inline
def clear_places(floor: Floor, state: Decoding) -> None:
    """Empty the buffers, except for the work that is in them at the outset."""
    for place in range(len(state.places)):
        state.places[place] = 0
    for number in range(len(floor.operations)):
        place = floor.operations[number].place
        state.times[number].place = place
        state.times[number].stored_from = 0
        if place != NONE:
            state.places[place] = NO_LIMIT
    state.progress[0].place_changes = 0


@inline
def unblock(
    floor: Floor, state: Decoding, listing: Listing, machine: int, run_end: int, wanted_at: int
) -> tuple[int, int]:
    """Find room for the work that lies on a machine, so that the next run can begin.

    Args:
        floor: The problem.
        state: What is placed. The next run begins at its position.
        listing: The listing.
        machine: The machine's number.
        run_end: The position behind the next run, whose members need no room.
        wanted_at: The run cannot begin before this anyway.

    Returns:
        When the machine is unblocked, and an operation for which there is no room, or NONE.
    """
    flat = floor.flat
    last = state.machines[machine]
    stuck = NONE
    if last.run_first == NONE:
        for index in range(floor.machines[machine].first_lying, floor.machines[machine].end_lying):
            number = floor.lying[index]
            wanted_at, has_room = _make_room(floor, state, listing, number, run_end, wanted_at)
            stuck = stuck if has_room else number
        return wanted_at, stuck
    for position in range(last.run_first, last.run_end):
        feeder = listing.sequence[position]
        if flat.operations[feeder].closes_order:
            continue
        for link in successor_links(flat, feeder):
            number = flat.links[link]
            wanted_at, has_room = _make_room(floor, state, listing, number, run_end, wanted_at)
            stuck = stuck if has_room else number
    return wanted_at, stuck


@inline
def _make_room(
    floor: Floor, state: Decoding, listing: Listing, number: int, run_end: int, wanted_at: int
) -> tuple[int, bool]:
    """Return when an operation's work has left, from `wanted_at` on, and whether it ever does."""
    target = _buffer_of(floor, listing, number)
    own = state.times[number]
    taken_on = NO_LIMIT if own.position == NONE else own.taken_on
    if not target.has_buffer or taken_on <= wanted_at:
        return wanted_at, True
    for position in range(state.progress[0].position, run_end):
        if listing.sequence[position] == number:
            return wanted_at, True
    if own.place == NONE:
        place = _best_place(state, target, wanted_at)
        if place == NONE or state.places[place] >= taken_on:
            has_room = taken_on < NO_LIMIT
            return (taken_on if has_room else wanted_at), has_room
        _log(state, place, number)
        own.place = place
        own.stored_from = state.places[place]
        state.places[place] = taken_on
    return max(wanted_at, min(own.stored_from, taken_on)), True


@inline
def _buffer_of(floor: Floor, listing: Listing, number: int) -> FloorMachine:
    """Return a machine with the buffer that an operation will wait in."""
    choice = listing.choices[number]
    option = floor.flat.operations[number].first_option
    if choice.option != NONE:
        option = choice.option
    elif floor.operations[number].buffer_varies:
        choice.option = option
    return floor.machines[floor.flat.options[option].machine]


@inline
def _best_place(state: Decoding, target: FloorMachine, wanted_at: int) -> int:
    """Return the place that became free last before a time, or else the next to become free."""
    best = NONE
    for place in range(target.first_place, target.end_place):
        free_from = state.places[place]
        if best == NONE:
            best = place
        elif state.places[best] > wanted_at:
            best = place if free_from < state.places[best] else best
        elif state.places[best] < free_from <= wanted_at:
            best = place
    return best


@inline
def leave_place(state: Decoding, number: int) -> None:
    """Free the place of an operation that has just been placed, from when it is taken on."""
    own = state.times[number]
    if own.place != NONE:
        _log(state, own.place, number)
        state.places[own.place] = max(own.taken_on, own.stored_from)


@inline
def _log(state: Decoding, place: int, number: int) -> None:
    progress = state.progress[0]
    change = state.place_changes[progress.place_changes]
    progress.place_changes += 1
    change.place = place
    change.free_from = state.places[place]
    change.operation = number
    change.old_place = state.times[number].place


@inline
def undo_place_changes(state: Decoding, kept: int) -> None:
    """Take back the latest changes to places, until so many are left."""
    progress = state.progress[0]
    while progress.place_changes > kept:
        progress.place_changes -= 1
        change = state.place_changes[progress.place_changes]
        state.places[change.place] = change.free_from
        state.times[change.operation].place = change.old_place


@inline
def who_makes_room(floor: Floor, state: Decoding, listing: Listing, stuck: int) -> int:
    """Return the position of the first operation whose start would help a stuck one, or NONE.

    That is the stuck one itself, or one in its buffer. Those that have stood at the front in this
    turn were stuck themselves, and are passed over.
    """
    progress = state.progress[0]
    target = _buffer_of(floor, listing, stuck)
    for position in range(progress.position + 1, len(listing.sequence)):
        number = listing.sequence[position]
        own = state.times[number]
        helps = number == stuck or target.first_place <= own.place < target.end_place
        if helps and own.turn != progress.turn:
            return position
    return NONE
