"""What the reader of each file format returns: named grids of raw cells, within limits on size."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, Self

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
MOST_ROWS = 3_000_000
MOST_CELLS = 30_000_000

Grid = list[list[Any]]
"""Rows of raw cells. A blank cell is the empty string, and rows may differ in length."""


class Unreadable(NamedTuple):
    """Stands for a cell that has no value, such as an Excel error. `reason` is for the user."""

    reason: str


class Shown(float):
    """A workbook's number that shows more than its value, such as `007` or `2.0 h`.

    Attributes:
        text: What it shows.
        unit: The words after the number, if any.
        doubt: Why the value may be wrong, if it may.
    """

    text: str
    unit: str
    doubt: str

    def __new__(cls, value: float, text: str = "", unit: str = "", doubt: str = "") -> Self:
        cell = super().__new__(cls, value)
        cell.text = text
        cell.unit = unit
        cell.doubt = doubt
        return cell


class RemarkedRow(list[Any]):
    """A row of cells with a `remark` for the user, such as that it is hidden."""

    def __init__(self, cells: Iterable[Any], remark: str) -> None:
        super().__init__(cells)
        self.remark = remark


class Cells(NamedTuple):
    """The content of a sheet.

    Attributes:
        grid: Every row of the sheet, with any title and blank rows.
        delimiter: What stood between the cells. Empty if they did not come from delimited text.
        hidden_columns: The ranges of columns that a workbook hides, counted from 0.
    """

    grid: Grid
    delimiter: str = ""
    hidden_columns: Sequence[range] = ()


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
