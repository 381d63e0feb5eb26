"""When a piece of work, a setup or a processing, fits its calendar and its crew."""

from typing import NamedTuple

from optimizer.compiled.flat_problem import NONE
from optimizer.compiled.jit import inline
from optimizer.compiled.open_hours import end_at, instant_at, worked_by
from optimizer.search.listing.floor import Floor
from optimizer.search.listing.profiles import book, first_full_step, room_after
from optimizer.search.listing.state import MOST_STRETCHES, Decoding


class Work(NamedTuple):
    """A setup or a processing that is to be fitted in."""

    time: int  # In open ticks of the calendar.
    longest: int  # The most clock time from its start to its end.
    calendar: int
    crew: int  # NONE if it needs none.
    crew_size: int


@inline
def earliest_fit(floor: Floor, state: Decoding, work: Work, not_before: int) -> tuple[int, int]:
    """Return the earliest start and end of the work. What fits no shift lands at FOREVER."""
    window = state.windows[work.calendar]
    while True:
        worked, window = worked_by(floor.windows, window, not_before)
        start, window = instant_at(floor.windows, window, worked)
        state.windows[work.calendar] = window
        end = start + work.time
        if end > floor.windows[window].closes:
            end, _ = end_at(floor.windows, window, worked + work.time)
        if end - start > work.longest:
            # A later start in this window would meet the same pauses, or more.
            not_before = floor.windows[window].closes
            continue
        full = _first_clash(floor, state, work, window, start, end)
        if full == NONE:
            return start, end
        not_before = room_after(floor, state, work.crew, work.crew_size, full)


@inline
def latest_fit(
    floor: Floor, state: Decoding, work: Work, earliest: tuple[int, int], deadline: int
) -> tuple[int, int]:
    """Return the latest start and end by a deadline, given the `earliest` pair, which fits."""
    earliest_start, _ = earliest
    window = state.windows[work.calendar]
    while deadline - work.time > earliest_start:
        worked, window = worked_by(floor.windows, window, deadline)
        end, last_window = end_at(floor.windows, window, worked)
        start, window = instant_at(floor.windows, last_window, worked - work.time)
        if start <= earliest_start:
            break
        if end - start > work.longest:
            deadline = floor.windows[last_window].opens
            continue
        full = _first_clash(floor, state, work, window, start, end)
        if full == NONE:
            return start, end
        deadline = state.steps[full].time
    return earliest


@inline
def _first_clash(
    floor: Floor, state: Decoding, work: Work, window: int, start: int, end: int
) -> int:
    """Return the first step in which the work would overload its crew, or NONE."""
    if work.crew == NONE:
        return NONE
    stretch = 0
    while start < end:
        pause = _end_of_stretch(floor, window, stretch, end)
        full = first_full_step(floor, state, work.crew, work.crew_size, start, pause)
        if full != NONE or pause == end:
            return full
        window += 1
        stretch += 1
        start = floor.windows[window].opens
    return NONE


@inline
def book_crew(floor: Floor, state: Decoding, work: Work, start: int, end: int) -> None:
    """Book the work's crew for its open stretches between two times."""
    if work.crew == NONE:
        return
    _, window = worked_by(floor.windows, state.windows[work.calendar], start)
    start = max(start, floor.windows[window].opens)
    stretch = 0
    while start < end:
        pause = _end_of_stretch(floor, window, stretch, end)
        if start < pause:
            book(state, work.crew, work.crew_size, start, pause)
        if pause == end:
            return
        window += 1
        stretch += 1
        start = floor.windows[window].opens


@inline
def _end_of_stretch(floor: Floor, window: int, stretch: int, end: int) -> int:
    if stretch == MOST_STRETCHES - 1:
        return end
    return min(end, floor.windows[window].closes)


@inline
def start_to_end_at(floor: Floor, state: Decoding, work: Work, earliest_end: int) -> int:
    """Return the earliest start from which the work does not end before a given time."""
    if not work.time:
        return earliest_end
    # To end no sooner than that, its last tick of work must lie no sooner than a tick before.
    worked, window = worked_by(floor.windows, state.windows[work.calendar], earliest_end - 1)
    start, _ = instant_at(floor.windows, window, max(0, worked + 1 - work.time))
    return start


@inline
def done_at(floor: Floor, state: Decoding, calendar: int, start: int, time: int) -> int:
    """Return when so many open ticks have passed since a start."""
    if not time:
        return start
    worked, window = worked_by(floor.windows, state.windows[calendar], start)
    done, _ = end_at(floor.windows, window, worked + time)
    return done


@inline
def open_since(floor: Floor, state: Decoding, calendar: int, time: int) -> int:
    """Return when the open period began that holds this instant."""
    _, window = worked_by(floor.windows, state.windows[calendar], time)
    state.windows[calendar] = window
    return floor.windows[window].opens
