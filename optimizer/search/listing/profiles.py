"""How much of each crew and tool is in use over time: a sorted array of steps for each."""

from optimizer.compiled.flat_problem import END_OF_TIME, NONE
from optimizer.compiled.jit import inline
from optimizer.search.listing.floor import Floor
from optimizer.search.listing.state import Decoding, Profile


@inline
def clear_profiles(floor: Floor, state: Decoding) -> None:
    """Give each resource an empty step, between two ends that no time lies beyond."""
    for resource in range(len(floor.resources)):
        first = floor.resources[resource].first_step
        state.steps[first].time = -END_OF_TIME
        state.steps[first].used = 0
        state.steps[first + 1].time = END_OF_TIME
        state.steps[first + 1].used = 0
        state.profiles[resource].end_step = first + 2
        state.profiles[resource].hint = first
    state.progress[0].bookings = 0


@inline
def _step_at(state: Decoding, profile: Profile, time: int) -> int:
    step = min(profile.hint, profile.end_step - 2)
    while time < state.steps[step].time:
        step -= 1
    while time >= state.steps[step + 1].time:
        step += 1
    profile.hint = step
    return step


@inline
def first_full_step(
    floor: Floor, state: Decoding, resource: int, amount: int, start: int, end: int
) -> int:
    """Return the first step between two times that has no room for the amount, or NONE."""
    most_used = floor.resources[resource].capacity - amount
    step = _step_at(state, state.profiles[resource], start)
    while state.steps[step].time < end:
        if state.steps[step].used > most_used:
            return step
        step += 1
    return NONE


@inline
def room_after(floor: Floor, state: Decoding, resource: int, amount: int, step: int) -> int:
    """Return when there is room for the amount again, after a step that is too full."""
    most_used = floor.resources[resource].capacity - amount
    while state.steps[step].used > most_used:
        step += 1
    state.profiles[resource].hint = step
    return state.steps[step].time


@inline
def book(state: Decoding, resource: int, amount: int, start: int, end: int) -> None:
    """Add an amount from `start` until `end`, which is later, and log that."""
    progress = state.progress[0]
    profile = state.profiles[resource]
    booking = state.bookings[progress.bookings]
    progress.bookings += 1
    booking.resource = resource
    booking.amount = amount
    booking.first_step, booking.split_first = _split_at(state, profile, start)
    booking.end_step, booking.split_end = _split_at(state, profile, end)
    for step in range(booking.first_step, booking.end_step):
        state.steps[step].used += amount


@inline
def _split_at(state: Decoding, profile: Profile, time: int) -> tuple[int, bool]:
    """Return the step that begins at this time, and whether it had to be inserted."""
    step = _step_at(state, profile, time)
    if state.steps[step].time == time:
        return step, False
    for later in range(profile.end_step, step, -1):
        state.steps[later] = state.steps[later - 1]
    state.steps[step + 1].time = time
    profile.end_step += 1
    return step + 1, True


@inline
def undo_bookings(state: Decoding, kept: int) -> None:
    """Take back the latest bookings, until so many are left."""
    progress = state.progress[0]
    while progress.bookings > kept:
        progress.bookings -= 1
        booking = state.bookings[progress.bookings]
        profile = state.profiles[booking.resource]
        for step in range(booking.first_step, booking.end_step):
            state.steps[step].used -= booking.amount
        if booking.split_end:
            _remove(state, profile, booking.end_step)
        if booking.split_first:
            _remove(state, profile, booking.first_step)


@inline
def _remove(state: Decoding, profile: Profile, step: int) -> None:
    profile.end_step -= 1
    for later in range(step, profile.end_step):
        state.steps[later] = state.steps[later + 1]
