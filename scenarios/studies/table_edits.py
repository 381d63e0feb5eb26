"""Changes to a plant's tables."""

import math
from collections.abc import Callable
from typing import Any

from optimizer.errors import Place
from optimizer.model.names import fold, suggest
from optimizer.model.objective import Objective
from scenarios.files.reading import PlantTables, rows_as_table
from scenarios.files.settings import conventions_of
from scenarios.files.tables import Row, Table
from scenarios.studies import machine_edits
from twin.plant import Plant

_MOST_DEMAND = 100


def as_rows(value: Any) -> list[Row]:
    rows = value if isinstance(value, list) else [value]
    if not all(isinstance(row, dict) for row in rows):
        raise ValueError('write a row such as { name = "value" }, or a list of them.')
    return rows


def as_numbers(value: Any) -> dict[str, float]:
    named = value if isinstance(value, dict) else {"*": value}
    if not all(type(each) in (int, float) and math.isfinite(each) for each in named.values()):
        raise ValueError('write a number for each name, such as { "Kiln" = 1.1 }.')
    return named


def put_row(tables: PlantTables, name: str, key: str, row: Row, place: Place) -> None:
    """Update the row with this key, or add it."""
    table = tables.tables.setdefault(name, Table())
    matching = [index for index, each in enumerate(table.rows) if fold(each[key]) == fold(row[key])]
    for index in matching:
        table.rows[index].update(row)
        table.places[index] = place
    if not matching:
        table.extend(Table([row], [place]))


def _adder(name: str) -> Callable[[PlantTables, Plant, Any, Place], None]:
    def add(tables: PlantTables, base: Plant, value: Any, place: Place) -> None:
        more = rows_as_table(name, as_rows(value), place.table, conventions_of(tables.settings))
        if name == "shifts":
            used = {
                fold(row["calendar"])
                for table in ("shifts", "machines", "crews")
                for row in tables.rows(table)
                if "calendar" in row
            }
            new = {
                fold(row["calendar"]): row["calendar"]
                for row in more.rows
                if fold(row["calendar"]) not in used
            }
            tables.notes = [
                *tables.notes,
                *(
                    f"{place.table}: '{each}' is a new calendar. {suggest(each, used)}"
                    for each in new.values()
                ),
            ]
        tables.tables.setdefault(name, Table()).extend(more)

    return add


def _set_calendars(tables: PlantTables, base: Plant, value: Any, place: Place) -> None:
    if not isinstance(value, dict) or not all(isinstance(each, str) for each in value.values()):
        raise ValueError(
            'write it as { "Press 1" = "Three shifts" }. A blank name means always open.'
        )
    for index, calendar in machine_edits.select(base, value).items():
        row = {"machine": base.machines[index].name, "calendar": calendar}
        put_row(tables, "machines", "machine", row, place)


def _set_crews(tables: PlantTables, base: Plant, value: Any, place: Place) -> None:
    for crew, size in as_numbers(value).items():
        if fold(crew) not in base.crews:
            raise ValueError(
                f"there is no crew '{crew}'. "
                f"{suggest(crew, (each.name for each in base.crews.values()))}"
            )
        put_row(tables, "crews", "crew", {"crew": crew, "size": size}, place)


def _set_buffers(tables: PlantTables, base: Plant, value: Any, place: Place) -> None:
    for stage, capacity in as_numbers(value).items():
        put_row(tables, "buffers", "stage", {"stage": stage, "capacity": capacity}, place)


def _set_objective(tables: PlantTables, base: Plant, value: Any, place: Place) -> None:
    Objective.parse(str(value))
    put_row(tables, "settings", "key", {"key": "objective", "value": str(value)}, place)


def _scale_demand(tables: PlantTables, base: Plant, factor: Any, place: Place) -> None:
    """Scale quantities. Where no time depends on quantity, repeat or leave out orders evenly."""
    if type(factor) not in (int, float) or not 0 < factor <= _MOST_DEMAND:
        raise ValueError(f"it must be a factor above 0 and up to {_MOST_DEMAND}, such as 1.2.")
    orders = tables.tables.get("orders", Table())
    if any(row.get("time_per_unit") for row in tables.rows("routings")):
        for row in orders.rows:
            row["quantity"] = row.get("quantity", 1) * factor
        return
    needed = base.with_awaited(name for order in base.orders for name in order.after)
    needed |= {event.target for event in base.events}
    needed |= {operation.order for operation in base.operations if operation.unpinned}
    scaled = Table()
    for index, (source, row) in enumerate(orders):
        copies = math.floor((index + 1) * factor + 0.5) - math.floor(index * factor + 0.5)
        for copy in range(max(copies, row["order"] in needed)):
            name = f"{row['order']} (copy {copy})" if copy else row["order"]
            scaled.extend(Table([{**row, "order": name}], [source]))
    tables.tables["orders"] = scaled


EDITS: dict[str, Callable[[PlantTables, Plant, Any, Place], None]] = {
    "add_shift": _adder("shifts"),
    "add_orders": _adder("orders"),
    "calendar": _set_calendars,
    "crews": _set_crews,
    "buffers": _set_buffers,
    "objective": _set_objective,
    "demand": _scale_demand,
}
