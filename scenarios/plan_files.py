"""Plans in and out."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from optimizer.errors import Faults
from optimizer.plan import Plan, PlanRow
from scenarios.files.output import Output
from scenarios.files.reading import read_table
from scenarios.files.settings import conventions_of
from scenarios.files.writing import encode, write_files
from scenarios.plant_files import Source
from scenarios.times import as_cell, parse_time, time_in
from twin.plant import Plant

__all__ = [
    "as_cell",
    "parse_time",
    "plan_bytes",
    "plan_table",
    "plan_tables",
    "read_plan",
    "write_plan",
]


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
