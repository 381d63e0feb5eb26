"""A setup matrix laid out as a grid: from down the side, and to across the top."""

from collections.abc import Collection
from typing import Any

from optimizer.errors import Faults
from optimizer.model.names import ANY, fold
from scenarios.files.cells import as_text, is_blank
from scenarios.files.headers import known_headings, parse_heading, squash
from scenarios.files.raw_tables import HEADER_SEARCH_ROWS, RawTable, cut_table
from scenarios.files.schema import PLANT_TABLES
from scenarios.files.sheets import Cells, Grid, Sheet
from scenarios.files.tables import layout_notes
from scenarios.files.vocabulary import Vocabulary

_BESIDE_THE_GRID = ("machine", "anticipatory", "attribute", "crew")
"""Columns that hold for all the setups in their row."""
_NO_SETUP = ("", "-", "\N{EN DASH}", "\N{EM DASH}", "x", "n/a")


def is_grid(header: list[Any], vocabulary: Vocabulary) -> bool:
    """A list has the columns `to` and `time`, or nearly so. A grid has families there."""
    meanings = (vocabulary.meaning("setups", parse_heading(cell).name) for cell in header)
    names = {meaning.column.name for meaning in meanings if meaning}
    return known_headings(header, ("to", "time")) == 0 and not names >= {"to", "time"}


def read_grid(
    sheet: Sheet, cells: Cells, machines: Collection[str], owner: str, faults: Faults
) -> RawTable:
    """Return the grid as rows of the `setups` table.

    The machine comes from a `machine` column, else it is the `owner` in the sheet's name
    (`setups Kiln`), else the corner cell if that is one of the folded `machines`, and else `*`.
    """
    header_index = _find_grid_header(cells.grid)
    header = cells.grid[header_index]
    body = cut_table(sheet, cells, header_index, faults)
    names = [parse_heading(cell).name for cell in header]
    beside = {name: index for index, name in enumerate(names) if name in _BESIDE_THE_GRID}
    inside = [index for index in range(len(header)) if index not in beside.values()]
    side = _side_column(header, body.rows, inside)
    corner = as_text(header[side]) if header else ""
    machine = owner or (corner if corner and fold(corner) in machines else ANY)

    columns = PLANT_TABLES["setups"]
    table = RawTable(body.label, body.header_row, body.delimiter, columns=dict(enumerate(columns)))
    table.notes += layout_notes(body)
    for number, row in body.numbered_rows():
        shared = {"machine": machine} | {name: row[index] for name, index in beside.items()}
        for index in inside:
            if index == side or as_text(row[index]).lower() in _NO_SETUP:
                continue
            setup = {**shared, "from": row[side], "to": header[index], "time": row[index]}
            table.rows.append([setup.get(column.name, "") for column in columns])
            table.row_numbers.append(number)
    return table


def _find_grid_header(grid: Grid) -> int:
    """Return the index of the first row with two filled cells, since a title has only one."""
    filled = [sum(not is_blank(cell) for cell in row) for row in grid[:HEADER_SEARCH_ROWS]]
    enough = min(2, max(filled))
    return next(index for index, count in enumerate(filled) if count >= enough)


def _side_column(header: list[Any], rows: Grid, candidates: list[int]) -> int:
    """Return the index of the `from` families: the column so headed, or the first in use."""
    for index in candidates:
        if squash(header[index]) in ("from", "fromto"):
            return index
    for index in candidates:
        if not all(is_blank(row[index]) for row in rows):
            return index
    return 0  # The grid is empty.
