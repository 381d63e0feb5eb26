"""A machine's open hours, outages and work in the compiled replay.

Each machine keeps its own clock, and meets its outages only when it has work to do. `number` is a
machine's number. A `window` is a hint into its calendar, as in `optimizer.compiled.open_hours`.
"""

from optimizer.compiled.flat_problem import NONE
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.open_hours import end_at, worked_by
from optimizer.model.working_time import NEVER
from twin.model.randomness import FAILURE, REPAIR, factor, scale
from twin.model.simulation_model import MOST_PAUSES, TOO_LATE
from twin.replay.records import MachineState, ReplayMachine, ReplayModel, ReplayState


@routine
def reset(model: ReplayModel, state: ReplayState, number: int) -> None:
    """Put a machine at the beginning of a replication."""
    machine = model.machines[number]
    own = state.machines[number]
    own.free = machine.available_from
    own.last_work = model.settings[0].begins
    own.setup_class = NONE
    own.window = machine.first_window
    own.working = 0
    own.setup = 0
    own.down = 0
    own.down_since = 0
    own.down_until = 0
    own.failures = 0
    own.busy_time_left = NEVER
    own.next_failure = NEVER
    own.next_breakdown = machine.first_breakdown
    _await_failure(model, state, machine, own, model.settings[0].begins)


# Open hours.


@routine
def rewind(model: ReplayModel, state: ReplayState, number: int) -> None:
    """Set an unlimited machine's clock back, so that its next operation has it to itself.

    Such a machine has only scripted outages, so it meets the same ones again.
    """
    own = state.machines[number]
    working = own.working
    last_work = own.last_work
    reset(model, state, number)
    own.working = working
    own.last_work = last_work


@inline
def open_time(model: ReplayModel, machine: ReplayMachine, window: int, start: int, end: int) -> int:
    """Return the time in a span that lies within the machine's hours."""
    start = max(start, machine.available_from)
    if start >= end:
        return 0
    by_start, window = worked_by(model.windows, window, start)
    by_end, _ = worked_by(model.windows, window, end)
    return by_end - by_start


@inline
def finish(model: ReplayModel, window: int, start: int, work: int) -> int:
    """The compiled form of `WorkingTime.finish`."""
    if work <= 0:
        return start
    worked, window = worked_by(model.windows, window, start)
    end, _ = end_at(model.windows, window, worked + work)
    return end


@inline
def start_to_end_at(model: ReplayModel, window: int, end: int, work: int) -> int:
    """The compiled form of `WorkingTime.start_to_end_at`."""
    if work == 0:
        return end
    target, window = worked_by(model.windows, window, end)
    just_before, _ = worked_by(model.windows, window, end - 1)
    if just_before == target:
        # Nothing can end while closed, so one tick of the work is left for the reopening.
        target += min(model.settings[0].tick, work)
    if target <= work:
        return 0
    start, _ = end_at(model.windows, window, target - work)
    return start


# Outages.


@routine
def meet_outages(
    model: ReplayModel, state: ReplayState, machine: ReplayMachine, own: MachineState, time: int
) -> None:
    """Take in the scripted breakdowns, and the failures by the calendar, that begin by `time`."""
    while own.next_outage <= time:
        breakdown = model.breakdowns[own.next_breakdown]
        if breakdown.start <= own.next_failure:
            _go_down(model, machine, own, breakdown.start, breakdown.end)
            own.next_breakdown += 1
            _find_next_outage(model, own)
        else:
            _fail(model, state, machine, own, own.next_failure)


@routine
def _fail(
    model: ReplayModel, state: ReplayState, machine: ReplayMachine, own: MachineState, time: int
) -> None:
    mended = time + _draw_time(model, state, machine.repair, machine.draw_key, REPAIR, own.failures)
    _go_down(model, machine, own, time, mended)
    own.failures += 1
    _await_failure(model, state, machine, own, mended)


@inline
def _go_down(
    model: ReplayModel, machine: ReplayMachine, own: MachineState, start: int, end: int
) -> None:
    if start > own.down_until:
        own.down += open_time(model, machine, own.window, own.down_since, own.down_until)
        own.down_since = start
    own.down_until = max(own.down_until, end)
    own.interrupted = True


