"""Who shares a run. A batch is a stretch of the list, in which all but the first have `joins`."""

from typing import NamedTuple

from optimizer.compiled.flat_problem import NONE
from optimizer.compiled.jit import inline
from optimizer.compiled.lookups import options_of, predecessor_links
from optimizer.compiled.timing import arrival_and_earliest_end
from optimizer.search.listing.floor import Floor
from optimizer.search.listing.reordering import shift, touch
from optimizer.search.listing.state import Decoding, Listing


class Run(NamedTuple):
    """What a machine does in one go: an operation, or a batch. Times are ticks."""

    end_position: int  # One past its last member in the list.
    time: int  # The longest member's processing time.
    load: int
    max_time: int  # The least of the members'.
    pauses: bool  # Whether all members may.
    arrival: int  # When all members are there.
    not_before: int  # The latest of the members' holds and fixed starts.
    earliest_end: int  # When all that feeds them has ended.


@inline
def unplaced_feeder(floor: Floor, state: Decoding, number: int) -> int:
    """Return a feeder of the operation that is not placed yet, or NONE."""
    for link in predecessor_links(floor.flat, number):
        feeder = int(floor.flat.links[link])
        if state.times[feeder].position == NONE:
            return feeder
    return NONE


@inline
def option_of_kind(floor: Floor, number: int, kind: int) -> int:
    """Return the operation's option that can share a batch of this kind, or NONE."""
    for option in options_of(floor.flat, number):
        if floor.options[option].batch_kind == kind:
            return option
    return NONE


@inline
def gather_run(floor: Floor, state: Decoding, listing: Listing) -> Run:
    """Return the run that begins at the decoder's position. Its first member can be placed."""
    progress = state.progress[0]
    first = progress.position
    leader = listing.choices[listing.sequence[first]]
    run = _alone(floor, state, listing, first, leader.option)
    kind = floor.options[leader.option].batch_kind
    if leader.joins:
        leader.joins = False
        touch(progress, first)
    if kind == NONE:
        return run
    capacity = floor.machines[floor.flat.options[leader.option].machine].batch_capacity
    while run.end_position < len(listing.sequence):
        number = listing.sequence[run.end_position]
        choice = listing.choices[number]
        if not choice.joins or choice.option == NONE:
            break
        is_ready = unplaced_feeder(floor, state, number) == NONE
        if floor.options[choice.option].batch_kind != kind or not is_ready:
            break
        joined = _merged(run, _alone(floor, state, listing, run.end_position, choice.option))
        if joined.load > capacity or joined.time > joined.max_time:
            break
        run = joined
    return run


@inline
def bring_forward(state: Decoding, listing: Listing, position: int, run_end: int) -> None:
    """Bring an operation to the front of the list, with its batch unless that is the front one."""
    progress = state.progress[0]
    sequence = listing.sequence
    first = position
    end = position + 1
    if position >= run_end:
        while first > run_end and listing.choices[sequence[first]].joins:
            first -= 1
        while end < len(sequence) and listing.choices[sequence[end]].joins:
            end += 1
    # It may not come to stand at the very front, and must not be called again all the same.
    state.times[sequence[position]].turn = progress.turn
    for member in range(first, end):
        shift(progress, sequence, member, progress.position + member - first)


@inline
def _alone(floor: Floor, state: Decoding, listing: Listing, position: int, option: int) -> Run:
    number = listing.sequence[position]
    needs = floor.options[option]
    arrival, earliest_end = arrival_and_earliest_end(floor.flat, state.times, number)
    hold = max(listing.choices[number].hold, state.times[number].held_until)
    return Run(
        end_position=position + 1,
        time=floor.flat.options[option].time,
        load=needs.load,
        max_time=needs.max_time,
        pauses=needs.pauses,
        arrival=arrival,
        not_before=max(hold, floor.flat.operations[number].fixed_start),
        earliest_end=earliest_end,
    )


@inline
def _merged(run: Run, member: Run) -> Run:
    return Run(
        end_position=run.end_position + 1,
        time=max(run.time, member.time),
        load=run.load + member.load,
        max_time=min(run.max_time, member.max_time),
        pauses=run.pauses and member.pauses,
        arrival=max(run.arrival, member.arrival),
        not_before=max(run.not_before, member.not_before),
        earliest_end=max(run.earliest_end, member.earliest_end),
    )
