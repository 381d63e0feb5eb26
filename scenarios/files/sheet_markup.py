"""What a workbook says of a sheet besides its values, and how that changes the cells."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from scenarios.files.headers import known_headings
from scenarios.files.number_formats import NumberFormat, as_shown
from scenarios.files.sheets import Grid, RemarkedRow, Shown, Unreadable

UNCALCULATED = Unreadable(
    "the formula has never been calculated. Open the file in Excel and save it."
)
PERHAPS_UNCALCULATED = Shown(
    0.0,
    "0",
    doubt="the formula gives 0, but may never have been calculated. "
    "Open the file in Excel and save it.",
)
_HIDDEN_ROW = "hidden or filtered out, but read like any other row. Delete what should not count."
_HIDDEN_SHEET = (
    "on a hidden sheet, but read all the same. To have it ignored, put # before its name."
)
_UNKNOWN_MARKUP = (
    "only the values could be read, so merged cells, errors and number formats may be missed. "
    "Open the file in Excel and save it as .xlsx."
)
_ROWS_ABOVE_HEADER = 40


class Area(NamedTuple):
    """A rectangle of cells, by the indexes of its rows and its columns."""

    rows: range
    columns: range


@dataclass
class SheetMarkup:
    """What the workbook library leaves out. Rows and columns count from 0.

    Attributes:
        formatted: The row, column, stored number and format of each cell whose format matters.
        replaced: The row, column and true content of each cell that the library gets wrong.
        merged: The merged ranges.
        hidden_rows: The rows that are hidden or filtered out.
        hidden_columns: The ranges of columns that are hidden.
        is_unknown: Whether the markup could not be read.
    """

    formatted: list[tuple[int, int, float, NumberFormat]] = field(default_factory=list)
    replaced: list[tuple[int, int, Any]] = field(default_factory=list)
    merged: list[Area] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    is_unknown: bool = False


def error_cell(shown: str) -> Unreadable:
    """Return what stands for a cell that shows an error such as #N/A."""
    return Unreadable(f"the cell holds the error {shown}. Mend it in Excel.")


def apply_markup(grid: Grid, markup: SheetMarkup, is_hidden: bool) -> None:
    """Make the grid's cells what the sheet shows. `is_hidden` is said of the whole sheet."""
    for row, column, number, number_format in markup.formatted:
        if row < len(grid) and column < len(grid[row]):
            grid[row][column] = as_shown(grid[row][column], number, number_format)
    for row, column, cell in markup.replaced:
        grid.extend([] for _ in range(row + 1 - len(grid)))
        grid[row].extend([""] * (column + 1 - len(grid[row])))
        grid[row][column] = cell
    width = max(map(len, grid), default=0)
    for cells in grid:
        if len(cells) < width:
            cells.extend([""] * (width - len(cells)))
    if markup.merged:
        _fill_merged(grid, markup.merged)
    _add_remarks(grid, markup, is_hidden)


def _add_remarks(grid: Grid, markup: SheetMarkup, is_hidden: bool) -> None:
    if markup.is_unknown or is_hidden:
        remark = _UNKNOWN_MARKUP if markup.is_unknown else _HIDDEN_SHEET
        grid[:] = [RemarkedRow(cells, remark) for cells in grid]
        return
    for row in markup.hidden_rows:
        if row < len(grid):
            grid[row] = RemarkedRow(grid[row], _HIDDEN_ROW)


def _fill_merged(grid: Grid, merged: list[Area]) -> None:
    """Give each cell of a merged range its value, except where the merging is only layout.

    That is so for a title, a wide heading, a wide column, and a row that is merely tall.
    """
    covered = [place for area in merged for place in _covered_cells(grid, area)]
    for row, column, _ in covered:
        grid[row][column] = ""  # LibreOffice may keep an old value there, out of sight.
    own_cells = [len(cells) - cells.count("") for cells in grid]
    header = _header_row(grid, own_cells)
    for row, column, area in covered:
        if own_cells[row] and column == area.columns.start:
            grid[row][column] = grid[area.rows.start][column]
    # Headings may take two rows, and the lower one is complete only now.
    header = max(header, _header_row(grid, own_cells))
    is_lone = [len(cells) - cells.count("") == 1 for cells in grid]
    for row, column, area in covered:
        is_table_cell = area.rows.start > header and grid[header][column] != ""
        is_banner = is_lone[row] and row == area.rows.start
        if own_cells[row] and is_table_cell and not is_banner:
            grid[row][column] = grid[area.rows.start][area.columns.start]


def _covered_cells(grid: Grid, area: Area) -> Iterator[tuple[int, int, Area]]:
    """Yield the row and column of all the range's cells in the grid but the first."""
    for row in range(area.rows.start, min(area.rows.stop, len(grid))):
        for column in range(area.columns.start, min(area.columns.stop, len(grid[row]))):
            if (row, column) != (area.rows.start, area.columns.start):
                yield row, column, area


def _header_row(grid: Grid, own_cells: list[int]) -> int:
    """Return the row with most known headings, or else the first that is more than a title."""
    top = range(min(len(grid), _ROWS_ABOVE_HEADER))
    return max(top, key=lambda row: (known_headings(grid[row]), own_cells[row] > 1), default=0)
