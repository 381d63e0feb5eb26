"""From a table of raw cells to one of clean values."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from optimizer.errors import Faults, Place
from scenarios.files.cells import CellReader, Value, as_text
from scenarios.files.numbers_as_dates import review_numbers
from scenarios.files.raw_tables import RawTable
from scenarios.files.schema import Column, Kind
from scenarios.files.sheets import RemarkedRow

Row = dict[str, Any]
"""A row's values by column name."""
UNREADABLE = " unreadable"
"""The key that marks a row whose RAW cell is at fault, and has been reported.

Headings are trimmed, so with its space it cannot be the name of a user's own column.
"""
_MOST_ROWS_LISTED = 8
_HIDDEN_COLUMN = "hidden, but treated like any other column. Delete it if it should not count."
_COUNTS_OF_UNITS = ("quantity_done", "per_cycle", "lot_size")
_STAND_INS = {Kind.DURATION: 1.0, Kind.NUMBER: 1.0, Kind.RATE: 1.0}


@dataclass
class Table:
    """Rows of clean values. Iterating over it gives each row's place and the row.

    Attributes:
        rows: The rows without their blank cells. Unknown columns are kept as text.
        places: Where each row stands in the user's file.
        notes: Warnings about cells that may not mean what they were taken to mean.
        columns: The known columns that its header has, even if all their cells are blank.
    """

    rows: list[Row] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    columns: set[str] = field(default_factory=set)

    def __iter__(self) -> Iterator[tuple[Place, Row]]:
        return zip(self.places, self.rows, strict=True)

    def append(self, place: Place, row: Row) -> None:
        self.rows.append(row)
        self.places.append(place)

    def extend(self, other: "Table") -> None:
        self.rows += other.rows
        self.places += other.places
        self.notes += other.notes
        self.columns |= other.columns

    def copy(self) -> "Table":
        """Return a table whose rows can be edited without changing these."""
        rows = [dict(row) for row in self.rows]
        return Table(rows, list(self.places), list(self.notes), set(self.columns))


def read_values(raw: RawTable, reader: CellReader, faults: Faults) -> Table:
    """Convert the cells, and report each bad one.

    So that later checks can run, a bad number gets a stand-in. Any other bad cell counts as
    blank, and its row is left out if the column is required.
    """
    places = [Place(raw.label, number) for number in raw.row_numbers]
    table = Table([{} for _ in places], places, layout_notes(raw))
    unusable: set[int] = set()
    bad_repeats = []
    for index, column in raw.columns.items():
        for position, problem in _fill_column(table, raw, index, column, reader).items():
            faults.add(places[position], column.name, problem)
            if column.name == "every":
                bad_repeats.append(table.rows[position])
            elif column.kind in _STAND_INS:
                table.rows[position][column.name] = _STAND_INS[column.kind]
            elif column.required:
                unusable.add(position)
        if column.kind in (Kind.INSTANT, Kind.DUE) and not raw.units.get(index):
            times = [(place, row[column.name]) for place, row in table if column.name in row]
            table.notes += review_numbers(times, column.name, reader.conventions, faults)
    # No period suits every row, so these do not repeat. Their last day would be a second fault.
    for row in bad_repeats:
        row.pop("until", None)
    for index, heading in raw.unknown.items():
        if heading:
            _fill_own_column(table, raw, index, reader)
    return _without(table, unusable) if unusable else table


def layout_notes(raw: RawTable) -> list[str]:
    """Return what the file says of a table's rows and columns, such as that some are hidden."""
    column_notes = [
        f"{raw.label}, column {heading}: {_HIDDEN_COLUMN}"
        for heading in raw.hidden.values()
        if heading and not heading.startswith("#")
    ]
    return _row_notes(raw) + column_notes


def _row_notes(raw: RawTable) -> list[str]:
    numbers_by_remark: dict[str, list[int]] = {}
    for number, cells in raw.numbered_rows():
        if isinstance(cells, RemarkedRow):
            numbers_by_remark.setdefault(cells.remark, []).append(number)
    notes = []
    for remark, numbers in numbers_by_remark.items():
        rows = "row" if len(numbers) == 1 else "rows"
        listed = ", ".join(map(str, numbers[:_MOST_ROWS_LISTED]))
        if len(numbers) > _MOST_ROWS_LISTED:
            listed += f" and {len(numbers) - _MOST_ROWS_LISTED} more"
        notes.append(f"{raw.label}, {rows} {listed}: {remark}")
    return notes


def _fill_own_column(table: Table, raw: RawTable, index: int, reader: CellReader) -> None:
    """Keep a user's own column as text. A bad cell is no fault, but setups may depend on it."""
    heading = raw.unknown[index]
    problems = _fill_column(table, raw, index, Column(heading, Kind.TEXT), reader)
    if problems and not heading.startswith("#"):
        first = min(problems)
        where = table.places[first].describe(heading)
        table.notes.append(f"{where}: {problems[first]} Until then it counts as blank.")


def _fill_column(
    table: Table, raw: RawTable, index: int, column: Column, reader: CellReader
) -> dict[int, str]:
    """Put one column's values into the rows. Return what is wrong with its cells, by position."""
    name = column.name
    unit = raw.units.get(index, "")
    # A large table repeats few texts, so each is converted only once.
    converted: dict[str, Value] = {}
    problems = {}
    doubts: list[str] = []
    reader.doubts.clear()
    for position, cells in enumerate(raw.rows):
        cell = cells[index]
        try:
            if name in _COUNTS_OF_UNITS and _shows_percent(cell):
                raise ValueError("it is a percentage. Write the number of units.")
            if type(cell) is not str:
                value = reader.read(column.kind, cell, unit)
            elif cell in converted:
                value = converted[cell]
            else:
                value = reader.read(column.kind, cell, unit)
                converted[cell] = value
        except ValueError as error:
            problems[position] = str(error)
            reader.doubts.clear()
            continue
        if reader.doubts:
            doubts += doubt_notes(reader, table.places[position], name)
        if value is not None:
            table.rows[position][name] = value
        elif column.required:
            problems[position] = "it is blank. Fill it in, or delete the row."
    if column.kind is Kind.TIME_OF_DAY:
        table.notes += doubts  # Shifts are few, and each number may be read in another way.
    else:
        table.notes += first_of_column(doubts)
    return problems


def doubt_notes(reader: CellReader, place: Place, column: str) -> list[str]:
    """Take the reader's doubts about the cell that it has just read. Return one note, or none."""
    notes = [f"{place.describe(column)}: {doubt}" for doubt in reader.doubts[:1]]
    reader.doubts.clear()
    return notes


def first_of_column(notes: list[str]) -> list[str]:
    """Return only the first of the notes on one column's cells, and say if there are more."""
    if len(notes) > 1:
        return [f"{notes[0]} The column has more such cells."]
    return notes


def _shows_percent(cell: Any) -> bool:
    return as_text(cell).endswith("%")


def _without(table: Table, positions: set[int]) -> Table:
    kept = Table(notes=table.notes)
    for position, (place, row) in enumerate(table):
        if position not in positions:
            kept.append(place, row)
    return kept


def read_cell(
    reader: CellReader, kind: Kind, place: Place, row: Row, column: str, faults: Faults
) -> list[str]:
    """Convert a RAW cell in place, now that its row has said what it holds. Return any note."""
    reader.doubts.clear()
    try:
        value = reader.read(kind, row.pop(column, ""))
    except ValueError as error:
        faults.add(place, column, str(error))
        row[UNREADABLE] = True
        return []
    if value is not None:
        row[column] = value
    return doubt_notes(reader, place, column)
