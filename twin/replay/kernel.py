"""Replays a plan operation by operation, by the same rules as `twin.floor.station`.

`number` is an operation's number, and `option` is how the plan runs it.
"""

import numpy as np

from optimizer.compiled.flat_problem import FlatOption, FlatProblem
from optimizer.compiled.jit import inline, kernel, routine
from optimizer.compiled.lookups import operations_of, predecessor_links
from optimizer.compiled.records import Ints
from optimizer.compiled.timing import after_feeders, needs_order, setup_before, setup_time
from optimizer.model.working_time import NEVER
from twin.model.randomness import LAG, PLANNED, PROCESSING, SETUP, factor, scale, stream_of
from twin.model.simulation_model import TOO_LATE
from twin.replay.machine import (
    finish,
    meet_outages,
    next_working,
    open_time,
    perform,
    reset,
    rewind,
    start_to_end_at,
)
from twin.replay.records import ReplayModel, ReplayResults, ReplayState


@kernel
def replay(
    flat: FlatProblem,
    model: ReplayModel,
    state: ReplayState,
    sequence: Ints,
    options: Ints,
    seed: int,
    replications: Ints,
    results: ReplayResults,
) -> int:
    """Run replications of a solution, and fill a row of the results for each.

    Returns:
        How many ran before one got beyond the calendars, or could not finish.
    """
    for row in range(len(replications)):
        state.stream[0] = stream_of(seed, replications[row])
        for machine in range(len(model.machines)):
            reset(model, state, machine)
        for number in sequence:
            reached = _run_operation(flat, model, state, number, flat.options[options[number]])
            if reached >= model.settings[0].known_until:
                return row
        _add_up_orders(flat, model, state, results, row)
        _add_up_machines(model, state, results, row)
    return len(replications)


@inline
def _run_operation(
    flat: FlatProblem, model: ReplayModel, state: ReplayState, number: int, option: FlatOption
) -> int:
    """Work out an operation's times. Return the latest time that needed the calendars."""
    if option.unlimited:
        rewind(model, state, option.machine)
    operation = flat.operations[number]
    release = operation.release * model.settings[0].tick
    arrival, feeders_end = after_feeders(flat, state.operations, number, release, 0)
    not_before = max(arrival, model.operations[number].not_before)
    if feeders_end > arrival:
        not_before = max(not_before, _start_behind_feeders(flat, model, state, number, option))
    cancelled = model.orders[operation.order].cancelled
    start = _prepare(flat, model, state, number, option, arrival, not_before, cancelled)
    if start < min(cancelled, TOO_LATE):
        return _process(model, state, number, option, start, feeders_end)

    times = state.operations[number]
    times.start = NEVER
    times.end = cancelled
    times.ready = cancelled
    state.machines[option.machine].free = start
    return start if start >= TOO_LATE else 0


@inline
def _start_behind_feeders(
    flat: FlatProblem, model: ReplayModel, state: ReplayState, number: int, option: FlatOption
) -> int:
    """Return the start from which an operation is not expected to end before a running feeder."""
    window = state.machines[option.machine].window
    work = _expected_work(model, option, option.time)
    start = 0
    for link in predecessor_links(flat, number):
        feeder = state.operations[flat.links[link]]
        if feeder.end > feeder.ready:
            in_step = start_to_end_at(model, window, feeder.expected_end, work)
            # A feeder that ends sooner than expected holds nothing back any more.
            start = max(start, min(feeder.end, in_step))
    return start


@inline
def _prepare(
    flat: FlatProblem,
    model: ReplayModel,
    state: ReplayState,
    number: int,
    option: FlatOption,
    arrival: int,
    not_before: int,
    cancelled: int,
) -> int:
    """Set up, and return the start, or for a cancelled order when the machine is free of it."""
    settings = model.settings[0]
    machine = option.machine
    own = state.machines[machine]
    time = own.free
    setup = setup_before(flat, own.setup_class, option)
    if not setup:
        return max(time, next_working(model, state, machine, max(time, not_before), cancelled))
    planned = setup_time(setup) * settings.tick
    length = scale(planned, _factor(model, state, number, model.machines[machine].setup, SETUP))
    # A setup that may not pause is tried until it lies in the same open window as the start.
    while True:
        begin = max(time, arrival) if needs_order(setup) else time
        begin = next_working(model, state, machine, begin, cancelled)
        if begin >= min(cancelled, TOO_LATE):
            return max(time, begin)
        deadline = NEVER if settings.setups_pause else model.windows[own.window].closes
        if begin + planned >= deadline:
            time = min(deadline, cancelled)
            continue
        time, _, is_done = perform(model, state, machine, begin, length, NEVER, deadline, False)
        # A repeat is no longer than planned, or one that outlasts every shift would never end.
        length = min(length, planned)
        if not is_done:
            continue
        own.setup_class = option.setup_class
        limit = min(cancelled, deadline)
        start = next_working(model, state, machine, max(time, not_before), limit)
        time = max(time, start)
        if start < deadline or start >= TOO_LATE:
            return time


