"""Replays a plan operation by operation, by the same rules as `twin.floor.station`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.compiled.flat_problem import NEEDS_ORDER, FlatProblem
from optimizer.compiled.jit import inline, kernel, routine
from optimizer.compiled.records import Ints
from optimizer.compiled.timing import setup_before, setup_time
from optimizer.model.working_time import NEVER
from twin.model.randomness import LAG, PLANNED, PROCESSING, SETUP, factor, scale, stream_of
from twin.replay.machine import (
    TOO_LATE,
    Model,
    Run,
    finish,
    meet_outages,
    next_working,
    open_time,
    perform,
    reset,
    start_to_end_at,
)


class Results(NamedTuple):
    """A row for each replication, in grains. Order times are NaN where there is none.

    `machines` holds each machine's working, setup, down and open time.
    """

    first_start: NDArray[np.float64]
    completion: NDArray[np.float64]
    due: NDArray[np.float64]
    horizon: Ints
    machines: Ints


@kernel
def replay(
    flat: FlatProblem,
    model: Model,
    run: Run,
    sequence: Ints,
    options: Ints,
    seed: int,
    numbers: Ints,
    results: Results,
) -> int:
    """Run the replications with these numbers. Return how many ran before one could not finish."""
    for row in range(len(numbers)):
        run.stream[0] = stream_of(seed, numbers[row])
        for machine in range(len(model.machines)):
            reset(model, run, machine)
            run.machines[machine].last_work = model.settings[0].begins
        for operation in sequence:
            reached = _run_operation(flat, model, run, operation, options[operation])
            if reached >= model.settings[0].known_until:
                return row
        _add_up_orders(flat, model, run, results, row)
        _add_up_machines(model, run, results, row)
    return len(numbers)


@inline
def _run_operation(flat: FlatProblem, model: Model, run: Run, number: int, chosen: int) -> int:
    """Return the latest time that the operation looked at."""
    operation, option, times = flat.operations[number], flat.options[chosen], run.operations[number]
    machine, state = model.machines[option.machine], run.machines[option.machine]
    tick, key, stream = model.settings[0].tick, model.operations[number].key, run.stream[0]
    arrival, gate, feeders_end = operation.release * tick, model.operations[number].not_before, 0
    for link in range(operation.first_predecessor, operation.end_predecessor):
        feeder = run.operations[flat.links[link]]
        arrival, feeders_end = max(arrival, feeder.ready), max(feeders_end, feeder.end)
        if feeder.end > feeder.ready:
            work = scale(option.time * tick, machine.processing_mean)
            in_step = start_to_end_at(model, state.window, feeder.expected_end, work)
            gate = max(gate, min(feeder.end, in_step))
    cancelled = model.orders[operation.order].cancelled
    start = _prepare(flat, model, run, number, chosen, arrival, max(arrival, gate), cancelled)
    times.arrival = arrival
    if start >= min(cancelled, TOO_LATE):
        times.start, times.end, times.ready = NEVER, cancelled, cancelled
        state.free = start
        return start if start >= TOO_LATE else 0

    stretch = factor(model.table, machine.processing, stream, key, PROCESSING, 0)
    duration, handover = option.time * tick, option.handover * tick
    if machine.processing != PLANNED:
        duration, handover = scale(duration, stretch), scale(handover, stretch)
    if option.handover >= option.time:
        handover = NEVER
    end, handed_over, _ = perform(
        model, run, option.machine, start, duration, handover, NEVER, True
    )
    if end >= model.settings[0].known_until:
        return end
    times.start, times.end = start, max(end, feeders_end)
    state.free, state.last_work, state.setup_class = times.end, times.end, option.setup_class
    times.expected_end = times.ready = min(handed_over, times.end)
    if handed_over < NEVER:
        rest = scale((option.time - option.handover) * tick, machine.processing_mean)
        times.expected_end = finish(model, state.window, handed_over, rest)
    if option.lag:
        times.ready += scale(
            option.lag * tick, factor(model.table, machine.lag, stream, key, LAG, 0)
        )
    return int(max(times.ready, times.expected_end, times.end))


@inline
def _prepare(
    flat: FlatProblem,
    model: Model,
    run: Run,
    number: int,
    chosen: int,
    arrival: int,
    gate: int,
    cancelled: int,
) -> int:
    """Set up, and return the start, or for a cancelled order when the machine is free of it."""
    option, settings = flat.options[chosen], model.settings[0]
    machine, state = model.machines[option.machine], run.machines[option.machine]
    setup, time = setup_before(flat, state.setup_class, option), state.free
    if not setup:
        return max(time, next_working(model, run, option.machine, max(time, gate), cancelled))
    planned = setup_time(setup) * settings.tick
    key = model.operations[number].key
    duration = scale(planned, factor(model.table, machine.setup, run.stream[0], key, SETUP, 0))
    while True:
        begin = max(time, arrival) if setup >= NEEDS_ORDER else time
        begin = next_working(model, run, option.machine, begin, cancelled)
        if begin >= min(cancelled, TOO_LATE):
            return max(time, begin)
        deadline = NEVER if settings.setups_pause else model.windows[state.window].closes
        if begin + planned >= deadline:
            time = min(deadline, cancelled)
            continue
        time, _, done = perform(model, run, option.machine, begin, duration, NEVER, deadline, False)
        duration = min(duration, planned)
        if not done:
            continue
        state.setup_class = option.setup_class
        start = next_working(model, run, option.machine, max(time, gate), min(cancelled, deadline))
        time = max(time, start)
        if start < deadline or start >= TOO_LATE:
            return time


@routine
def _add_up_orders(flat: FlatProblem, model: Model, run: Run, results: Results, row: int) -> None:
    for number in range(len(model.orders)):
        order = model.orders[number]
        first_start, last_start, completion = order.started, -NEVER, order.earliest_completion
        for operation in range(
            flat.orders[number].first_operation, flat.orders[number].end_operation
        ):
            times = run.operations[operation]
            first_start, last_start = min(first_start, times.start), max(last_start, times.start)
            completion = max(completion, times.end)
        # Work ends before an instant's events and starts after them.
        open_until, due = max(completion, last_start + 1), order.due
        for change in model.due_changes[order.first_change : order.end_change]:
            if change.time < min(open_until, order.cancelled):
                due = change.due
        results.first_start[row, number], results.due[row, number] = first_start, due
        results.completion[row, number] = np.nan if order.cancelled < open_until else completion


@routine
def _add_up_machines(model: Model, run: Run, results: Results, row: int) -> None:
    horizon = 0
    for number in range(len(model.machines)):
        horizon = max(horizon, run.machines[number].last_work)
    results.horizon[row] = horizon
    for number in range(len(model.machines)):
        machine, state = model.machines[number], run.machines[number]
        meet_outages(model, run, machine, state, horizon - 1)
        last = open_time(
            model, machine, state.window, state.down_since, min(state.down_until, horizon)
        )
        totals = results.machines[row, number]
        totals[0], totals[1], totals[2] = state.working, state.setup, state.down + last
        totals[3] = open_time(model, machine, machine.first_window, 0, horizon)
