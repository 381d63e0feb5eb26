"""What was understood of a plant, in the few figures by which a planner knows their own."""

import statistics
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from optimizer.model.clock import UNIT_SECONDS
from optimizer.model.entities import Machine
from optimizer.model.names import fold, without_number
from optimizer.model.working_time import WorkingTime
from scenarios.files.reading import PlantTables, Renaming
from scenarios.files.tables import Row
from scenarios.review.workloads import processing_by_crew, processing_by_stage, setups_by_crew
from twin.plant import Plant

_WEEKS = 8
"""A usual week is the median of so many, which a holiday or two do not change."""


class MachineHours(NamedTuple):
    """A machine's open hours, in a usual week and in the seven days from time 0."""

    machine: str
    stage: str
    hours_a_week: float
    hours_in_first_week: float


class StageLoad(NamedTuple):
    """A stage's processing against its open hours from time 0 to the last due date.

    Batches are taken to be full. `open_hours` and `load` are None where nothing is due after
    time 0, or the stage has no limit.
    """

    stage: str
    machines: int | None  # None where one of them is unlimited.
    work_hours: float
    open_hours: float | None
    load: float | None


class CrewLoad(NamedTuple):
    """A crew's work against its members' hours from time 0 to the last due date.

    The setups are those that running the orders by due date would take. `open_hours` and `load`
    are None where nothing is due after time 0.
    """

    crew: str
    size: int
    work_hours: float
    setup_hours: float
    open_hours: float | None
    load: float | None


class PlantSummary(NamedTuple):
    """Times are in the plant's unit, unless a name says hours."""

    orders: int
    orders_with_due: int
    first_due: float | None
    last_due: float | None
    total_quantity: float
    machines: list[MachineHours]
    stages: list[StageLoad]
    defaults: list[str]  # A sentence for each value that the tables left open.
    headings: list[Renaming]  # Those that were taken for a column of another name.
    crews: list[CrewLoad]

    def to_dict(self) -> dict[str, Any]:
        """Return what `check --json` prints under the key `understood`."""
        return {
            **self._asdict(),
            "machines": [machine._asdict() for machine in self.machines],
            "stages": [stage._asdict() for stage in self.stages],
            "crews": [crew._asdict() for crew in self.crews],
            "headings": [renaming._asdict() for renaming in self.headings],
        }


def summarize_plant(plant: Plant, tables: PlantTables | None) -> PlantSummary:
    """Return the summary. `tables` are those that it was built from; a benchmark has none."""
    dues = [order.due for order in plant.orders if order.due is not None]
    return PlantSummary(
        orders=len(plant.orders),
        orders_with_due=len(dues),
        first_due=plant.clock.time(min(dues)) if dues else None,
        last_due=plant.clock.time(max(dues)) if dues else None,
        total_quantity=sum(order.quantity for order in plant.orders),
        machines=[_machine_hours(plant, machine) for machine in plant.machines],
        stages=_stage_loads(plant, int(max(dues, default=0))),
        defaults=list(_defaults(plant, tables)) if tables else [],
        headings=tables.renamed if tables else [],
        crews=_crew_loads(plant, int(max(dues, default=0))),
    )


def _in_hours(plant: Plant, ticks: float) -> float:
    return round(plant.clock.time(ticks) * plant.clock.unit_seconds / UNIT_SECONDS["hours"], 6)


def _machine_hours(plant: Plant, machine: Machine) -> MachineHours:
    hours = WorkingTime.of(machine.calendar)
    week = machine.calendar.week
    by_week = [hours.worked((n + 1) * week) - hours.worked(n * week) for n in range(_WEEKS)]
    # Shifts that are listed by date may cover only a week or two.
    usual = statistics.median([ticks for ticks in by_week if ticks] or [0])
    return MachineHours(
        machine.name, machine.stage, _in_hours(plant, usual), _in_hours(plant, by_week[0])
    )


def _stage_loads(plant: Plant, until: int) -> list[StageLoad]:
    work = processing_by_stage(plant)
    members: dict[str, list[Machine]] = {}
    for machine in plant.machines:
        members.setdefault(machine.stage, []).append(machine)
    loads = []
    for stage, machines in members.items():
        has_limit = not any(machine.unlimited for machine in machines)
        open_hours = None
        if has_limit and until > 0:
            open_hours = _in_hours(plant, sum(_open_ticks(machine, until) for machine in machines))
        work_hours = _in_hours(plant, work[stage])
        load = work_hours / open_hours if open_hours else None
        count = len(machines) if has_limit else None
        loads.append(StageLoad(stage, count, work_hours, open_hours, load))
    return loads


def _crew_loads(plant: Plant, until: int) -> list[CrewLoad]:
    if not plant.crews:
        return []
    processing = processing_by_crew(plant)
    setups = setups_by_crew(plant)
    loads = []
    for key, crew in plant.crews.items():
        work_hours = _in_hours(plant, processing[key])
        setup_hours = _in_hours(plant, setups[key])
        open_hours = None
        if until > 0:
            open_hours = _in_hours(plant, crew.size * WorkingTime.of(crew.calendar).worked(until))
        load = (work_hours + setup_hours) / open_hours if open_hours else None
        loads.append(CrewLoad(crew.name, crew.size, work_hours, setup_hours, open_hours, load))
    return loads


def _open_ticks(machine: Machine, until: int) -> int:
    hours = WorkingTime.of(machine.calendar)
    return max(0, hours.worked(until) - hours.worked(machine.available_from))


def _defaults(plant: Plant, tables: PlantTables) -> Iterator[str]:
    orders = _row_for_each((order.name for order in plant.orders), tables.rows("orders"), "order")
    names = (machine.name for machine in plant.machines)
    machines = _row_for_each(names, tables.rows("machines"), "machine")
    yield from _blank(orders, "orders", "quantity", "each is 1")
    yield from _blank(orders, "orders", "due", "they are never late")
    yield from _blank(orders, "orders", "release", "they may start at once")
    yield from _blank(machines, "machines", "calendar", "they work around the clock")
    if not tables.rows("setups"):
        yield "There are no setups, so changeovers take no time."
    settings = tables.settings
    if "time_unit" not in settings:
        yield f"There is no time_unit, so plain numbers are {plant.clock.unit}."
    if "start" not in settings:
        yield "There is no start, so time 0 is a Monday at 00:00."
    elif "timezone" not in settings:
        yield "There is no timezone, so the clocks never change for daylight saving."
    if "objective" not in settings:
        yield f"There is no objective, so it is {plant.objective}."


def _row_for_each(names: Iterable[str], rows: list[Row], column: str) -> list[Row]:
    """Return each name's row. A row with a count has several machines, and a row may be twice."""
    by_name = {fold(row[column]): row for row in rows}
    return [by_name.get(name) or by_name[without_number(name) or name] for name in map(fold, names)]


def _blank(rows: list[Row], table: str, column: str, meaning: str) -> Iterator[str]:
    count = sum(column not in row for row in rows)
    if count and count == len(rows):
        yield f"The {table} have no {column} column, or it is empty, so {meaning}."
    elif count:
        yield f"The {column} is blank for {count:,} of the {len(rows):,} {table}, so {meaning}."
