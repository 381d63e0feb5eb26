"""Between table rows and a builder's calls. Each row is one call, with its cells as arguments."""

import inspect
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any

from optimizer.building.calendars import CALENDAR_KIND
from optimizer.building.row_values import NO_MACHINE_ADVICE
from optimizer.building.shifts import HOW_TO_CLOSE
from optimizer.errors import InputError
from optimizer.model.names import fold
from scenarios.files.reading import PlantTables
from scenarios.files.schema import PLANT_TABLES
from scenarios.files.tables import UNREADABLE, Row, Table
from twin.builder import Builder
from twin.plant import Plant

_METHOD_OF_TABLE = {
    "machines": "add_machine",
    "routings": "add_step",
    "orders": "add_order",
    "setups": "add_setup",
    "shifts": "add_shift",
    "downtime": "add_downtime",
    "holidays": "add_holiday",
    "holds": "add_hold",
    "fixed": "add_fixed",
    "variability": "add_variability",
    "failures": "add_failure",
    "events": "add_event",
    "arrivals": "add_arrivals",
    "crews": "add_crew",
    "tools": "add_tool",
    "buffers": "add_buffer",
}
_TABLE_OF_METHOD = {method: table for table, method in _METHOD_OF_TABLE.items()}


OWN_CALENDARS = "#own calendars"
"""A key that a study adds to a row with a count: calendars by the names of single machines."""

_IF_OWN = "If this column is your own, put # before its heading, or set format_version to 1."
_ADVICE = {
    ("routings", "column crew: there is no crew"): "List it in the table crews.",
    ("routings", "column tool: there is no tool"): "List it in the table tools.",
    ("routings", "column machine: it is blank"): NO_MACHINE_ADVICE,
    ("routings", "column release:"): "To hold one order's step until a date, use the table holds.",
    ("shifts", "column from: it is blank"): HOW_TO_CLOSE,
    ("shifts", "column to: it is blank"): HOW_TO_CLOSE,
}
"""By table and a part of a problem's text, what the planner may have been after."""
_TABLE_NAMED_BY = {"crew": "crews", "tool": "tools"}
"""For a column of the routings, the table that lists its values."""


class TableBuilder(Builder):
    """A builder that takes whole tables, and whose faults name the rows of the user's file."""

    _maybe_own_columns: Collection[str] = ()

    def add_tables(self, tables: PlantTables) -> None:
        """Add every row. `build` then reports the tables' faults together with its own."""
        self._faults = tables.faults.copy()
        self._counts_final_lags = tables.version > 1
        self._maybe_own_columns = list(_columns_matching_nothing(tables))
        attributes = {fold(row["attribute"]) for row in tables.rows("setups") if "attribute" in row}
        for name, method in _METHOD_OF_TABLE.items():
            add = getattr(self, method)
            own_attributes = attributes if name == "routings" else set()
            columns = _columns_in_use(name, tables.version, own_attributes)
            if not columns:
                continue
            for place, row in tables.tables.get(name, Table()):
                if UNREADABLE in row:
                    continue
                self._source = place
                if own_attributes:
                    add(**_arguments(row, columns), attributes=_cells_under(attributes, row))
                else:
                    add(**_arguments(row, columns))
        for row in tables.rows("machines"):
            self._calendar_of_machine.update(row.get(OWN_CALENDARS, {}))

    def build(self) -> Plant:
        """Return the plant, or raise InputError with the reader's faults and the builder's."""
        try:
            return super().build()
        except InputError as error:
            raise InputError(*_explained(error.problems, self._maybe_own_columns)) from None


def _columns_in_use(table: str, version: int, attributes: Collection[str]) -> set[str]:
    """Return the columns that a file of this version has.

    Before a column came, a file could use its name for an attribute, and that keeps its meaning.
    """
    return {
        column.name
        for column in PLANT_TABLES[table]
        if column.since == 1 or (column.since <= version and column.name not in attributes)
    }


def _columns_matching_nothing(tables: PlantTables) -> Iterator[str]:
    """Yield the routings' columns in which no cell names a listed crew or tool.

    Only such a column may be the user's own. Switching off any other would lose what it says.
    """
    for column, table in _TABLE_NAMED_BY.items():
        listed = {fold(row[column]) for row in tables.rows(table) if column in row}
        named = (fold(row[column]) for row in tables.rows("routings") if column in row)
        if not listed or listed.isdisjoint(named):
            yield column


def _explained(problems: Sequence[str], maybe_own_columns: Collection[str]) -> Iterator[str]:
    """Yield the problems, with advice on some, and without those that only follow on."""
    # A row of shifts with a bad cell is left out, so its calendar may only seem to be missing.
    has_bad_shifts = any(_lies_in(problem, "shifts") for problem in problems)
    for problem in problems:
        if has_bad_shifts and f"there is no {CALENDAR_KIND}" in problem:
            continue
        advice = [
            text
            for (table, part), text in _ADVICE.items()
            if _lies_in(problem, table) and part in problem
        ]
        if _lies_in(problem, "routings") and any(
            f"column {column}: there is no {column}" in problem for column in maybe_own_columns
        ):
            advice.append(_IF_OWN)
        yield " ".join([problem, *advice])


def _lies_in(problem: str, table: str) -> bool:
    """Return whether a message is about a row of this table, whatever its file is called."""
    label, found, _ = problem.partition(", row ")
    return bool(found) and table in fold(label)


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
