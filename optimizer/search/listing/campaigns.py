"""Looks down the list for work to do together with the next run: in its batch, or on its setup.

This is how first plans come by full ovens and few changeovers. The list keeps the result.
"""

from optimizer.compiled.flat_problem import NONE
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.lookups import fastest_time, options_of
from optimizer.compiled.timing import arrival_and_earliest_end, setup_before, setup_time
from optimizer.search.listing.batches import unplaced_feeder
from optimizer.search.listing.floor import Floor
from optimizer.search.listing.params import ListParams
from optimizer.search.listing.reordering import shift, touch
from optimizer.search.listing.state import Decoding, Listing


@routine
def call_up(floor: Floor, state: Decoding, listing: Listing, params: ListParams) -> None:
    """Bring waiting work of its kind right behind the operation at the front of the list."""
    flat = floor.flat
    progress = state.progress[0]
    first = progress.position
    leader = listing.choices[listing.sequence[first]]
    end = min(len(listing.sequence), first + 1 + leader.looks_ahead)
    leader.looks_ahead = 0
    touch(progress, first)
    own = flat.options[leader.option]
    kind = floor.options[leader.option].batch_kind
    machine = state.machines[own.machine]
    setup = setup_time(setup_before(flat, machine.setup_class, own))
    if kind == NONE and not setup:
        return
    arrival, _ = arrival_and_earliest_end(flat, state.times, listing.sequence[first])
    # Work that comes later than this would keep the machine waiting for too long.
    deadline = max(arrival, machine.free + setup) + (own.time if kind == NONE else own.time // 4)
    room = floor.machines[own.machine].batch_capacity - floor.options[leader.option].load
    target = first + 1
    for position in range(first + 1, end):
        number = listing.sequence[position]
        option = _matching_option(floor, number, leader.option)
        choice = listing.choices[number]
        if option == NONE or unplaced_feeder(floor, state, number) != NONE:
            continue
        # Room may already have been found for it in front of the machine that it has.
        is_bound = floor.operations[number].buffer_varies and choice.option not in (option, NONE)
        arrival, _ = arrival_and_earliest_end(flat, state.times, number)
        if is_bound or max(arrival, flat.operations[number].fixed_start) > deadline:
            continue
        time = flat.options[option].time
        if kind != NONE:
            if floor.options[option].load > room or own.time > floor.options[option].max_time:
                continue
            if time > floor.options[leader.option].max_time:
                continue
            room -= floor.options[option].load
        elif time - fastest_time(flat, number) > params.setup_worth * setup:
            continue
        else:
            deadline += time
        choice.option = option
        choice.looks_ahead = 0
        choice.joins = kind != NONE
        shift(progress, listing.sequence, position, target)
        target += 1


@inline
def _matching_option(floor: Floor, number: int, model: int) -> int:
    """Return the operation's option with another's machine, family and kind of batch, or NONE."""
    wanted = floor.flat.options[model]
    kind = floor.options[model].batch_kind
    for option in options_of(floor.flat, number):
        own = floor.flat.options[option]
        is_alike = kind != NONE or own.setup_class == wanted.setup_class
        if own.machine == wanted.machine and floor.options[option].batch_kind == kind and is_alike:
            return option
    return NONE
