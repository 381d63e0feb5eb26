"""Estimates the time that running work still needs, where the floor did not say."""

from optimizer.model.calendar import merge
from optimizer.model.setups import Setup, SetupAttributes
from optimizer.model.state import Actual
from scenarios.bookings.events import Outages
from scenarios.bookings.rows import Booking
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
    previous_on: dict[int, Booking] = {}
    set_up_for: dict[int, SetupAttributes] = {}
    actuals = []
    for booking in bookings:
        actual = booking.actual
        machine = booking.option.machine
        if machine in previous_on and not _share_a_run(plant, previous_on[machine], booking):
            set_up_for[machine] = previous_on[machine].option.setup_attributes
        previous_on[machine] = booking
        if not booking.has_ended and actual.remaining is None:
            operation = plant.operations[booking.operation]
            setup = plant.machines[machine].setup(
                set_up_for.get(machine), operation, booking.option
            )
            crew = booking.option.crew if booking.has_started else setup.crew
            worked = _time_worked(model, booking, crew, outages, now)
            actual = actual._replace(remaining=_remaining_time(model, booking, setup, worked))
        if booking.has_started or _share_a_run(plant, latest_on[machine], booking):
            actuals.append(actual)
    return _with_batches_as_reported(plant, bookings, actuals)


def _with_batches_as_reported(
    plant: Plant, bookings: list[Booking], actuals: list[Actual]
) -> tuple[Actual, ...]:
    """Let what the floor says of one member of a running batch replace the others' estimates."""
    reporting = {
        booking.actual.key
        for booking in bookings
        if plant.machines[booking.option.machine].batch_capacity is not None
        and (booking.actual.remaining is not None or booking.share_done is not None)
    }
    left: dict[tuple[str, float | None], float] = {}
    for actual in actuals:
        if actual.end is None and actual.key in reporting:
            batch = (actual.machine, actual.start)
            left[batch] = max(left.get(batch, 0), actual.remaining or 0)
    shared = []
    for actual in actuals:
        batch = (actual.machine, actual.start)
        if actual.end is None and actual.key not in reporting and batch in left:
            actual = actual._replace(remaining=left[batch])
        shared.append(actual)
    return tuple(shared)


def _share_a_run(plant: Plant, first: Booking, second: Booking) -> bool:
    """Return whether two bookings on one machine are the same, or members of one batch."""
    makes_batches = plant.machines[first.option.machine].batch_capacity is not None
    return first is second or (makes_batches and first.begins == second.begins)


def _time_worked(
    model: SimulationModel, booking: Booking, crew: str | None, outages: Outages, now: float
) -> float:
    """Return how long the machine has been up and staffed since this work began, or began again."""
    machine = model.machines[booking.option.machine]
    own = outages.get(booking.actual.machine, [])
    down = merge((model.grains(start), model.grains(end)) for start, end in own)
    since = model.grains(booking.begins)
    until = model.grains(now)
    failures = machine.behaviour.failures
    if failures and failures.restarts and booking.has_started:
        for _, repaired in down:
            since = max(since, min(repaired, until))
    hours = model.hours_with(booking.option.machine, crew)
    first = max(0, since, machine.available_from)

    def open_within(begin: int, end: int) -> int:
        begin = max(begin, first)
        end = min(end, until)
        return hours.worked(end) - hours.worked(begin) if begin < end else 0

    # A calendar begins at time 0, so only a machine without one is known to have worked before.
    before_the_start = max(0, -since) if hours.calendar.always_open else 0
    lost = sum(open_within(*span) for span in down)
    return model.time(before_the_start + open_within(since, until) - lost)


def _remaining_time(model: SimulationModel, booking: Booking, setup: Setup, worked: float) -> float:
    """Return the expected rest of the setup or the processing, in the plant's unit."""
    plant = model.plant
    machine = model.machines[booking.option.machine]
    if booking.has_started:
        planned = plant.clock.time(booking.option.time)
        if booking.share_done is not None:
            return planned * (1 - booking.share_done) * machine.processing_mean
        factor = machine.behaviour.processing
    else:
        planned = plant.clock.time(setup.time)
        factor = machine.behaviour.setup
    if factor and planned:
        return planned * expected_rest(factor, worked / planned)
    return max(0.0, planned - worked)
