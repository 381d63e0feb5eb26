"""Fills the replay's arrays from a plant."""

from collections import defaultdict

import numpy as np

from optimizer.compiled.flat_problem import OpenWindow
from optimizer.compiled.flattening import tabulate_windows
from optimizer.compiled.records import Records, zeros
from optimizer.model.calendar import Calendar
from optimizer.model.working_time import NEVER
from optimizer.plan import Plan
from twin.model.simulation_model import TOO_LATE, SimulationModel
from twin.replay.records import (
    Breakdown,
    DueChange,
    MachineState,
    OperationTimes,
    ReplayMachine,
    ReplayModel,
    ReplayOperation,
    ReplayOrder,
    ReplayResults,
    ReplaySettings,
    ReplayState,
)

_FEWEST_WEEKS = 4


def replay_model(model: SimulationModel, timetable: Plan, until: int) -> ReplayModel:
    """Return the plant's arrays.

    Args:
        model: The plant.
        timetable: The rows whose operations may not start before their planned start.
        until: The grain up to which weekly shifts are unrolled, at least.
    """
    machines, breakdowns = _machines(model)
    orders, due_changes = _orders(model)
    without_calendars = ReplayModel(
        settings=_settings(model),
        machines=machines,
        windows=zeros(OpenWindow, 0),
        breakdowns=breakdowns,
        orders=orders,
        due_changes=due_changes,
        operations=_operations(model, timetable),
        table=model.table,
    )
    return with_calendars(without_calendars, model, until)


def with_calendars(arrays: ReplayModel, model: SimulationModel, until: int) -> ReplayModel:
    """Return the arrays with the shifts unrolled up to `until`. Other threads keep the old ones."""
    calendars = dict.fromkeys(machine.calendar for machine in model.plant.machines)
    until = max([until, *(_FEWEST_WEEKS * calendar.week * model.tick for calendar in calendars)])
    spans = {calendar: _open_spans(calendar, model.tick, until) for calendar in calendars}
    windows, first_windows = tabulate_windows(spans, -NEVER)

    machines = arrays.machines.copy()
    machines["first_window"] = [first_windows[machine.calendar] for machine in model.plant.machines]
    settings = arrays.settings.copy()
    settings[0].known_until = TOO_LATE
    if any(calendar.repeats for calendar in calendars):
        settings[0].known_until = min(until, end_of_calendars(model))
    return arrays._replace(settings=settings, machines=machines, windows=windows)


def end_of_calendars(model: SimulationModel) -> int:
    """Return the grain beyond which the calendars cannot be unrolled."""
    for machine in model.plant.machines:
        if machine.calendar.repeats:
            return min(TOO_LATE, machine.calendar.last_tick * model.tick)
    return TOO_LATE


def blank_state(model: SimulationModel) -> ReplayState:
    """Return room for one thread's replication in hand."""
    return ReplayState(
        machines=zeros(MachineState, len(model.machines)),
        saved_machine=zeros(MachineState),
        operations=zeros(OperationTimes, len(model.plant.operations)),
        stream=np.zeros(1, np.int64),
    )


def blank_results(model: SimulationModel, replications: int) -> ReplayResults:
    """Return room for the results of so many replications."""
    by_order = (replications, len(model.plant.orders))
    by_machine = (replications, len(model.machines))
    return ReplayResults(
        first_start=np.zeros(by_order),
        completion=np.zeros(by_order),
        due=np.zeros(by_order),
        horizon=np.zeros(replications, np.int64),
        working=np.zeros(by_machine, np.int64),
        setup=np.zeros(by_machine, np.int64),
        down=np.zeros(by_machine, np.int64),
        open_time=np.zeros(by_machine, np.int64),
    )


def _open_spans(calendar: Calendar, tick: int, until: int) -> list[tuple[int, int]]:
    """Return a calendar's windows in grains. One more from NEVER on ends every scan."""
    windows = calendar.windows(until // tick + 1)
    spans = [(min(opens * tick, NEVER), min(closes * tick, NEVER)) for opens, closes in windows]
    return [*spans, (NEVER, 2 * NEVER)]


def _settings(model: SimulationModel) -> Records[ReplaySettings]:
    settings = zeros(ReplaySettings)
    settings[0].per_unit = model.per_unit
    settings[0].tick = model.tick
    settings[0].begins = model.begins
    settings[0].setups_pause = model.plant.setups_pause
    return settings


def _machines(model: SimulationModel) -> tuple[Records[ReplayMachine], Records[Breakdown]]:
    machines = zeros(ReplayMachine, len(model.machines))
    spans: list[tuple[int, int]] = []
    for record, machine in zip(machines, model.machines, strict=True):
        record.draw_key = machine.draw_key
        record.available_from = machine.available_from
        record.processing = machine.processing
        record.setup = machine.setup
        record.lag = machine.lag
        record.time_between = machine.time_between
        record.repair = machine.repair
        record.processing_mean = machine.processing_mean
        if failures := machine.behaviour.failures:
            record.fails = True
            record.on_busy_time = failures.on_busy_time
            record.restarts = failures.restarts
        record.first_breakdown = len(spans)
        spans.extend(model.breakdowns.get(machine.machine.name, ()))
        spans.append((NEVER, NEVER))
    breakdowns = zeros(Breakdown, len(spans))
    breakdowns["start"] = [start for start, _ in spans]
    breakdowns["end"] = [end for _, end in spans]
    return machines, breakdowns


def _operations(model: SimulationModel, timetable: Plan) -> Records[ReplayOperation]:
    plant = model.plant
    not_before = [(operation.fixed_start or 0) * model.tick for operation in plant.operations]
    for row in timetable:
        number = plant.operation_number(*row.key)
        not_before[number] = max(not_before[number], model.grains(row.start))
    operations = zeros(ReplayOperation, len(plant.operations))
    operations["draw_key"] = model.operation_keys
    operations["not_before"] = not_before
    return operations


def _orders(model: SimulationModel) -> tuple[Records[ReplayOrder], Records[DueChange]]:
    cancellations: dict[str, int] = {}
    changes_of: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for event in model.plant.events:
        time = max(model.begins, model.grains(event.time))
        if event.event == "cancel":
            cancellations.setdefault(event.target, time)
        elif event.event == "due":
            changes_of[event.target].append((time, model.grains(event.value)))

    orders = zeros(ReplayOrder, len(model.plant.orders))
    changes: list[tuple[int, int]] = []
    for record, order in zip(orders, model.plant.orders, strict=True):
        record.started = NEVER if order.started is None else model.from_ticks(order.started)
        record.earliest_completion = model.from_ticks(order.earliest_completion)
        record.cancelled = cancellations.get(order.name, NEVER)
        record.due = np.nan if order.due is None else model.from_ticks(order.due)
        record.first_change = len(changes)
        changes.extend(changes_of[order.name])
        record.end_change = len(changes)
    due_changes = zeros(DueChange, len(changes))
    due_changes["time"] = [time for time, _ in changes]
    due_changes["due"] = [due for _, due in changes]
    return orders, due_changes
