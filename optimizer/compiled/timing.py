"""The timing rule: when an operation runs, given its machine, its setup and its feeders.

All searches and all published methods time operations with these functions. Times are ticks, and
`setup` is a packed setup. A `window` is a hint into the calendar, as in `open_hours`.
"""

from optimizer.compiled.flat_problem import NEEDS_ORDER, NONE, FlatOption, FlatProblem, OpenWindow
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.lookups import operations_of, predecessor_links
from optimizer.compiled.open_hours import end_at, instant_at, worked_by
from optimizer.compiled.records import Record, Records


class FeederTimes(Record):
    """The base of any record of an operation's times from which its successors' follow."""

    end: int  # When its processing ends. No successor may end before that.
    ready: int  # When its successors may start: after the handover and the lag.


@inline
def setup_before(flat: FlatProblem, previous_class: int, option: FlatOption) -> int:
    """Return the packed setup for an option. `previous_class` is NONE on an unused machine."""
    if previous_class == NONE:
        return option.first_setup
    packed = 0
    for attribute in range(flat.settings[0].attributes):
        old = flat.setup_classes[previous_class + attribute]
        new = flat.setup_classes[option.setup_class + attribute]
        packed += new.same if old.value == new.value else flat.setups[old.row + new.column]
    return packed


@inline
def setup_time(setup: int) -> int:
    """Return a packed setup's length."""
    return setup & (NEEDS_ORDER - 1)


@inline
def needs_order(setup: int) -> bool:
    """Return whether a packed setup must wait until the order is there."""
    return setup >= NEEDS_ORDER


@inline
def completion_by(flat: FlatProblem, times: Records[FeederTimes], order: int) -> int:
    """Return when an order is complete: its work has ended, and any final lag is over."""
    completion = flat.orders[order].earliest_completion
    for number in operations_of(flat, order):
        # Any other lag is over before a later step starts, so all can be taken in.
        completion = max(completion, times[number].end, times[number].ready)
    return completion


@inline
def after_feeders(
    flat: FlatProblem, times: Records[FeederTimes], number: int, arrival: int, earliest_end: int
) -> tuple[int, int]:
    """Return an operation's arrival and earliest end, raised to what its feeders allow."""
    for link in predecessor_links(flat, number):
        feeder = times[flat.links[link]]
        arrival = max(arrival, feeder.ready)
        earliest_end = max(earliest_end, feeder.end)
    return arrival, earliest_end


@inline
def arrival_and_earliest_end(
    flat: FlatProblem, times: Records[FeederTimes], number: int
) -> tuple[int, int]:
    """Return when an operation has all that it needs, and when it may end at the earliest."""
    operation = flat.operations[number]
    return after_feeders(flat, times, number, operation.release, operation.earliest_end)


@inline
def earliest(
    flat: FlatProblem,
    window: int,
    option: FlatOption,
    setup: int,
    free: int,
    arrival: int,
    not_before: int,
    earliest_end: int,
) -> tuple[int, int, int, int]:
    """Return the earliest (start, end, time that successors may start, window).

    Args:
        flat: The problem.
        window: A hint into the machine's calendar.
        option: How the operation is run.
        setup: The packed setup that it needs there.
        free: When the machine is free.
        arrival: When the order is there.
        not_before: Holds back the processing, but not the setup. NONE holds back nothing.
        earliest_end: The operation may not end before this.
    """
    begin = max(free, arrival) if needs_order(setup) else free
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
    windows: Records[OpenWindow],
    window: int,
    option: FlatOption,
    setup_length: int,
    begin: int,
    not_before: int,
    earliest_end: int,
    setups_pause: bool,
) -> tuple[int, int, int, int]:
    # Counted in open time since 0, a calendar has no gaps and the rule is a plain maximum.
    worked, window = worked_by(windows, window, begin)
    worked += setup_length
    if not_before > begin:
        candidate, window = worked_by(windows, window, not_before)
        worked = max(worked, candidate)
    if earliest_end > begin:
        # To end no sooner than that, its last tick of work must lie no sooner than a tick before.
        last_tick = 1 if option.time else 0
        candidate, window = worked_by(windows, window, earliest_end - last_tick)
        worked = max(worked, candidate + last_tick - option.time)
    start, window = instant_at(windows, window, worked)
    # An unbroken setup must lie in the same window as the start.
    while not setups_pause and worked - setup_length < windows[window].worked:
        worked = windows[window].worked + setup_length
        start, window = instant_at(windows, window, worked)
    handover = start
    end = start
    if option.handover:
        handover, window = end_at(windows, window, worked + option.handover)
    if option.time:
        end, window = end_at(windows, window, worked + option.time)
    return start, end, handover + option.lag, window


@inline
def latest(
    flat: FlatProblem,
    window: int,
    option: FlatOption,
    setup: int,
    start_by: int,
    ready_by: int,
    end_by: int,
) -> tuple[int, int, int, int]:
    """Return the latest (setup start, start, end, window): the mirror image of `earliest`.

    The operation must start by `start_by`, let its successors start by `ready_by`, and end by
    `end_by`.
    """
    hand_over_by = ready_by - option.lag
    start = min(start_by, hand_over_by - option.handover, end_by - option.time)
    begin = start - setup_time(setup)
    end = start + option.time
    if flat.windows[window].opens <= begin and end < flat.windows[window].closes:
        return begin, start, end, window
    return _latest_across_stops(
        flat.windows,
        window,
        option,
        setup_time(setup),
        start_by,
        hand_over_by,
        end_by,
        flat.settings[0].setups_pause,
    )


@routine
def _latest_across_stops(
    windows: Records[OpenWindow],
    window: int,
    option: FlatOption,
    setup_length: int,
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
    # An unbroken setup that does not fit before the start moves both to an earlier window.
    while not setups_pause and worked - setup_length < windows[window].worked:
        worked = windows[window].worked - 1
        start, window = instant_at(windows, window, worked)
    end = start
    if option.time:
        end, _ = end_at(windows, window, worked + option.time)
    begin, window = instant_at(windows, window, worked - setup_length)
    return begin, start, end, window


@inline
def _latest_worked(
    windows: Records[OpenWindow], window: int, deadline: int, work: int
) -> tuple[int, int]:
    """Return the open time before the last start that gets `work` done by the deadline."""
    # Work of no length still needs an open instant to start at.
    extra = 0 if work else 1
    worked, window = worked_by(windows, window, deadline + extra)
    return worked - work - extra, window


@inline
def setup_start(
    flat: FlatProblem, window: int, setup: int, free: int, arrival: int, start: int
) -> int:
    """Return when the setup of an operation that starts at `start` begins.

    It begins as soon as it may, unless it has to touch its operation.
    """
    if not setup_time(setup):
        return start
    if not flat.settings[0].setups_pause:
        return start - setup_time(setup)
    begin = max(free, arrival) if needs_order(setup) else free
    worked, window = worked_by(flat.windows, window, begin)
    return instant_at(flat.windows, window, worked)[0]
