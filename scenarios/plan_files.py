"""Plans in and out."""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from optimizer.errors import Faults, InputError, Place
from optimizer.model.clock import Clock
from optimizer.plan import Plan, PlanRow
from scenarios.files.cells import CellReader
from scenarios.files.conventions import Evidence
from scenarios.files.dates import clock_change_problem
from scenarios.files.output import Output
from scenarios.files.reading import read_table
from scenarios.files.schema import Kind
from scenarios.files.settings import conventions_of
from scenarios.files.tables import Row
from scenarios.files.writing import encode, write_files
from scenarios.plant_files import Source
from twin.plant import Plant

_LATEST = 1e13


def time_of(value: Any, clock: Clock) -> float:
    """Return a number, duration or date as a time in the plant's unit, or raise ValueError."""
    if isinstance(value, timedelta):
        value = value.total_seconds() / clock.unit_seconds
    elif not isinstance(value, int | float):
        if clock.start is None:
            raise ValueError(
                "a date needs to know when time 0 is. Add the setting start to the plant."
            )
        if not isinstance(value, datetime):
            value = datetime(value.year, value.month, value.day) + timedelta(days=1)
        value = clock.time_of(value)
    if abs(clock.ticks(value)) > _LATEST:
        raise ValueError(f"{value:g} is too large for a time.")
    return float(value)


def time_in(row: Row, column: str, place: Place, clock: Clock, faults: Faults) -> float | None:
    try:
        return time_of(row[column], clock) if column in row else None
    except ValueError as error:
        faults.add(place, column, str(error))
        return None


def parse_time(text: str, plant: Plant, what: str, kind: Kind = Kind.INSTANT) -> float:
    """Read an instant or a duration that was typed outside a table. `what` names it in errors."""
    reader = CellReader(conventions_of(plant.settings), [Evidence(tuple)], ",")
    try:
        value = reader.read(kind, text)
        if value is None:
            raise ValueError("it is blank.")
        return time_of(value, plant.clock)
    except ValueError as error:
        raise InputError(f"{what}: {error}") from None


def read_plan(source: Source, plant: Plant) -> Plan:
    """Read a plan from CSV, JSON or a workbook. Whether it is feasible is for `check` to say."""
    faults, rows = Faults(), []
    for place, row in read_table(Path(source), "plan", conventions_of(plant.settings), []):
        setup_start, start, end = (
            time_in(row, name, place, plant.clock, faults) for name in PlanRow._fields[3:]
        )
        rows.append(
            PlanRow(row["order"], row["step"], row["machine"], setup_start, start or 0, end or 0)
        )
    faults.raise_if_any()
    return Plan(rows)


def as_cell(time: float | None, clock: Clock) -> float | datetime | None:
    """Return a time as a local date where the plant has a start, and else as a number."""
    if time is None:
        return None
    # Dates keep microseconds, which would not give back a tick of less than a few milliseconds.
    too_fine = clock.time(1) * clock.unit_seconds < 0.005
    if clock.start is None or too_fine or abs(time) * clock.unit_seconds > 1e10:
        return round(time, 11) + 0.0
    moment = clock.moment(time)
    local = moment.replace(tzinfo=None, fold=0)
    return moment if clock_change_problem(local, moment.tzinfo) else local


def plan_table(plan: Plan, plant: Plant) -> Output:
    rows = [
        (*row.key, row.machine, *(as_cell(time, plant.clock) for time in row.times)) for row in plan
    ]
    return Output(PlanRow._fields, rows)


def plan_tables(
    plan: Plan, plant: Plant, path: Path, extra: Mapping[str, Output] = {}
) -> dict[str, Output]:
    """Return the plan and the `extra` tables. A workbook also gets a dispatch list per machine."""
    tables = {"plan": plan_table(plan, plant), **extra}
    for name, table in _dispatch_lists(plan, plant) if path.suffix.lower() == ".xlsx" else ():
        tables[f"{name} (machine)" if name in tables else name] = table
    return tables


def plan_bytes(plan: Plan, plant: Plant, path: Path) -> bytes:
    return encode(plan_tables(plan, plant, path), path)


def write_plan(plan: Plan, plant: Plant, target: Source) -> None:
    """Write a plan as .csv, .json or .xlsx. An existing file is replaced only by a complete one."""
    write_files({Path(target): plan_bytes(plan, plant, Path(target))})


def _dispatch_lists(plan: Plan, plant: Plant) -> Iterator[tuple[str, Output]]:
    columns = (
        "position",
        "order",
        "product",
        "step",
        "quantity",
        "setup_start",
        "start",
        "end",
        "due",
    )
    clock = plant.clock
    lists = {machine.name: list[tuple[Any, ...]]() for machine in plant.machines}
    for row in plan:
        order, rows = plant.find_order(row.order), lists.setdefault(row.machine, [])
        product, quantity = (order.product, order.quantity) if order else (None, None)
        due = clock.time(order.due) if order and order.due is not None else None
        setup_start = None if row.setup_start == row.start else row.setup_start
        times = (as_cell(time, clock) for time in (setup_start, row.start, row.end, due))
        rows.append((len(rows) + 1, row.order, product, row.step, quantity, *times))
    return ((name, Output(columns, rows)) for name, rows in lists.items())
