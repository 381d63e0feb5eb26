"""A machine's open hours, outages and work in the compiled replay.

Nothing that happens on one machine can disturb another except through the orders, so each machine
keeps its own clock and meets its outages only when it has work to do.
"""

from typing import Final, NamedTuple

from optimizer.compiled.jit import Record, Records, inline, routine
from optimizer.compiled.open_hours import instant_at, worked_by
from optimizer.compiled.records import Ints
from optimizer.model.working_time import NEVER
from twin.floor.events import MOST_PAUSES
from twin.model.randomness import FAILURE, REPAIR, Table, factor, scale

TOO_LATE: Final = NEVER // 4
"""A run that gets this far cannot finish, and the SimPy engine is left to say why."""


class Model(NamedTuple):
    """The plant in grains. `links` and the setups are in the `FlatProblem` beside it."""

    settings: Records
    machines: Records
    windows: Records
    breakdowns: Records
    orders: Records
    due_changes: Records
    operations: Records
    table: Table


class Run(NamedTuple):
    """One replication's state. `machines` has a spare record at its end."""

    machines: Records
    operations: Records
    stream: Ints


@inline
def _draw_time(model: Model, run: Run, place: int, key: int, purpose: int, count: int) -> int:
    return scale(
        model.settings[0].per_unit, factor(model.table, place, run.stream[0], key, purpose, count)
    )


@routine
def reset(model: Model, run: Run, number: int) -> None:
    machine, state = model.machines[number], run.machines[number]
    state.free, state.setup_class, state.window = machine.available_from, -1, machine.first_window
    state.working = state.setup = state.down = state.down_since = state.down_until = 0
    state.failures, state.next_breakdown = 0, machine.first_breakdown
    state.busy_time_left = state.next_failure = NEVER
    _await_failure(model, run, machine, state, model.settings[0].begins)


@inline
def _await_failure(model: Model, run: Run, machine: Record, state: Record, mended: int) -> None:
    if machine.fails:
        time = max(
            1, _draw_time(model, run, machine.time_between, machine.key, FAILURE, state.failures)
        )
        if machine.on_busy_time:
            state.busy_time_left = time
        else:
            state.next_failure = mended + time
    state.next_outage = min(state.next_failure, model.breakdowns[state.next_breakdown].start)


@inline
def open_time(model: Model, machine: Record, window: int, start: int, end: int) -> int:
    start = max(start, machine.available_from)
    if start >= end:
        return 0
    before, window = worked_by(model.windows, window, start)
    return worked_by(model.windows, window, end)[0] - before


@inline
def _go_down(model: Model, machine: Record, state: Record, start: int, end: int) -> None:
    if start > state.down_until:
        state.down += open_time(model, machine, state.window, state.down_since, state.down_until)
        state.down_since = start
    state.down_until, state.struck = max(state.down_until, end), True


@routine
def _fail(model: Model, run: Run, machine: Record, state: Record, time: int) -> None:
    mended = time + _draw_time(model, run, machine.repair, machine.key, REPAIR, state.failures)
    _go_down(model, machine, state, time, mended)
    state.failures += 1
    _await_failure(model, run, machine, state, mended)


@routine
def meet_outages(model: Model, run: Run, machine: Record, state: Record, time: int) -> None:
    """Take in the scripted and calendar outages that begin by `time`."""
    while state.next_outage <= time:
        breakdown = model.breakdowns[state.next_breakdown]
        if breakdown.start <= state.next_failure:
            _go_down(model, machine, state, breakdown.start, breakdown.end)
            state.next_breakdown += 1
            state.next_outage = min(
                state.next_failure, model.breakdowns[state.next_breakdown].start
            )
        else:
            _fail(model, run, machine, state, state.next_failure)


@inline
def next_working(model: Model, run: Run, number: int, time: int, limit: int) -> int:
    """Return the first instant from `time` at which the machine is open and up, or `limit`."""
    state = run.machines[number]
    window = model.windows[state.window]
    if state.down_until <= time < state.next_outage and window.opens <= time < window.closes:
        return min(time, limit)
    return _wait(model, run, number, time, limit)


@routine
def _wait(model: Model, run: Run, number: int, time: int, limit: int) -> int:
    machine, state = model.machines[number], run.machines[number]
    run.machines[-1] = state
    horizon = model.settings[0].known_until
    while time < min(limit, horizon):
        meet_outages(model, run, machine, state, time)
        up = max(time, state.down_until)
        _, state.window = worked_by(model.windows, state.window, min(up, horizon))
        up = max(up, model.windows[state.window].opens)
        if up == time:
            return time
        time = up
    # No work follows, and outages that lie beyond the end of the run must not be counted.
    run.machines[number] = run.machines[-1]
    return limit if limit <= min(time, horizon) else TOO_LATE


@inline
def perform(
    model: Model,
    run: Run,
    number: int,
    time: int,
    length: int,
    handover: int,
    deadline: int,
    processing: bool,
) -> tuple[int, int, bool]:
    """Work from `time`, when the machine is working. Return (end, handover time, whether done)."""
    machine, state = model.machines[number], run.machines[number]
    done, handed_over = 0, NEVER
    for _ in range(MOST_PAUSES):
        state.struck = False
        span = min(min(length, handover) - done, state.busy_time_left)
        span = min(span, min(model.windows[state.window].closes, state.next_outage) - time)
        time, done = time + span, done + span
        state.busy_time_left -= span
        if processing:
            state.working += span
        else:
            state.setup += span
        if span or processing or not length:
            state.last_work = time
        if done >= handover:
            handover, handed_over = NEVER, time
        if done == length:
            return time, handed_over, True
        if not state.busy_time_left:
            _fail(model, run, machine, state, time)
        time = next_working(model, run, number, time, deadline)
        if time >= min(deadline, TOO_LATE):
            return time, handed_over, False
        if state.struck and processing and machine.restarts:
            done = 0
    return TOO_LATE, handed_over, False


@inline
def finish(model: Model, window: int, start: int, work: int) -> int:
    if work <= 0:
        return start
    worked, window = worked_by(model.windows, window, start)
    return instant_at(model.windows, window, worked + work - 1)[0] + 1


@inline
def start_to_end_at(model: Model, window: int, end: int, work: int) -> int:
    """The compiled form of `WorkingTime.start_to_end_at`."""
    if work == 0:
        return end
    target, window = worked_by(model.windows, window, end)
    if worked_by(model.windows, window, end - 1)[0] == target:
        target += min(model.settings[0].tick, work)
    return instant_at(model.windows, window, target - work - 1)[0] + 1 if target > work else 0
