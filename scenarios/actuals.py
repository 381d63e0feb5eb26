"""The real floor's reports: from actuals and events to a `ShopState`."""

import math
from itertools import chain, pairwise
from pathlib import Path
from typing import NamedTuple

from optimizer.errors import Faults, InputError, Place
from optimizer.model.calendar import merge
from optimizer.model.entities import Operation, Option
from optimizer.model.names import Directory, MachineNames, fold, suggest
from optimizer.model.setups import SetupAttributes
from optimizer.model.state import Actual, ShopState, option_used
from scenarios.files.reading import read_table
from scenarios.files.settings import conventions_of
from scenarios.files.tables import Row, Table
from scenarios.plan_files import parse_time, time_in, time_of
from scenarios.plant_files import Source
from twin.analysis.machine_times import Uptime
from twin.builder import EVENTS
from twin.model.randomness import expected_rest
from twin.model.simulation_model import SimulationModel
from twin.plant import Plant, ScriptedEvent

_SLACK = 1e-6


class _Report(NamedTuple):
    place: Place
    number: int
    option: Option
    actual: Actual
    share_done: float | None

    @property
    def begins(self) -> float:
        setup_start, start = self.actual.setup_start, self.actual.start
        return setup_start or 0 if start is None else start

    @property
    def ends(self) -> float:
        return math.inf if self.actual.end is None else self.actual.end


def read_state(
    plant: Plant, actuals: Source | None, now: object, events: Source | None = None
) -> ShopState:
    """Return the state of the floor at `now`, which is a number, a datetime or text.

    Events come from their own file, or from a sheet `events` beside the actuals. The plant's own
    events up to `now` count too. Raises InputError, by row, for reports that cannot be true.
    """
    try:
        time = parse_time(now, plant, "now") if isinstance(now, str) else time_of(now, plant.clock)
    except ValueError as error:
        raise error if isinstance(error, InputError) else InputError(f"now: {error}") from None
    conventions = conventions_of(plant.settings)
    work = Table() if actuals is None else read_table(Path(actuals), "actuals", conventions, [])
    source = events or actuals
    news = Table()
    if source is not None:
        news = read_table(Path(source), "events", conventions, [], optional=events is None)
    return _state_of(plant, work, news, time)


def _state_of(plant: Plant, work: Table, news: Table, now: float) -> ShopState:
    if now < 0:
        raise InputError(f"now: it is before the plant's start, {plant.clock.describe(0)}.")
    faults = Faults()
    events = [each for each in plant.events if each.time <= now]
    events += _read_events(plant, news, now, faults)
    events.sort(key=lambda event: event.time)
    known = {order.name for order in plant.orders if plant.clock.time(order.known_at) <= now}
    cancelled = frozenset(event.target for event in events if event.event == "cancel")
    reports = _read_reports(plant, work, now, faults)
    faults.raise_if_any()
    _require_possible(plant, reports, cancelled, now, faults)
    faults.raise_if_any()

    known |= {report.actual.order for report in reports}
    ends = {report.number: report.actual.end for report in reports if report.actual.end is not None}

    def applies(event: ScriptedEvent) -> bool:
        """News of an order counts only if it came before the order was complete."""
        own = plant.operations_of.get(event.target, ())
        return event.target in known and any(
            ends.get(number, now + 1) > event.time for number in own
        )

    outages: dict[str, list[tuple[float, float]]] = {}
    for event in events:
        if event.event == "breakdown":
            outages.setdefault(event.target, []).append((event.time, event.time + event.value))
    down_until = {name: max(end for _, end in spans) for name, spans in outages.items()}
    return ShopState(
        now,
        _with_remaining_times(plant, reports, outages, now),
        {name: until for name, until in down_until.items() if until > now},
        frozenset(event.target for event in events if event.event == "cancel" and applies(event)),
        {event.target: event.value for event in events if event.event == "due" and applies(event)},
    )


def _read_events(plant: Plant, table: Table, now: float, faults: Faults) -> list[ScriptedEvent]:
    machines = MachineNames([(each.name, each.stage) for each in plant.machines], faults)
    orders = Directory("order", ((each.name, each.name) for each in plant.orders), faults)
    events = []
    for place, row in table:
        kind, time = fold(row["event"]), time_in(row, "time", place, plant.clock, faults) or 0
        if kind not in EVENTS:
            faults.add(
                place, "event", f"'{row['event']}' is not known here. {suggest(kind, EVENTS)}"
            )
            continue
        if time > now + _SLACK:
            faults.add(
                place, "time", "it is after now. List a planned stop in the plant's downtime table."
            )
        value = None if kind == "cancel" else time_in(row, "value", place, plant.clock, faults)
        if kind == "due" and value is None:
            faults.add(place, "value", "give the new due date.")
        if kind != "breakdown":
            targets = orders.find_all(row["target"], place, "target")
            events += [
                ScriptedEvent(min(time, now), kind, target, value or 0) for target in targets
            ]
            continue
        for index in chain.from_iterable(machines.groups(row["target"], place, "target")):
            name = plant.machines[index].name
            failures = plant.behaviours[name].failures if name in plant.behaviours else None
            if value is None and failures:
                length = now - time + expected_rest(failures.repair, now - time)
                events.append(ScriptedEvent(time, kind, name, length))
            elif value is None or value < 0:
                faults.add(place, "value", f"give how long {name} is expected to be down in all.")
            else:
                events.append(ScriptedEvent(time, kind, name, value))
    return events


