"""What the reader of each file format returns: named grids of raw cells, within limits on size."""

from collections.abc import Callable
from typing import Any, NamedTuple

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
MOST_ROWS = 3_000_000
MOST_CELLS = 30_000_000

Grid = list[list[Any]]
"""Rows of raw cells. A blank cell is the empty string, and rows may differ in length."""


class Unreadable(NamedTuple):
    """Stands for a cell that has no value, such as an Excel error. `reason` is for the user."""

    reason: str


class Cells(NamedTuple):
    """The content of a sheet.

    Attributes:
        grid: Every row of the sheet, with any title and blank rows.
        delimiter: What stood between the cells. Empty if they did not come from delimited text.
    """

    grid: Grid
    delimiter: str = ""


class Sheet(NamedTuple):
    """A sheet of a workbook, a CSV file, or a list of rows in JSON.

    Attributes:
        name: Its name as typed, without a file's ending. This says which table it holds.
        label: What messages call it.
        load: Reads the cells, so that an unused sheet costs nothing.
        first_row: The number that messages give the grid's first row. JSON has no header row, so
            its keys stand there as row 0.
    """

    name: str
    label: str
    load: Callable[[], Cells]
    first_row: int = 1

    @property
    def has_header_row(self) -> bool:
        return self.first_row > 0
