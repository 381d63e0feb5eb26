"""Places a listing's operations in turn, and takes placements back.

Machines are only appended to, so setups stay right, while gaps in crews and tools are filled. Any
list will do. Where an operation's feeder is missing, or its machine is blocked, the decoder brings
forward what is needed. Where a maximum wait is exceeded, it holds the feeder back and goes over
that part again. What it cannot mend counts as `broken`.
"""

from typing import Final

from optimizer.compiled.flat_problem import NO_LIMIT, NONE
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.lookups import operations_of
from optimizer.compiled.records import Records
from optimizer.model.clock import FOREVER
from optimizer.search.listing.accounts import energy_of, record_run
from optimizer.search.listing.batches import bring_forward, gather_run, unplaced_feeder
from optimizer.search.listing.buffers import (
    clear_places,
    unblock,
    undo_place_changes,
    who_makes_room,
)
from optimizer.search.listing.campaigns import call_up
from optimizer.search.listing.fitting import Work, book_crew
from optimizer.search.listing.floor import Floor
from optimizer.search.listing.params import ListParams
from optimizer.search.listing.placing import (
    Changeover,
    changeover,
    place_run,
    soonest_option,
)
from optimizer.search.listing.profiles import clear_profiles, undo_bookings
from optimizer.search.listing.reordering import shift, touch
from optimizer.search.listing.state import Decoding, Listing, Totals
from optimizer.search.listing.waits import enforce_waits

_REWINDS_PER_OPERATION: Final = 30
"""Limits all such tries of one decoding together, since each may undo another's success."""
_GRACE: Final = 30
"""How many positions a change gets to pay off, before it can be dropped for being behind."""


@routine
def clear(floor: Floor, state: Decoding) -> None:
    """Take everything off the floor, except for what cannot be moved."""
    flat = floor.flat
    for index in range(len(flat.machines)):
        machine = state.machines[index]
        machine.free = flat.machines[index].available_from
        machine.setup_class = NONE
        machine.run_first = NONE
    for number in range(len(flat.operations)):
        state.times[number].position = NONE
    for order in range(len(flat.orders)):
        state.unplaced[order] = len(operations_of(flat, order))
    clear_places(floor, state)
    clear_profiles(floor, state)
    for index in range(len(floor.reserved)):
        held = floor.reserved[index]
        work = Work(0, NO_LIMIT, held.calendar, held.resource, held.amount)
        book_crew(floor, state, work, held.start, held.end)
    state.progress[0].position = 0
    state.totals[0].bookings = state.progress[0].bookings
    state.totals[0].makespan = flat.settings[0].earliest_makespan


@routine
def decode(
    floor: Floor,
    state: Decoding,
    listing: Listing,
    params: ListParams,
    end: int,
    rival: Records[Totals],
    allowance: float,
) -> bool:
    """Place operations from the state's position until `end`. Return False if it gave up.

    Args:
        floor: The problem.
        state: What is placed. No maximum wait may reach from there to the rest of the list.
        listing: The listing, which is mended on the way.
        params: The prices.
        end: The position to reach.
        rival: The totals of the listing to beat, by position.
        allowance: It gives up once it seems to end more than this above the rival's energy.
    """
    progress = state.progress[0]
    base = progress.position
    rewinds_left = 0
    if floor.facts[0].has_waits:
        rewinds_left = _REWINDS_PER_OPERATION * (end - base)
        for position in range(base, len(listing.sequence)):
            state.times[listing.sequence[position]].held_until = 0
            state.times[listing.sequence[position]].tries = 0
    limit = energy_of(floor, params, rival[len(listing.sequence)]) + allowance
    progress.turn += 1
    while progress.position < end:
        first = progress.position
        if not _place_next(floor, state, listing, params):
            continue
        totals = state.totals[progress.position]
        if floor.facts[0].has_waits:
            earliest = base if rewinds_left else first
            target = enforce_waits(floor, state, listing, first, earliest)
            if target != NONE:
                rewinds_left -= 1
                rewind(floor, state, listing, target)
        if progress.position <= first:
            continue
        energy = energy_of(floor, params, totals)
        behind = energy - energy_of(floor, params, rival[progress.position])
        has_had_time = progress.position > progress.touched + _GRACE
        if energy > limit or (has_had_time and behind > allowance + params.patience):
            return False
    return True


@inline
def rewind(floor: Floor, state: Decoding, listing: Listing, position: int) -> None:
    """Take back all placements from a position on, at which a run begins."""
    progress = state.progress[0]
    for later in range(progress.position - 1, position - 1, -1):
        number = listing.sequence[later]
        machine = floor.flat.options[listing.choices[number].option].machine
        state.machines[machine] = state.earlier_machines[later]
        state.times[number].position = NONE
        state.unplaced[floor.flat.operations[number].order] += 1
    undo_bookings(state, state.totals[position].bookings)
    undo_place_changes(state, state.totals[position].place_changes)
    progress.position = position


@inline
def _place_next(floor: Floor, state: Decoding, listing: Listing, params: ListParams) -> bool:
    """Place the run at the front of the list, or return False and bring other work before it."""
    progress = state.progress[0]
    first = progress.position
    number = listing.sequence[first]
    state.times[number].turn = progress.turn
    feeder = unplaced_feeder(floor, state, number)
    if feeder != NONE:
        position = first
        while listing.sequence[position] != feeder:
            position += 1
        shift(progress, listing.sequence, position, first)
        return False

    leader = listing.choices[number]
    if leader.option == NONE:
        leader.option = soonest_option(floor, state, number, params.choosing_price)
        touch(progress, first)
    if leader.looks_ahead:
        call_up(floor, state, listing, params)
    machine = floor.flat.options[leader.option].machine
    run = gather_run(floor, state, listing)
    setup = changeover(floor, state, leader.option)
    if state.machines[machine].setup_class == NONE:
        for position in range(first, run.end_position):
            if listing.sequence[position] == floor.machines[machine].prepared_for:
                setup = Changeover(0, False, NONE, 0)

    free = state.machines[machine].free
    stuck = NONE
    if floor.facts[0].has_buffers and not floor.flat.options[leader.option].unlimited:
        if setup.needs_order or not setup.time:
            free = max(free, run.arrival)
        free, stuck = unblock(floor, state, listing, machine, run.end_position, free)
        helper = NONE if stuck == NONE else who_makes_room(floor, state, listing, stuck)
        if helper != NONE:
            undo_place_changes(state, state.totals[first].place_changes)
            bring_forward(state, listing, helper, run.end_position)
            return False
    times = place_run(floor, state, leader, run, setup, free)
    record_run(floor, state, listing, params, run, setup, times)
    if stuck != NONE or times.end >= FOREVER:
        state.totals[run.end_position].broken += params.typical_time + run.time
    return True
