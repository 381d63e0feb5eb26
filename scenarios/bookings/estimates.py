"""Estimates the time that running work still needs, where the floor did not say."""

from optimizer.model.calendar import merge
from optimizer.model.setups import SetupAttributes
from optimizer.model.state import Actual
from scenarios.bookings.events import Outages
from scenarios.bookings.rows import Booking
from twin.analysis.machine_times import Uptime
from twin.model.randomness import expected_rest
from twin.model.simulation_model import SimulationModel
from twin.plant import Plant


def with_remaining_times(
    plant: Plant, bookings: list[Booking], outages: Outages, now: float
) -> tuple[Actual, ...]:
    """Return the actuals of bookings in order of time, each with an end or a remaining time.

    A setup that has not led to processing is kept only if it is its machine's latest booking.
    """
    model = SimulationModel(plant)
    latest_on = {booking.option.machine: booking for booking in bookings}
    set_up_for: dict[int, SetupAttributes] = {}
    actuals = []
    for booking in bookings:
        actual = booking.actual
        machine = booking.option.machine
        if not booking.has_ended and actual.remaining is None:
            worked = _time_worked(model, booking, outages, now)
            remaining = _remaining_time(model, booking, set_up_for.get(machine), worked)
            actual = actual._replace(remaining=remaining)
        set_up_for[machine] = booking.option.setup_attributes
        if booking.has_started or latest_on[machine] is booking:
            actuals.append(actual)
    return tuple(actuals)


def _time_worked(model: SimulationModel, booking: Booking, outages: Outages, now: float) -> float:
    """Return how long the machine has been open and up since this work began, or began again."""
    machine = model.machines[booking.option.machine]
    own = outages.get(booking.actual.machine, [])
    down = merge((model.grains(start), model.grains(end)) for start, end in own)
    since = model.grains(booking.begins)
    until = model.grains(now)
    failures = machine.behaviour.failures
    if failures and failures.restarts and booking.has_started:
        for _, repaired in down:
            since = max(since, min(repaired, until))
    # A calendar begins at time 0, so only a machine without one is known to have worked before.
    before_the_start = max(0, -since) if machine.machine.calendar.always_open else 0
    return model.time(before_the_start + Uptime(machine, down).up(max(0, since), until))


def _remaining_time(
    model: SimulationModel, booking: Booking, previous: SetupAttributes | None, worked: float
) -> float:
    """Return the expected rest of the setup or the processing, in the plant's unit.

    `previous` is what the machine was set up for before, or None if this is its first work.
    """
    plant = model.plant
    machine = model.machines[booking.option.machine]
    if booking.has_started:
        planned = plant.clock.time(booking.option.time)
        if booking.share_done is not None:
            return planned * (1 - booking.share_done) * machine.processing_mean
        factor = machine.behaviour.processing
    else:
        setup = machine.machine.setup(previous, plant.operations[booking.operation], booking.option)
        planned = plant.clock.time(setup.time)
        factor = machine.behaviour.setup
    if factor and planned:
        return planned * expected_rest(factor, worked / planned)
    return max(0.0, planned - worked)