@inline
def _process(
    model: ReplayModel,
    state: ReplayState,
    number: int,
    option: FlatOption,
    start: int,
    feeders_end: int,
) -> int:
    """Process an operation from `start`. Return the latest time that needed the calendars."""
    tick = model.settings[0].tick
    machine = model.machines[option.machine]
    length = option.time * tick
    handover = option.handover * tick
    if machine.processing != PLANNED:
        drawn = _factor(model, state, number, machine.processing, PROCESSING)
        length = scale(length, drawn)
        handover = scale(handover, drawn)
    if option.handover >= option.time:
        handover = NEVER
    done_at, handed_over, _ = perform(
        model, state, option.machine, start, length, handover, NEVER, True
    )
    if done_at >= model.settings[0].known_until:
        return done_at

    # No step ends before its feeder, and it holds its machine until then.
    end = max(done_at, feeders_end)
    own = state.machines[option.machine]
    own.free = end
    own.last_work = max(own.last_work, end)
    own.setup_class = option.setup_class
    times = state.operations[number]
    times.start = start
    times.end = end
    times.expected_end = end
    times.ready = end
    if handed_over < NEVER:
        rest = _expected_work(model, option, option.time - option.handover)
        times.expected_end = finish(model, own.window, handed_over, rest)
        times.ready = handed_over
    if option.lag:
        times.ready += scale(option.lag * tick, _factor(model, state, number, machine.lag, LAG))
    return max(times.ready, times.expected_end, end)


@inline
def _factor(model: ReplayModel, state: ReplayState, number: int, place: int, purpose: int) -> float:
    """Return an operation's draw of the factor at this place in the table."""
    key = model.operations[number].draw_key
    return factor(model.table, place, state.stream[0], key, purpose, 0)


@inline
def _expected_work(model: ReplayModel, option: FlatOption, ticks: int) -> int:
    """The compiled form of `MachineModel.expected_work`."""
    return scale(ticks * model.settings[0].tick, model.machines[option.machine].processing_mean)


@routine
def _add_up_orders(
    flat: FlatProblem, model: ReplayModel, state: ReplayState, results: ReplayResults, row: int
) -> None:
    for index in range(len(model.orders)):
        order = model.orders[index]
        first_start = order.started
        last_start = -NEVER
        last_end = 0
        completion = order.earliest_completion
        for number in operations_of(flat, index):
            times = state.operations[number]
            first_start = min(first_start, times.start)
            last_start = max(last_start, times.start)
            last_end = max(last_end, times.end)
            completion = max(completion, times.end, times.ready)
        # News counts while work is left. Work ends before an instant's news, and starts after.
        open_until = max(last_end, last_start + 1)
        due = order.due
        for change in model.due_changes[order.first_change : order.end_change]:
            if change.time < min(open_until, order.cancelled):
                due = change.due
        results.first_start[row, index] = first_start
        results.due[row, index] = due
        results.completion[row, index] = np.nan if order.cancelled < open_until else completion


@routine
def _add_up_machines(
    model: ReplayModel, state: ReplayState, results: ReplayResults, row: int
) -> None:
    horizon = 0
    for index in range(len(model.machines)):
        horizon = max(horizon, state.machines[index].last_work)
    results.horizon[row] = horizon
    for index in range(len(model.machines)):
        machine = model.machines[index]
        own = state.machines[index]
        # A machine that was through early has not met the outages since.
        meet_outages(model, state, machine, own, horizon - 1)
        down_until = min(own.down_until, horizon)
        latest_outage = open_time(model, machine, own.window, own.down_since, down_until)
        results.working[row, index] = own.working
        results.setup[row, index] = own.setup
        results.down[row, index] = own.down + latest_outage
        results.open_time[row, index] = open_time(model, machine, machine.first_window, 0, horizon)
