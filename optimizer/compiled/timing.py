"""The timing rule: when an operation runs, given its machine, its setup and its predecessors.

A `window` argument is a hint of where in the machine's calendar to look, and is returned updated.
"""

from optimizer.compiled.flat_problem import NEEDS_ORDER, NONE, FlatProblem
from optimizer.compiled.jit import Record, Records, inline, routine


@inline
def setup_before(flat: FlatProblem, previous_kind: int, option: Record) -> int:
    """Return the packed setup for an option. `previous_kind` is NONE on an unused machine."""
    if previous_kind == NONE:
        return int(option.first_setup)
    packed = 0
    for attribute in range(flat.settings[0].attributes):
        old, new = flat.kinds[previous_kind + attribute], flat.kinds[option.setup_class + attribute]
        packed += new.same if old.value == new.value else flat.setups[old.row + new.column]
    return packed


@inline
def setup_time(packed_setup: int) -> int:
    return packed_setup & (NEEDS_ORDER - 1)


@inline
def earliest(
    flat: FlatProblem,
    window: int,
    option: Record,
    setup: int,
    free: int,
    arrival: int,
    not_before: int,
    earliest_end: int,
) -> tuple[int, int, int, int]:
    """Return the earliest (start, end, time that successors may start, window).

    The machine is `free` from then on, and the order is there from `arrival`. `not_before`
    holds back the processing but not the setup.
    """
    begin = max(free, arrival) if setup >= NEEDS_ORDER else free
    not_before = max(arrival, not_before)
    start = max(begin + setup_time(setup), not_before, earliest_end - option.time)
    end = start + option.time
    if flat.windows[window].opens <= begin and end < flat.windows[window].closes:
        return start, end, start + option.handover + option.lag, window
    return _earliest_across_stops(
        flat.windows,
        window,
        option,
        setup_time(setup),
        begin,
        not_before,
        earliest_end,
        flat.settings[0].setups_pause,
    )


@routine
def _earliest_across_stops(
    windows: Records,
    window: int,
    option: Record,
    setup: int,
    begin: int,
    not_before: int,
    earliest_end: int,
    setups_pause: bool,
) -> tuple[int, int, int, int]:
    # Counted in open time since 0, a calendar has no gaps and the rule is a plain maximum.
    worked, window = worked_by(windows, window, begin)
    worked += setup
    if not_before > begin:
        candidate, window = worked_by(windows, window, not_before)
        worked = max(worked, candidate)
    if earliest_end > begin:
        last_tick = 1 if option.time else 0
        candidate, window = worked_by(windows, window, earliest_end - last_tick)
        worked = max(worked, candidate + last_tick - option.time)
    start, window = instant_at(windows, window, worked)
    while not setups_pause and worked - setup < windows[window].worked:
        worked = windows[window].worked + setup
        start, window = instant_at(windows, window, worked)
    handover = end = start
    if option.handover:
        handover, window = instant_at(windows, window, worked + option.handover - 1)
        handover += 1
    if option.time:
        end, window = instant_at(windows, window, worked + option.time - 1)
        end += 1
    return start, end, handover + option.lag, window


@inline
def latest(
    flat: FlatProblem,
    window: int,
    option: Record,
    setup: int,
    start_by: int,
    hand_over_by: int,
    end_by: int,
) -> tuple[int, int, int, int]:
    """Return the latest (setup start, start, end, window): the mirror image of `earliest`."""
    hand_over_by -= option.lag
    start = min(start_by, hand_over_by - option.handover, end_by - option.time)
    begin, end = start - setup_time(setup), start + option.time
    if flat.windows[window].opens <= begin and end < flat.windows[window].closes:
        return begin, start, end, window
    pause = flat.settings[0].setups_pause
    return _latest_across_stops(
        flat.windows, window, option, setup_time(setup), start_by, hand_over_by, end_by, pause
    )


@routine
def _latest_across_stops(
    windows: Records,
    window: int,
    option: Record,
    setup: int,
    start_by: int,
    hand_over_by: int,
    end_by: int,
    setups_pause: bool,
) -> tuple[int, int, int, int]:
    worked, window = _latest_worked(windows, window, end_by, option.time)
    if hand_over_by < end_by:
        candidate, window = _latest_worked(windows, window, hand_over_by, option.handover)
        worked = min(worked, candidate)
    if start_by < end_by:
        candidate, window = _latest_worked(windows, window, start_by, 0)
        worked = min(worked, candidate)
    start, window = instant_at(windows, window, worked)
    while not setups_pause and worked - setup < windows[window].worked:
        worked = windows[window].worked - 1
        start, window = instant_at(windows, window, worked)
    end = instant_at(windows, window, worked + option.time - 1)[0] + 1 if option.time else start
    begin, window = instant_at(windows, window, worked - setup)
    return begin, start, end, window


@inline
def _latest_worked(windows: Records, window: int, deadline: int, work: int) -> tuple[int, int]:
    """Return the open time before the last start that gets `work` done by the deadline."""
    # Work of no length still needs an open instant to start at.
    extra = 0 if work else 1
    worked, window = worked_by(windows, window, deadline + extra)
    return worked - work - extra, window


@inline
def worked_by(windows: Records, window: int, time: int) -> tuple[int, int]:
    """Return the open time between 0 and `time`, and the window."""
    while time < windows[window].opens:
        window -= 1
    while time >= windows[window].closes:
        window += 1
    return windows[window].worked + max(0, time - windows[window].opens), window


@inline
def instant_at(windows: Records, window: int, worked: int) -> tuple[int, int]:
    """Return the open instant that has `worked` open time before it, and its window."""
    while worked < windows[window].worked:
        window -= 1
    while worked - windows[window].worked >= windows[window].closes - windows[window].opens:
        window += 1
    return windows[window].opens + worked - windows[window].worked, window


@inline
def setup_start(
    flat: FlatProblem, window: int, setup: int, free: int, arrival: int, start: int
) -> int:
    """Return when the setup of an operation that starts at `start` begins."""
    if not setup_time(setup):
        return start
    if not flat.settings[0].setups_pause:
        return start - setup_time(setup)
    worked, window = worked_by(
        flat.windows, window, max(free, arrival) if setup >= NEEDS_ORDER else free
    )
    return instant_at(flat.windows, window, worked)[0]
