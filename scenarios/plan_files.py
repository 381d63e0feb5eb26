"""Plans in and out."""

from collections.abc import Mapping
from pathlib import Path

from optimizer.errors import Faults
from optimizer.plan import Plan, PlanRow
from optimizer.plan_columns import extra_columns
from scenarios.bookings.crews_and_lots import (
    crew_name,
    has_foreign_crews,
    ignored_cell_notes,
    lot_in,
)
from scenarios.bookings.past_steps import lacks_step, missing_step_message
from scenarios.files.notes import announce
from scenarios.files.reading import read_table
from scenarios.files.settings import conventions_of
from scenarios.files.tables import Row
from scenarios.files.writing import Output, encode, write_files
from scenarios.plant_files import Source, TableSource
from scenarios.times import as_cell, time_in
from twin.plant import Plant

_PLAN_COLUMNS = ("order", "step", "machine", "setup_start", "start", "end")
_DISPATCH_COLUMNS = (
    "position", "order", "product", "step", "quantity", "setup_start", "start", "end", "due",
)  # fmt: skip
_WHERE_THEY_APPLY = ("crew", "lot", "batch")
"""A dispatch list has each of these only if its machine's work does."""


def read_plan(source: TableSource, plant: Plant) -> Plan:
    """Read a plan from a file or a frame. Whether it is feasible is for `check` to say.

    Args:
        source: A CSV file, a JSON file, a workbook, a pandas frame or a list of rows, with the
            columns `order`, `step`, `machine`, `start` and `end`, and optionally `setup_start`,
            `crew` and `lot`. Times are dates, or numbers in the plant's time unit. A blank crew
            is "", and without that column each row's crew is None. Of several sheets, the one
            named `plan` is read. A column that is ignored gives an `InputWarning`.
        plant: The plant that the plan is for. Its settings say how to read the table.

    Returns:
        The plan, with times in the plant's unit.

    Raises:
        InputError: The file cannot be read, a column is missing, or a cell is bad. Each fault
            names its row and column.
    """
    faults = Faults()
    rows = []
    notes: list[str] = []
    table = read_table(source, "plan", conventions_of(plant.settings), notes)
    notes += ignored_cell_notes(plant, table)
    names_crews = "crew" in table.columns and not has_foreign_crews(plant, table)
    for place, row in table:
        setup_start = time_in(row, "setup_start", place, plant.clock, faults)
        start = time_in(row, "start", place, plant.clock, faults)
        end = time_in(row, "end", place, plant.clock, faults)
        if start is None or end is None:
            continue  # Both are required, so this has been recorded as a fault.
        order = plant.find_order(row["order"])
        if order and lacks_step(order, row["step"]):
            # The checker refuses the row, but cannot tell the user why the step is missing.
            message = missing_step_message(plant, order, row["step"])
            notes.append(f"{place.describe('step')}: {message}")
        try:
            lot = lot_in(row, order)
        except ValueError as error:
            faults.add(place, "lot", str(error))
            continue
        rows.append(
            PlanRow(
                order=row["order"],
                step=row["step"],
                machine=row["machine"],
                setup_start=setup_start,
                start=start,
                end=end,
                crew=crew_name(plant, row.get("crew", "")) if names_crews else None,
                lot=lot,
            )
        )
    faults.raise_if_any()
    announce(notes)
    return Plan(rows, clock=plant.clock)


def write_plan(plan: Plan, plant: Plant, target: Source) -> None:
    """Write a plan to a file. An existing file is replaced only by a complete one.

    Args:
        plan: The plan.
        plant: The plant that it is for. If that has a `start`, times are written as local dates,
            and otherwise as numbers in its time unit.
        target: A name that ends in .csv, .json or .xlsx. A workbook also gets a dispatch list
            for each machine. Missing folders are made.

    Raises:
        InputError: The ending is unknown, the plan does not fit a workbook, or the file cannot
            be written.
    """
    path = Path(target)
    write_files({path: plan_bytes(plan, plant, path)})


def plan_bytes(plan: Plan, plant: Plant, path: Path) -> bytes:
    """Return the content of a plan's file, in the format of the path's ending."""
    return encode(plan_tables(plan, plant, path), path)


def plan_tables(
    plan: Plan, plant: Plant, path: Path, extra: Mapping[str, Output] = {}
) -> dict[str, Output]:
    """Return the plan and the `extra` tables. A workbook also gets a dispatch list per machine."""
    tables = {"plan": plan_table(plan, plant), **extra}
    if path.suffix.lower() == ".xlsx":
        for machine, dispatch_list in _dispatch_lists(plan, plant).items():
            name = f"{machine} (machine)" if machine in tables else machine
            tables[name] = dispatch_list
    return tables


def plan_table(plan: Plan, plant: Plant) -> Output:
    """Return a plan as the table that `read_plan` takes back."""
    rows = _plan_rows(plan, plant)
    return Output.of_rows(list(rows[0]) if rows else _PLAN_COLUMNS, rows)


def _plan_rows(plan: Plan, plant: Plant) -> list[Row]:
    rows = [_plan_cells(row, plant) for row in plan]
    for column, values in extra_columns(plan.rows, plant).items():
        for cells, value in zip(rows, values, strict=True):
            cells[column] = value
    return rows


def _plan_cells(row: PlanRow, plant: Plant) -> Row:
    return {
        "order": row.order,
        "step": row.step,
        "machine": row.machine,
        "setup_start": as_cell(row.setup_start, plant.clock),
        "start": as_cell(row.start, plant.clock),
        "end": as_cell(row.end, plant.clock),
    }


def _dispatch_lists(plan: Plan, plant: Plant) -> dict[str, Output]:
    """Return each machine's work in turn, with what its operator needs to know of the order."""
    lists: dict[str, list[Row]] = {machine.name: [] for machine in plant.machines}
    for row, cells in zip(plan, _plan_rows(plan, plant), strict=True):
        listed = lists.setdefault(row.machine, [])
        cells.update(_order_cells(row, plant))
        cells["position"] = len(listed) + 1
        if row.setup_start == row.start:
            cells["setup_start"] = None  # There is no setup.
        listed.append(cells)
    return {machine: _dispatch_list(rows) for machine, rows in lists.items()}


def _dispatch_list(rows: list[Row]) -> Output:
    filled = (name for name in _WHERE_THEY_APPLY if any(row.get(name) for row in rows))
    return Output.of_rows((*_DISPATCH_COLUMNS, *filled), rows)


def _order_cells(row: PlanRow, plant: Plant) -> Row:
    order = plant.find_order(row.order)
    if order is None:
        return {}
    due = None if order.due is None else plant.clock.time(order.due)
    quantity = order.quantity_of(row.lot)
    return {"product": order.product, "quantity": quantity, "due": as_cell(due, plant.clock)}
