"""Estimates the time that running work still needs."""

from optimizer.model.calendar import merge
from optimizer.model.setups import SetupAttributes
from optimizer.model.state import Actual
from scenarios.bookings.rows import Booking
from twin.analysis.machine_times import Uptime
from twin.model.randomness import expected_rest
from twin.model.simulation_model import SimulationModel
from twin.plant import Plant


def with_remaining_times(
    plant: Plant, reports: list[Booking], outages: dict[str, list[tuple[float, float]]], now: float
) -> tuple[Actual, ...]:
    """Estimate what the floor did not say. Of a machine's setup rows, only its latest matters."""
    layout, latest = SimulationModel(plant), {report.option.machine: report for report in reports}
    setup_attributes: dict[int, SetupAttributes] = {}
    started, setups = [], {}
    for report in reports:
        actual, machine = report.actual, report.option.machine
        if actual.end is None and actual.remaining is None:
            worked = _time_worked(layout, report, outages.get(actual.machine, []), now)
            actual = actual._replace(
                remaining=_remaining_time(layout, report, setup_attributes.get(machine), worked)
            )
        setup_attributes[machine] = report.option.setup_attributes
        if actual.start is not None:
            started.append(actual)
        elif latest[machine] is report:
            setups[machine] = actual
    return (*started, *(setups[machine] for machine in sorted(setups)))


def _time_worked(
    layout: SimulationModel, report: Booking, outages: list[tuple[float, float]], now: float
) -> float:
    """Return how long the machine has been open and up since this work began, or began again."""
    machine = layout.machines[report.option.machine]
    spans = merge((layout.grains(start), layout.grains(end)) for start, end in outages)
    since, until = layout.grains(report.begins), layout.grains(now)
    failures = machine.behaviour.failures
    if failures and failures.restarts and report.actual.start is not None:
        since = max([since, *(min(end, until) for _, end in spans)])
    return layout.time(Uptime(machine, spans).up(since, until))


def _remaining_time(
    layout: SimulationModel, report: Booking, before: SetupAttributes | None, worked: float
) -> float:
    plant, option = layout.plant, report.option
    machine = layout.machines[option.machine]
    planned, factor = plant.clock.time(option.time), machine.behaviour.processing
    if report.actual.start is None:
        setup = machine.machine.setup(before, plant.operations[report.number], option)
        planned, factor = plant.clock.time(setup.time), machine.behaviour.setup
    elif report.share_done is not None:
        return planned * (1 - report.share_done) * machine.processing_mean
    if factor and planned:
        return planned * expected_rest(factor, worked / planned)
    return max(0.0, planned - worked)
