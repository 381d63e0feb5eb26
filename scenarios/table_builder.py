"""Between table rows and a builder's calls. Each row is one call, with its cells as arguments."""

import inspect
from collections.abc import Callable, Collection, Mapping
from typing import Any

from optimizer.model.names import fold
from scenarios.files.reading import PlantTables
from scenarios.files.schema import PLANT_TABLES
from scenarios.files.tables import UNREADABLE, Row, Table
from twin.builder import Builder

_METHOD_OF_TABLE = {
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
_TABLE_OF_METHOD = {method: table for table, method in _METHOD_OF_TABLE.items()}


class TableBuilder(Builder):
    """A builder that takes whole tables, and whose faults name the rows of the user's file."""

    def add_tables(self, tables: PlantTables) -> None:
        """Add every row. `build` then reports the tables' faults together with its own."""
        self._faults = tables.faults.copy()
        attributes = {fold(row["attribute"]) for row in tables.rows("setups") if "attribute" in row}
        for name, method in _METHOD_OF_TABLE.items():
            add = getattr(self, method)
            columns = {column.name for column in PLANT_TABLES[name]}
            for place, row in tables.tables.get(name, Table()):
                if UNREADABLE in row:
                    continue
                self._source = place
                if name == "routings" and attributes:
                    add(**_arguments(row, columns), attributes=_cells_under(attributes, row))
                else:
                    add(**_arguments(row, columns))


def _arguments(row: Row, columns: set[str]) -> Row:
    """Return the cells of the known columns, under the names of the builder's arguments."""
    if columns.issuperset(row):
        arguments = row.copy()  # The usual case, and much the quicker.
    else:
        arguments = {column: row[column] for column in columns.intersection(row)}
    if "from" in arguments:
        arguments["from_"] = arguments.pop("from")  # `from` is a keyword in Python.
    return arguments


def _cells_under(folded_headings: Collection[str], row: Row) -> Row:
    return {heading: cell for heading, cell in row.items() if fold(heading) in folded_headings}


class RowRecorder:
    """Stands in for a builder: it takes the same `add_` calls, and keeps them as table rows.

    Attributes:
        tables: The lists of rows by table name.
    """

    def __init__(self) -> None:
        self.tables: dict[str, list[Row]] = {}

    def __getattr__(self, method: str) -> Callable[..., None]:
        if method not in _TABLE_OF_METHOD:
            raise AttributeError(method)
        table = _TABLE_OF_METHOD[method]
        _self, *parameters = inspect.signature(getattr(Builder, method)).parameters
        columns = [parameter.rstrip("_") for parameter in parameters]

        def record(*values: Any, attributes: Mapping[str, Any] = {}, **named: Any) -> None:
            row = {**dict(zip(columns, values, strict=False)), **named, **attributes}
            if row.get("after") == []:
                row["after"] = "none"  # A blank cell would mean the step before.
            self.tables.setdefault(table, []).append(row)

        # The next call finds it there, and is spared the slow look at the signature.
        setattr(self, method, record)
        return record
