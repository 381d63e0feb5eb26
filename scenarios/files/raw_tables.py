"""Cuts a table out of a sheet: finds its header, and takes the rows below it."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from optimizer.errors import Faults, Place
from scenarios.files.cells import CellReader, as_text, is_blank
from scenarios.files.conventions import Conventions, Evidence
from scenarios.files.headers import known_headings, squash
from scenarios.files.schema import Column, Kind
from scenarios.files.sheets import Cells, Grid, Sheet

HEADER_SEARCH_ROWS = 30
_KINDS_WITH_FIGURES = set(Kind) - {Kind.TEXT, Kind.FLAG, Kind.TIME_OF_DAY}


@dataclass
class RawTable:
    """A sheet's cells below its header row, not yet converted.

    Attributes:
        label: What messages call the sheet.
        header_row: The header's row number, or 0 in JSON, which has no such row.
        delimiter: What stood between the cells, if they came from delimited text.
        rows: The cells. All rows have one length.
        row_numbers: Each row's number in the sheet.
        columns: The known columns, by their index in a row.
        units: The unit in each known column's heading or nothing, by index.
        unknown: The headings of all other columns, by index.
        reasons: Why some of those are not read, by index. None means that the user wants it so.
        renamed: The column that each heading was taken for, where that is not its own name.
        guessed: The headings among these that were recognised as usual in ERP systems.
        once_ignored: By column, its heading if format version 1 would have ignored that.
        hidden: The headings of the hidden columns that hold values, by index.
        notes: Warnings about its headings, or about the rows of a setup grid.
    """

    label: str
    header_row: int
    delimiter: str
    rows: Grid = field(default_factory=list)
    row_numbers: list[int] = field(default_factory=list)
    columns: dict[int, Column] = field(default_factory=dict)
    units: dict[int, str] = field(default_factory=dict)
    unknown: dict[int, str] = field(default_factory=dict)
    reasons: dict[int, str | None] = field(default_factory=dict)
    renamed: dict[str, str] = field(default_factory=dict)
    guessed: list[str] = field(default_factory=list)
    once_ignored: dict[str, str] = field(default_factory=dict)
    hidden: dict[int, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def header_place(self) -> Place:
        return Place(self.label, self.header_row or None)

    def numbered_rows(self) -> Iterator[tuple[int, list[Any]]]:
        return zip(self.row_numbers, self.rows, strict=True)

    def figures(self) -> Iterator[Any]:
        """Yield the cells that may show how numbers and dates are written."""
        for index, column in self.columns.items():
            if column.kind in _KINDS_WITH_FIGURES:
                yield from (row[index] for row in self.rows)

    def reader(self, conventions: Conventions, plant: Evidence | None = None) -> CellReader:
        """Return a reader for these cells. `plant` is the evidence of all the plant's sheets."""
        return CellReader(conventions, self.delimiter, Evidence(self.figures), plant)


def find_header(cells: Cells, names: Collection[str]) -> int | None:
    """Return the index of the row with most of these headings, or None if the sheet is empty.

    So a title above the table is skipped.
    """
    known = set(map(squash, names))
    filled = (index for index, row in enumerate(cells.grid) if not all(map(is_blank, row)))
    candidates = islice(filled, HEADER_SEARCH_ROWS)
    return max(candidates, key=lambda index: known_headings(cells.grid[index], known), default=None)


def cut_table(sheet: Sheet, cells: Cells, header_index: int, faults: Faults) -> RawTable:
    """Return the rows below the header, padded to its width. No column is known yet.

    Blank rows, comments and repeats of the header are left out.
    """
    header = cells.grid[header_index]
    delimiter = cells.delimiter
    # Only in delimited text can a row be too wide: there, a cell may have been split by mistake.
    width = len(header) if delimiter else max(map(len, cells.grid))
    table = RawTable(sheet.label, header_index + sheet.first_row, delimiter)
    for number, row in enumerate(cells.grid[header_index + 1 :], table.header_row + 1):
        if row == header or _is_blank_or_comment(row, delimiter):
            continue
        if len(row) > width or (delimiter == "," and "(" in ",".join(row)):
            row = _rejoin_brackets(row, delimiter)
        if len(row) > width and not all(map(is_blank, row[width:])):
            message = (
                f"it has {len(row)} cells, but the header has {width}. Put quotes around any cell "
                f"that holds a '{delimiter}'."
            )
            faults.add(Place(sheet.label, number), None, message)
        if len(row) != width:
            row = row[:width] + [""] * (width - len(row))
        table.rows.append(row)
        table.row_numbers.append(number)
    for index, heading in enumerate(map(as_text, header)):
        is_hidden = any(index in columns for columns in cells.hidden_columns)
        if is_hidden and not all(is_blank(row[index]) for row in table.rows):
            table.hidden[index] = heading
    return table


def _is_blank_or_comment(row: list[Any], delimiter: str) -> bool:
    """Only delimited text has comments, which begin with # and a space."""
    for cell in row:
        if not is_blank(cell):
            return bool(delimiter) and cell.startswith("# ")
    return True


def _rejoin_brackets(row: list[str], delimiter: str) -> list[str]:
    """Mend `lognormal(1, 0.2)` where it was typed into a CSV file without quotes."""
    joined: list[str] = []
    for index, cell in enumerate(row):
        previous = joined[-1] if joined else ""
        name, _, _ = previous.partition("(")
        is_open = previous.count("(") > previous.count(")") and name.strip().isalpha()
        if is_open and any(")" in later and "(" not in later for later in row[index:]):
            joined[-1] += delimiter + cell
        else:
            joined.append(cell)
    return joined
