"""From a grid of raw cells to a table with known columns and clean values."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from optimizer.errors import Faults, Place
from optimizer.model.names import fold
from scenarios.files.cells import CellReader, Value, as_text, look_like_excel_dates
from scenarios.files.headers import known_headings, misspelling_of, resemblance, split_unit, squash
from scenarios.files.schema import Column, Kind
from scenarios.files.sheets import Cells, Sheet

Row = dict[str, Any]
_HEADER_SEARCH_ROWS = 30
_NUMERIC = set(Kind) - {Kind.TEXT, Kind.FLAG, Kind.TIME_OF_DAY}


@dataclass
class Table:
    """Rows without their blank cells, and where each stands. Unknown columns are kept as text."""

    rows: list[Row] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)

    def __iter__(self) -> Iterator[tuple[Place, Row]]:
        return zip(self.places, self.rows, strict=True)

    def extend(self, other: "Table") -> None:
        self.rows += other.rows
        self.places += other.places


@dataclass
class RawTable:
    """A sheet's cells below its header row. `columns` is by position in the row."""

    label: str
    header_row: int
    delimiter: str
    rows: list[list[Any]]
    numbers: list[int]
    columns: dict[int, Column] = field(default_factory=dict)
    units: dict[int, str] = field(default_factory=dict)
    unknown: dict[int, str] = field(default_factory=dict)

    def figures(self) -> Iterator[Any]:
        """Yield the cells that may show how numbers and dates are written."""
        for index, column in self.columns.items():
            if column.kind in _NUMERIC:
                yield from (row[index] for row in self.rows)


def is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and not as_text(cell)


def find_header(cells: Cells, names: Collection[str]) -> int | None:
    """Return the index of the row with the most known headings, so a title above it is skipped."""
    known = set(map(squash, names))
    filled = (index for index, row in enumerate(cells.grid) if not all(map(is_blank, row)))
    candidates = list(islice(filled, _HEADER_SEARCH_ROWS))
    return max(candidates, key=lambda index: known_headings(cells.grid[index], known), default=None)


def cut_table(sheet: Sheet, cells: Cells, header_index: int, faults: Faults) -> RawTable:
    """Return the rows below the header, padded to its width, without blank and comment rows."""
    header = cells.grid[header_index]
    width = max([len(header), *(() if cells.delimiter else map(len, cells.grid))])
    table = RawTable(sheet.label, header_index + sheet.first_row, cells.delimiter, [], [])
    for number, row in enumerate(cells.grid[header_index + 1 :], table.header_row + 1):
        first = next((cell for cell in row if not is_blank(cell)), None)
        if first is None or row == header:
            continue
        if cells.delimiter and first.startswith("# "):
            continue
        if len(row) > width or (cells.delimiter == "," and "(" in ",".join(row)):
            row = _rejoin_brackets(row, cells.delimiter)
        if len(row) > width and not all(map(is_blank, row[width:])):
            message = (
                f"it has {len(row)} cells, but the header has {width}. Put quotes around any cell "
                f"that holds a '{cells.delimiter}'."
            )
            faults.add(Place(sheet.label, number), None, message)
        table.rows.append(row if len(row) == width else [*row, *[""] * width][:width])
        table.numbers.append(number)
    return table


def _rejoin_brackets(row: list[str], delimiter: str) -> list[str]:
    """Mend `lognormal(1, 0.2)` where it was typed into a CSV file without quotes."""
    joined: list[str] = []
    for index, cell in enumerate(row):
        last = joined[-1] if joined else ""
        opens = last.count("(") > last.count(")") and last.partition("(")[0].strip().isalpha()
        if opens and any(")" in later and "(" not in later for later in row[index:]):
            joined[-1] += delimiter + cell
        else:
            joined.append(cell)
    return joined


def match_columns(
    table: RawTable, header: Sequence[Any], columns: Sequence[Column], faults: Faults
) -> None:
    known = {squash(column.name): column for column in columns}
    for index, heading in enumerate(header):
        name, unit = split_unit(heading)
        if is_blank(heading) or as_text(heading).startswith("#") or name not in known:
            table.unknown[index] = as_text(heading)
        elif known[name] in table.columns.values():
            message = "there are two columns of this name. Remove or rename one."
            faults.add(Place(table.label, table.header_row or None), known[name].name, message)
        else:
            table.columns[index], table.units[index] = known[name], unit


def review_columns(
    table: RawTable,
    columns: Sequence[Column],
    faults: Faults,
    notes: list[str],
    used: Collection[str] = (),
) -> bool:
    """Report missing, misspelt and ignored columns. Return whether the table can be read."""
    place = Place(table.label, table.header_row or None)
    absent = {column.name: column for column in columns if column not in table.columns.values()}
    for index, heading in list(table.unknown.items()):
        if fold(heading) in used or heading.startswith("#"):
            continue
        if not heading:
            filled = (
                number
                for number, row in zip(table.numbers, table.rows, strict=True)
                if not is_blank(row[index])
            )
            if (number := next(filled, None)) is not None:
                notes.append(f"{table.label}, row {number}: a column without a heading is ignored.")
        elif meant := misspelling_of(heading, absent):
            message = (
                f"there is no such column. Did you mean '{meant}'? To have it ignored, "
                "put # before it."
            )
            faults.add(place, heading, message)
            table.columns[index], table.units[index] = absent.pop(meant), ""
            del table.unknown[index]
        else:
            notes.append(
                f"{table.label}: the column '{heading}' is ignored.{resemblance(heading, absent)}"
            )
    missing = [name for name, column in absent.items() if column.required]
    for name in missing:
        found = ", ".join(
            filter(None, (*(each.name for each in table.columns.values()), *table.unknown.values()))
        )
        faults.add(
            place,
            name,
            f"this column is missing. Add it. The header has: {found[:200] or 'nothing'}.",
        )
    return not missing


def read_values(table: RawTable, reader: CellReader, faults: Faults) -> Table:
    """Convert the cells. A bad one is reported and stood in for, so that later checks can run."""
    places = [Place(table.label, number) for number in table.numbers]
    rows: list[Row] = [{} for _ in places]
    unusable: set[int] = set()
    extras = {index: Column(name, Kind.TEXT, "") for index, name in table.unknown.items() if name}
    for index, column in {**table.columns, **extras}.items():
        name, unit, memory = column.name, table.units.get(index, ""), dict[str, Value]()
        for position, cells in enumerate(table.rows):
            cell = cells[index]
            try:
                if type(cell) is not str:
                    value = reader.read(column.kind, cell, unit)
                elif (value := memory.get(cell)) is None:
                    value = memory[cell] = reader.read(column.kind, cell, unit)
                if value is None and column.required:
                    raise ValueError("it is blank. Fill it in, or delete the row.")
            except ValueError as error:
                if index in extras:
                    continue
                faults.add(places[position], name, str(error))
                value = 1.0 if column.kind in (Kind.DURATION, Kind.NUMBER) else None
                if value is None and column.required:
                    unusable.add(position)
            if value is not None:
                rows[position][name] = value
        if reader.expects_dates and column.kind in (Kind.INSTANT, Kind.DUE):
            _refuse_day_counts(Table(rows, places), name, faults)
    kept = [position for position in range(len(rows)) if position not in unusable]
    return (
        Table([rows[each] for each in kept], [places[each] for each in kept])
        if unusable
        else Table(rows, places)
    )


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
    cell = row.pop(column, "")
    try:
        if (value := reader.read(kind, cell)) is not None:
            row[column] = value
    except ValueError as error:
        faults.add(place, column, str(error))
        row["unreadable"] = True
