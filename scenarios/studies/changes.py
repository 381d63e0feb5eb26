"""What a variant can change, applied to a plant's tables and then to the built plant."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from optimizer.errors import InputError, Place
from scenarios.files.reading import PlantTables
from scenarios.files.tables import Table
from scenarios.plant_files import build_plant
from scenarios.studies import machine_edits
from scenarios.studies.table_edits import (
    EDITS,
    as_numbers,
    as_rows,
    put_row,
)
from twin.plant import Plant

Changes = Mapping[str, Any]
_FINER = 100

_BY_FACTOR: dict[str, Callable[[Plant, Mapping[str, float]], Plant]] = {
    "speed": machine_edits.change_speed,
    "setups": machine_edits.scale_setups,
    "failures": machine_edits.scale_failures,
    "repairs": machine_edits.scale_repairs,
}
ROW_CHANGES = ("add_machine", "remove_machine", "add_shift", "add_orders")
"""Their lists hold several rows. A list anywhere else is a sweep."""
CHANGES = (*ROW_CHANGES, *_BY_FACTOR, "calendar", "crews", "buffers", "demand", "objective")
UNSEEN_BY_PLANNER = ("failures", "repairs", "crews", "buffers")


def apply_changes(tables: PlantTables, base: Plant, changes: Changes, label: str) -> Plant:
    """Return the changed plant. Errors begin with `label` and the key at fault."""
    edited = replace(
        tables,
        tables={
            name: Table([dict(row) for row in each.rows], list(each.places))
            for name, each in tables.tables.items()
        },
    )
    key = ""
    try:
        for key in (each for each in changes if each in EDITS):
            EDITS[key](edited, base, changes[key], Place(f"{label}, {key}"))
        scales_times = "speed" in changes or "setups" in changes
        if scales_times and "resolution" not in tables.settings and base.clock.time(1) > 0.005:
            # Or a tenth off a time of 3 would be lost in rounding.
            finer = {"key": "resolution", "value": base.clock.time(1) / _FINER}
            put_row(edited, "settings", "key", finer, Place(label))
        plant = build_plant(edited)
        key = "add_machine"
        for row in as_rows(changes.get(key, [])):
            if set(row) != {"name", "like"}:
                raise ValueError('write it as { name = "Kiln C", like = "Kiln A" }.')
            plant = machine_edits.add_machine(plant, str(row["name"]), str(row["like"]))
        key = "remove_machine"
        removed = changes.get(key, [])
        for name in removed if isinstance(removed, list) else [removed]:
            plant = machine_edits.remove_machine(plant, str(name))
        for key in (each for each in _BY_FACTOR if each in changes):
            plant = _BY_FACTOR[key](plant, as_numbers(changes[key]))
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{label}, {key}: {error}") from None
    if "demand" in changes:
        streams = (
            each._replace(time_between=each.time_between.scaled(1 / changes["demand"]))
            for each in plant.arrivals
        )
        plant = replace(plant, arrivals=tuple(streams))
    return plant
