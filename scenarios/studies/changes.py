"""What a variant can change, applied to a plant's tables and then to the built plant."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from optimizer.errors import InputError, Place
from scenarios.files.reading import PlantTables
from scenarios.plant_files import build_plant
from scenarios.studies import machine_edits, table_edits
from scenarios.studies.table_edits import as_numbers, as_rows
from twin.plant import Plant

Changes = Mapping[str, Any]
"""A variant's keys and their values, as in the study's file."""

_COARSE_TICK = 0.005
"""In the plant's unit. With a longer tick, a tenth off a time of 3 could be lost in rounding."""
_TICK_DIVISOR = 100

_BY_MACHINE: dict[str, Callable[[Plant, Mapping[str, float]], Plant]] = {
    "speed": machine_edits.change_speed,
    "setups": machine_edits.scale_setups,
    "setup_costs": machine_edits.scale_setup_costs,
    "failures": machine_edits.scale_failures,
    "repairs": machine_edits.scale_repairs,
    "cost_rate": machine_edits.set_cost_rates,
}
ROW_CHANGES = ("add_machine", "remove_machine", "add_shift", "add_orders")
"""Their lists hold several rows. A list anywhere else is a sweep."""
CHANGES = tuple(dict.fromkeys((*ROW_CHANGES, *_BY_MACHINE, *table_edits.EDITS)))


def apply_changes(tables: PlantTables, base: Plant, changes: Changes, label: str) -> Plant:
    """Return the changed plant, and leave the `base` and its `tables` as they are.

    Raises InputError with a message that begins with `label` and the key at fault.
    """
    if not changes:
        return base
    plant = build_plant(_edited_tables(tables, base, changes, label))
    # Machines come and go first, so that the factors can name a new one.
    with _blaming(label, "add_machine"):
        plant = _add_machines(plant, changes.get("add_machine", []))
    with _blaming(label, "remove_machine"):
        plant = _remove_machines(plant, changes.get("remove_machine", []))
    for key, edit in _BY_MACHINE.items():
        if key in changes:
            with _blaming(label, key):
                plant = edit(plant, as_numbers(changes[key]))
    if "demand" in changes:
        plant = _scale_arrivals(plant, changes["demand"])
    return plant


@contextmanager
def _blaming(label: str, key: str) -> Iterator[None]:
    """Give an edit's ValueError its place. An InputError already has one."""
    try:
        yield
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{label}, {key}: {error}") from None


def _edited_tables(tables: PlantTables, base: Plant, changes: Changes, label: str) -> PlantTables:
    edited = replace(tables, tables={name: table.copy() for name, table in tables.tables.items()})
    for key, value in changes.items():
        if key in table_edits.EDITS:
            with _blaming(label, key):
                table_edits.EDITS[key](edited, base, value, Place(f"{label}, {key}"))
    scales_times = "speed" in changes or "setups" in changes
    tick = base.clock.time(1)
    if scales_times and "resolution" not in tables.settings and tick > _COARSE_TICK:
        table_edits.set_setting(edited, "resolution", tick / _TICK_DIVISOR, Place(label))
    return edited


def _add_machines(plant: Plant, value: Any) -> Plant:
    for row in as_rows(value):
        if set(row) != {"name", "like"}:
            raise ValueError('write it as { name = "Kiln C", like = "Kiln A" }.')
        plant = machine_edits.add_machine(plant, str(row["name"]), str(row["like"]))
    return plant


def _remove_machines(plant: Plant, value: Any) -> Plant:
    names = value if isinstance(value, list) else [value]
    for name in names:
        plant = machine_edits.remove_machine(plant, str(name))
    return plant


def _scale_arrivals(plant: Plant, demand: float) -> Plant:
    streams = (
        stream._replace(time_between=stream.time_between.scaled(1 / demand))
        for stream in plant.arrivals
    )
    return replace(plant, arrivals=tuple(streams))
