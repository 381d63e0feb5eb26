"""Changes to a copy of a plant's tables, before the plant is built from them.

Each edit takes the tables, the plant that they gave before, the value from the study's file, and
the place to blame for faults in new rows. It changes the tables in place, or raises ValueError.
"""

import math
from collections.abc import Callable
from typing import Any

from optimizer.errors import Place
from optimizer.model.names import ANY, fold, suggest, without_number
from optimizer.model.objective import Objective
from scenarios.files.reading import PlantTables, rows_as_table
from scenarios.files.settings import conventions_of
from scenarios.files.tables import Row, Table
from scenarios.studies import machine_edits
from scenarios.table_builder import OWN_CALENDARS
from twin.plant import Plant

_MOST_DEMAND = 100


def as_rows(value: Any) -> list[Row]:
    """Return one row or a list of them as a list, or raise ValueError."""
    rows = value if isinstance(value, list) else [value]
    if not all(isinstance(row, dict) for row in rows):
        raise ValueError('write a row such as { name = "value" }, or a list of them.')
    return rows


def as_numbers(value: Any) -> dict[str, float]:
    """Return numbers by name, where a bare number is for `*`, or raise ValueError."""
    named = value if isinstance(value, dict) else {ANY: value}
    if not all(type(number) in (int, float) and math.isfinite(number) for number in named.values()):
        raise ValueError('write a number for each name, such as { "Kiln" = 1.1 }.')
    return named


def set_setting(tables: PlantTables, key: str, value: Any, place: Place) -> None:
    _put_row(tables, "settings", "key", {"key": key, "value": value}, place)


def _put_row(tables: PlantTables, name: str, key_column: str, row: Row, place: Place) -> None:
    """Update the rows that have the same name in the key column, or else add this one."""
    table = tables.tables.setdefault(name, Table())
    key = fold(row[key_column])
    matching = [index for index, old in enumerate(table.rows) if fold(old[key_column]) == key]
    for index in matching:
        table.rows[index].update(row)
        table.places[index] = place
    if not matching:
        table.append(place, row)


def _read_rows(tables: PlantTables, name: str, value: Any, place: Place) -> Table:
    return rows_as_table(name, as_rows(value), place.table, conventions_of(tables.settings))


def _add_orders(tables: PlantTables, base: Plant, value: Any, place: Place) -> None:
    orders = _read_rows(tables, "orders", value, place)
    tables.tables.setdefault("orders", Table()).extend(orders)


def _add_shifts(tables: PlantTables, base: Plant, value: Any, place: Place) -> None:
    """A shift for a calendar that nothing names gets a note, since the name may be a slip."""
    shifts = _read_rows(tables, "shifts", value, place)
    used = {
        fold(row["calendar"])
        for table in ("shifts", "machines", "crews")
        for row in tables.rows(table)
        if "calendar" in row
    }
    named = {fold(row["calendar"]): row["calendar"] for row in shifts.rows}
    notes = [
        f"{place.table}: '{calendar}' is a new calendar. {suggest(calendar, used)}"
        for folded, calendar in named.items()
        if folded not in used
    ]
    tables.notes = tables.notes + notes  # A new list, since the old one is also the base's.
    tables.tables.setdefault("shifts", Table()).extend(shifts)


def _set_calendars(tables: PlantTables, base: Plant, value: Any, place: Place) -> None:
    if not isinstance(value, dict) or not all(isinstance(name, str) for name in value.values()):
        raise ValueError(
            'write it as { "Press 1" = "Three shifts" }. A blank name means always open.'
        )
    of_machines = {}
    for name, calendar in value.items():
        if _means_a_crew(name, base):
            _put_row(tables, "crews", "crew", {"crew": name, "calendar": calendar}, place)
        else:
            of_machines[name] = calendar
    chosen = machine_edits.by_machine(base, of_machines)
    listed = {fold(row["machine"]): row for row in tables.rows("machines")}
    for number, calendar in chosen.items():
        name = base.machines[number].name
        if fold(name) in listed:
            _put_row(tables, "machines", "machine", {"machine": name, "calendar": calendar}, place)
            continue
        # It is one of a row's equal machines, and the others keep their hours.
        counting = listed[fold(without_number(name) or name)]
        own = {**counting.get(OWN_CALENDARS, {}), name: calendar}
        row = {"machine": counting["machine"], OWN_CALENDARS: own}
        _put_row(tables, "machines", "machine", row, place)


def _means_a_crew(name: str, base: Plant) -> bool:
    """Return whether a name is a crew's and no machine's or stage's, or raise ValueError."""
    try:
        machine_edits.by_machine(base, {name: None})
    except ValueError as error:
        if fold(name) in base.crews:
            return True
        if not base.crews:
            raise
        crews = ", ".join(crew.name for crew in base.crews.values())
        raise ValueError(f"{error} A crew may be named too: {crews}.") from None
    return False


