"""From a file to grids of raw cells, within limits on size."""

from collections.abc import Callable
from typing import Any, NamedTuple

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
MOST_ROWS = 3_000_000
MOST_CELLS = 30_000_000

Grid = list[list[Any]]


class Sheet(NamedTuple):
    """`label` names it in messages. `load` reads the cells, so unused sheets cost nothing.

    `first_row` is the number of the grid's first row: JSON has its keys there, as row 0.
    """

    name: str
    label: str
    load: Callable[[], "Cells"]
    first_row: int = 1


class Cells(NamedTuple):
    """`delimiter` is empty where the cells did not come from delimited text."""

    grid: Grid
    delimiter: str = ""
