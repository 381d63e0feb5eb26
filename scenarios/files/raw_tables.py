"""Cuts a table out of a sheet."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from optimizer.errors import Faults, Place
from scenarios.files.cells import as_text
from scenarios.files.headers import known_headings, squash
from scenarios.files.schema import Column, Kind
from scenarios.files.sheets import Cells, Sheet

_HEADER_SEARCH_ROWS = 30
_NUMERIC = set(Kind) - {Kind.TEXT, Kind.FLAG, Kind.TIME_OF_DAY}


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