def _set_crews(tables: PlantTables, base: Plant, value: Any, place: Place) -> None:
    for name, size in as_numbers(value).items():
        if fold(name) not in base.crews:
            hint = suggest(name, (crew.name for crew in base.crews.values()))
            raise ValueError(f"there is no crew '{name}'. {hint}")
        _put_row(tables, "crews", "crew", {"crew": name, "size": size}, place)


def _set_tools(tables: PlantTables, base: Plant, value: Any, place: Place) -> None:
    for name, count in as_numbers(value).items():
        if fold(name) not in base.tools_by_name:
            hint = suggest(name, (tool.name for tool in base.tools))
            raise ValueError(f"there is no tool '{name}'. {hint}")
        _put_row(tables, "tools", "tool", {"tool": name, "count": count}, place)


def _set_batch_capacities(tables: PlantTables, base: Plant, value: Any, place: Place) -> None:
    """A stage or `*` stands for its batch machines. The tables decide anew what fits into each."""
    capacities = as_numbers(value)
    for name in capacities:
        named = machine_edits.by_machine(base, {name: None})
        if all(base.machines[number].batch_capacity is None for number in named):
            raise ValueError(f"'{name}' names no machine that has a batch_capacity.")
    chosen = machine_edits.by_machine(base, capacities)
    listed = {fold(row["machine"]) for row in tables.rows("machines")}
    by_row: dict[str, set[float]] = {}
    for number, machine in enumerate(base.machines):
        if machine.batch_capacity is not None:
            is_listed = fold(machine.name) in listed
            row = machine.name if is_listed else without_number(machine.name) or machine.name
            by_row.setdefault(row, set()).add(chosen.get(number, machine.batch_capacity))
    for row, (capacity, *others) in by_row.items():
        if others:
            raise ValueError(
                f"the machines of the row '{row}' have one capacity. Name '{row}' here, or give "
                "each a row of its own in the plant."
            )
        _put_row(tables, "machines", "machine", {"machine": row, "batch_capacity": capacity}, place)


def _set_buffers(tables: PlantTables, base: Plant, value: Any, place: Place) -> None:
    for stage, capacity in as_numbers(value).items():
        _put_row(tables, "buffers", "stage", {"stage": stage, "capacity": capacity}, place)


def _set_objective(tables: PlantTables, base: Plant, value: Any, place: Place) -> None:
    Objective.parse(str(value))  # So that a fault is blamed on the variant, not on the settings.
    set_setting(tables, "objective", str(value), place)


def _scale_demand(tables: PlantTables, base: Plant, factor: Any, place: Place) -> None:
    """Scale quantities, or the number of orders where no time depends on quantity."""
    if type(factor) not in (int, float) or not 0 < factor <= _MOST_DEMAND:
        raise ValueError(f"it must be a factor above 0 and up to {_MOST_DEMAND}, such as 1.2.")
    orders = tables.tables.get("orders", Table())
    if any(row.get("time_per_unit") or _has_rate(row) for row in tables.rows("routings")):
        for row in orders.rows:
            row["quantity"] = row.get("quantity", 1) * factor
        return
    copies = _copies_by_order(orders, factor, _orders_referred_to(base))
    for name in ("orders", "holds"):
        if name in tables.tables:
            tables.tables[name] = _repeated(tables.tables[name], copies)


def _has_rate(routing: Row) -> bool:
    # A column of the user's own that has this name is kept as text.
    return isinstance(routing.get("rate"), int | float)


def _orders_referred_to(plant: Plant) -> set[str]:
    """Return the orders that other rows name, and that therefore cannot be left out."""
    names = plant.with_awaited(name for order in plant.orders for name in order.after)
    names.update(event.target for event in plant.events)
    names.update(operation.order for operation in plant.operations if operation.unpinned)
    return names


def _copies_by_order(orders: Table, factor: float, kept: set[str]) -> dict[str, int]:
    """Return how often each order is to be there, so that the first n give about n * `factor`."""
    copies_by_order: dict[str, int] = {}
    for index, row in enumerate(orders.rows):
        copies = math.floor((index + 1) * factor + 0.5) - math.floor(index * factor + 0.5)
        if row["order"] in kept:
            copies = max(copies, 1)
        # A row that is listed twice is one order.
        name = fold(row["order"])
        copies_by_order[name] = max(copies, copies_by_order.get(name, 0))
    return copies_by_order


def _repeated(table: Table, copies_by_order: dict[str, int]) -> Table:
    """Return a table with each order's rows repeated under new names, or left out."""
    repeated = Table()
    for place, row in table:
        for copy in range(copies_by_order.get(fold(row["order"]), 1)):
            name = f"{row['order']} (copy {copy})" if copy else row["order"]
            repeated.append(place, {**row, "order": name})
    return repeated


EDITS: dict[str, Callable[[PlantTables, Plant, Any, Place], None]] = {
    "add_shift": _add_shifts,
    "add_orders": _add_orders,
    "calendar": _set_calendars,
    "crews": _set_crews,
    "tools": _set_tools,
    "buffers": _set_buffers,
    "batch_capacity": _set_batch_capacities,
    "objective": _set_objective,
    "demand": _scale_demand,
}
"""The edit for each key of a variant."""