@inline
def _await_failure(
    model: ReplayModel, state: ReplayState, machine: ReplayMachine, own: MachineState, mended: int
) -> None:
    if machine.fails:
        place = machine.time_between
        drawn = _draw_time(model, state, place, machine.draw_key, FAILURE, own.failures)
        # Time must pass between two failures, or a run could stay at one instant for ever.
        time_to_failure = max(1, drawn)
        if machine.on_busy_time:
            own.busy_time_left = time_to_failure
        else:
            own.next_failure = mended + time_to_failure
    _find_next_outage(model, own)


@inline
def _find_next_outage(model: ReplayModel, own: MachineState) -> None:
    own.next_outage = min(own.next_failure, model.breakdowns[own.next_breakdown].start)


@inline
def _draw_time(
    model: ReplayModel, state: ReplayState, place: int, key: int, purpose: int, count: int
) -> int:
    drawn = factor(model.table, place, state.stream[0], key, purpose, count)
    return scale(model.settings[0].per_unit, drawn)


# Waiting and working.


@inline
def next_working(model: ReplayModel, state: ReplayState, number: int, time: int, limit: int) -> int:
    """Return the first instant from `time` at which the machine is open and up, or `limit`.

    The answer is TOO_LATE where the calendars do not reach far enough to tell.
    """
    own = state.machines[number]
    window = model.windows[own.window]
    if own.down_until <= time < own.next_outage and window.opens <= time < window.closes:
        return min(time, limit)
    return _wait(model, state, number, time, limit)


@routine
def _wait(model: ReplayModel, state: ReplayState, number: int, time: int, limit: int) -> int:
    machine = model.machines[number]
    own = state.machines[number]
    state.saved_machine[0] = own
    known_until = model.settings[0].known_until
    while time < min(limit, known_until):
        meet_outages(model, state, machine, own, time)
        up = max(time, own.down_until)
        _, own.window = worked_by(model.windows, own.window, min(up, known_until))
        up = max(up, model.windows[own.window].opens)
        if up == time:
            return time
        time = up
    # No work follows, and outages that lie beyond the end of the run must not be counted.
    state.machines[number] = state.saved_machine[0]
    return limit if limit <= min(time, known_until) else TOO_LATE


@inline
def perform(
    model: ReplayModel,
    state: ReplayState,
    number: int,
    time: int,
    length: int,
    handover: int,
    deadline: int,
    is_processing: bool,
) -> tuple[int, int, bool]:
    """Work through a setup or a processing in stretches, as `twin.floor.performing` does.

    Args:
        model: The plant.
        state: The replication.
        number: The machine's number.
        time: When to begin. The machine must be open and up then.
        length: The work to do.
        handover: The work after which an overlapped operation's lag begins, or NEVER.
        deadline: When to give up, or NEVER.
        is_processing: False for a setup.

    Returns:
        When it stopped, when it handed over or else NEVER, and whether the work is done.
    """
    machine = model.machines[number]
    own = state.machines[number]
    done = 0
    handed_over = NEVER
    for _ in range(MOST_PAUSES):
        own.interrupted = False
        work = min(min(length, handover) - done, own.busy_time_left)
        stops_at = min(model.windows[own.window].closes, own.next_outage)
        stretch = min(work, stops_at - time)
        time += stretch
        done += stretch
        own.busy_time_left -= stretch
        if is_processing:
            own.working += stretch
        else:
            own.setup += stretch
        if stretch or is_processing or not length:
            own.last_work = max(own.last_work, time)
        if done >= handover:
            handover = NEVER
            handed_over = time
        if done == length:
            return time, handed_over, True
        if not own.busy_time_left:
            _fail(model, state, machine, own, time)
        time = next_working(model, state, number, time, deadline)
        if time >= min(deadline, TOO_LATE):
            return time, handed_over, False
        if own.interrupted and is_processing and machine.restarts:
            done = 0
    return TOO_LATE, handed_over, False
