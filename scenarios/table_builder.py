"""Between table rows and a builder's calls."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from optimizer.model.names import fold
from scenarios.files.reading import PlantTables
from scenarios.files.schema import PLANT_TABLES
from scenarios.files.tables import Table
from twin.builder import Builder

_ADD_ROW = {
    "machines": "add_machine",
    "routings": "add_step",
    "orders": "add_order",
    "setups": "add_setup",
    "shifts": "add_shift",
    "downtime": "add_downtime",
    "fixed": "add_fixed",
    "variability": "add_variability",
    "failures": "add_failure",
    "events": "add_event",
    "arrivals": "add_arrivals",
    "crews": "add_crew",
    "buffers": "add_buffer",
}


class TableBuilder(Builder):
    def add_tables(self, tables: PlantTables) -> None:
        self._faults = tables.faults.copy()
        attributes = {fold(row["attribute"]) for row in tables.rows("setups") if "attribute" in row}
        for name, method in _ADD_ROW.items():
            add, known = getattr(self, method), {column.name for column in PLANT_TABLES[name]}
            for self._source, row in tables.tables.get(name, Table()):
                arguments = (
                    row if known.issuperset(row) else {key: row[key] for key in known & row.keys()}
                )
                if name == "routings" and attributes:
                    setup_attributes = {
                        key: value for key, value in row.items() if fold(key) in attributes
                    }
                    arguments = {**arguments, "attributes": setup_attributes}
                elif "from" in arguments:
                    arguments = {**arguments, "from_": arguments["from"]}
                    del arguments["from"]
                if "unreadable" not in row:
                    add(**arguments)


class RowRecorder:
    """Takes a builder's calls, and keeps them as table rows."""

    def __init__(self) -> None:
        self.tables: dict[str, Any] = {}

    def __getattr__(self, method: str) -> Callable[..., None]:
        table = next(name for name, each in _ADD_ROW.items() if each == method)
        _, *parameters = inspect.signature(getattr(Builder, method)).parameters
        names = [name.rstrip("_") for name in parameters]

        def record(*values: Any, attributes: Mapping[str, Any] = {}, **named: Any) -> None:
            row = {**dict(zip(names, values, strict=False)), **named, **attributes}
            self.tables.setdefault(table, []).append(
                {**row, "after": "none"} if row.get("after") == [] else row
            )

        setattr(self, method, record)
        return record