def _read_reports(plant: Plant, table: Table, now: float, faults: Faults) -> list[_Report]:
    orders = Directory("order", ((each.name, each) for each in plant.orders), faults)
    machines = Directory("machine", ((each.name, each) for each in plant.machines), faults)
    reports = []
    for place, row in table:
        order = orders.find(row["order"], place, "order")
        machine = machines.find(row["machine"], place, "machine")
        if order is None or machine is None:
            continue
        steps = (
            (plant.operations[number].step, number) for number in plant.operations_of[order.name]
        )
        numbers = Directory(f"step of order {order.name} called", steps, faults)
        number = numbers.find(row["step"], place, "step")
        if number is None:
            continue
        operation = plant.operations[number]
        able = [plant.machines[each.machine] for each in (*operation.options, *operation.unpinned)]
        if machine.stage not in {each.stage for each in able}:
            names = ", ".join(dict.fromkeys(each.name for each in able))
            faults.add(
                place,
                "machine",
                f"{operation.label} cannot run on {machine.name}. Its machines are: {names}.",
            )
        times = (time_in(row, name, place, plant.clock, faults) for name in Actual._fields[3:])
        actual = Actual(operation.order, operation.step, machine.name, *times)
        if problem := _row_problem(actual, row, order.quantity, now):
            faults.add(place, *problem)
        done, option = row.get("quantity_done"), option_used(plant, operation, machine.name)
        share = done / order.quantity if done is not None and order.quantity else None
        reports.append(_Report(place, number, option, actual, share))
    return sorted(reports, key=lambda report: (report.begins, report.ends))


def _row_problem(actual: Actual, row: Row, quantity: float, now: float) -> tuple[str, str] | None:
    given = [
        (name, time)
        for name, time in zip(Actual._fields[3:6], actual[3:6], strict=True)
        if time is not None
    ]
    if actual.start is None and (actual.end is not None or not given):
        return (
            "start",
            "it is blank. List only what has started, with its start or its setup_start.",
        )
    for name, time in given:
        if time > now + _SLACK:
            return (
                name,
                "it is after now. Leave it blank until it has happened, or give a later time now.",
            )
    for (earlier, before), (later, after) in pairwise(given):
        if after < before:
            return later, f"it is before the {earlier}."
    if (actual.remaining or 0) < 0 or (actual.remaining and actual.end is not None):
        return "remaining", "it must be 0 or more, and only for work that has not ended."
    if not 0 <= row.get("quantity_done", 0) <= quantity and actual.end is None:
        return "quantity_done", f"it must be from 0 to the order's quantity, {quantity:g}."
    return None


def _require_possible(
    plant: Plant, reports: list[_Report], cancelled: frozenset[str], now: float, faults: Faults
) -> None:
    started: dict[int, _Report] = {}
    latest: dict[int, _Report] = {}
    for report in reports:
        before, actual = latest.get(report.option.machine), report.actual
        latest[report.option.machine] = report
        if before and before.actual.start is not None and before.ends > report.begins + _SLACK:
            holder = f"{plant.operations[before.number].label} (row {before.place.row})"
            faults.add(
                report.place,
                "start",
                f"{actual.machine} was still working on {holder}. Check that row's end.",
            )
        if actual.start is not None and started.setdefault(report.number, report) is not report:
            faults.conflict(
                report.place, started[report.number].place, plant.operations[report.number].label
            )
    for number, report in started.items():
        for predecessor in plant.predecessors[number]:
            feeder = plant.operations[predecessor]
            if predecessor in started:
                if problem := _sequence_problem(started[predecessor], report, feeder):
                    faults.add(report.place, *problem)
            elif feeder.order not in cancelled or feeder.order == report.actual.order:
                message = f"{feeder.label} comes first, and has no start. Add its row."
                faults.add(report.place, "step", message)


def _sequence_problem(before: _Report, after: _Report, feeder: Operation) -> tuple[str, str] | None:
    name = f"{feeder.label} (row {before.place.row})"
    overlaps = before.option.handover < before.option.time
    if overlaps and after.begins < before.begins - _SLACK:
        return "start", f"it is before the start of {name}, which comes first."
    if not overlaps and after.begins < before.ends - _SLACK:
        return "start", f"it is before the end of {name}, which comes first."
    if after.ends < before.ends - _SLACK:
        return "end", f"it is before the end of {name}, which feeds it."
    return None


def _with_remaining_times(
    plant: Plant, reports: list[_Report], outages: dict[str, list[tuple[float, float]]], now: float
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
    layout: SimulationModel, report: _Report, outages: list[tuple[float, float]], now: float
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
    layout: SimulationModel, report: _Report, before: SetupAttributes | None, worked: float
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
