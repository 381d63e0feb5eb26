"""From a table of raw cells to one of clean values."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from optimizer.errors import Faults, Place
from scenarios.files.cells import CellReader, Value
from scenarios.files.excel_times import look_like_excel_dates
from scenarios.files.raw_tables import RawTable
from scenarios.files.schema import Column, Kind

Row = dict[str, Any]
"""A row's values by column name."""
UNREADABLE = "unreadable"
"""The key that marks a row whose RAW cell is at fault, and has been reported."""
_STAND_INS = {Kind.DURATION: 1.0, Kind.NUMBER: 1.0, Kind.RATE: 1.0}


@dataclass
class Table:
    """Rows of clean values. Iterating over it gives each row's place and the row.

    Attributes:
        rows: The rows without their blank cells. Unknown columns are kept as text.
        places: Where each row stands in the user's file.
        notes: Warnings about cells that may not mean what they were taken to mean.
    """

    rows: list[Row] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def __iter__(self) -> Iterator[tuple[Place, Row]]:
        return zip(self.places, self.rows, strict=True)

    def append(self, place: Place, row: Row) -> None:
        self.rows.append(row)
        self.places.append(place)

    def extend(self, other: "Table") -> None:
        self.rows += other.rows
        self.places += other.places
        self.notes += other.notes

    def copy(self) -> "Table":
        """Return a table whose rows can be edited without changing these."""
        return Table([dict(row) for row in self.rows], list(self.places), list(self.notes))


def read_values(raw: RawTable, reader: CellReader, faults: Faults) -> Table:
    """Convert the cells, and report each bad one.

    So that later checks can run, a bad number gets a stand-in. Any other bad cell counts as
    blank, and its row is left out if the column is required.
    """
    places = [Place(raw.label, number) for number in raw.row_numbers]
    table = Table([{} for _ in places], places)
    unusable: set[int] = set()
    for index, column in raw.columns.items():
        for position, problem in _fill_column(table, raw, index, column, reader).items():
            faults.add(places[position], column.name, problem)
            if column.kind in _STAND_INS:
                table.rows[position][column.name] = _STAND_INS[column.kind]
            elif column.required:
                unusable.add(position)
        if reader.expects_dates and column.kind in (Kind.INSTANT, Kind.DUE):
            _refuse_day_counts(table, column.name, faults)
    for index, heading in raw.unknown.items():
        if heading:
            # A bad cell in a column of the user's own is no fault of the plant.
            _fill_column(table, raw, index, Column(heading, Kind.TEXT), reader)
    return _without(table, unusable) if unusable else table


def _fill_column(
    table: Table, raw: RawTable, index: int, column: Column, reader: CellReader
) -> dict[int, str]:
    """Put one column's values into the rows. Return what is wrong with its cells, by position."""
    name = column.name
    unit = raw.units.get(index, "")
    # A large table repeats few texts, so each is converted only once.
    converted: dict[str, Value] = {}
    problems = {}
    for position, cells in enumerate(raw.rows):
        cell = cells[index]
        try:
            if type(cell) is not str:
                value = reader.read(column.kind, cell, unit)
            elif cell in converted:
                value = converted[cell]
            else:
                value = reader.read(column.kind, cell, unit)
                converted[cell] = value
        except ValueError as error:
            problems[position] = str(error)
            continue
        if value is not None:
            table.rows[position][name] = value
        elif column.required:
            problems[position] = "it is blank. Fill it in, or delete the row."
    return problems


def _without(table: Table, positions: set[int]) -> Table:
    kept = Table(notes=table.notes)
    for position, (place, row) in enumerate(table):
        if position not in positions:
            kept.append(place, row)
    return kept


def _refuse_day_counts(table: Table, column: str, faults: Faults) -> None:
    filled = [(place, row[column]) for place, row in table if column in row]
    if look_like_excel_dates([value for _, value in filled]):
        place, value = filled[0]
        message = (
            f"{value:g} looks like a date that Excel has saved as a number. Format the column as "
            f"dates, or put a time unit in its heading, as in '{column} (min)'."
        )
        faults.add(place, column, message)


def read_cell(
    reader: CellReader, kind: Kind, place: Place, row: Row, column: str, faults: Faults
) -> None:
    """Convert a RAW cell in place, now that the rest of its row has said what it holds."""
    try:
        value = reader.read(kind, row.pop(column, ""))
    except ValueError as error:
        faults.add(place, column, str(error))
        row[UNREADABLE] = True
        return
    if value is not None:
        row[column] = value
