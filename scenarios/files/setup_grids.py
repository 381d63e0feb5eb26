"""A setup matrix laid out as a grid: from down the side, and to across the top."""

from collections.abc import Collection
from typing import Any

from optimizer.errors import Faults
from optimizer.model.names import ANY, fold
from scenarios.files.cells import as_text
from scenarios.files.headers import known_headings, split_unit, squash
from scenarios.files.raw_tables import RawTable, cut_table, is_blank
from scenarios.files.schema import PLANT_TABLES
from scenarios.files.sheets import Cells, Sheet

_BESIDE_THE_GRID = ("machine", "anticipatory", "attribute", "crew")
_NO_RULE = ("-", "\u2013", "\u2014", "x", "n/a")


def is_grid(header: list[Any]) -> bool:
    """A list has the columns `to` and `time`, or nearly so. A grid has families there."""
    return known_headings(header, ("to", "time")) == 0


def read_grid(
    sheet: Sheet, cells: Cells, machines: Collection[str], named: str, faults: Faults
) -> RawTable:
    """Return the grid as rows of the `setups` table.

    The machine comes from a `machine` column, else from the sheet's name (`setups Kiln`), else
    from the corner cell, and is otherwise `*`.
    """
    filled = [sum(not is_blank(cell) for cell in row) for row in cells.grid[:30]]
    # A title has one cell, and the header may lack its corner.
    header_index = next(index for index, count in enumerate(filled) if count >= min(2, max(filled)))
    header = cells.grid[header_index]
    grid = cut_table(sheet, cells, header_index, faults)
    beside = {
        split_unit(cell)[0]: i
        for i, cell in enumerate(header)
        if split_unit(cell)[0] in _BESIDE_THE_GRID
    }
    others = [index for index in range(len(header)) if index not in beside.values()]
    used = (index for index in others if any(not is_blank(row[index]) for row in grid.rows))
    side = next(
        (index for index in others if squash(header[index]) in ("from", "fromto")), next(used, 0)
    )
    corner = as_text(header[side]) if header else ""
    machine = named or (corner if fold(corner) in machines else ANY)

    columns = PLANT_TABLES["setups"]
    table = RawTable(grid.label, grid.header_row, grid.delimiter, [], [], dict(enumerate(columns)))
    for number, row in zip(grid.numbers, grid.rows, strict=True):
        shared = {"machine": machine, **{name: row[index] for name, index in beside.items()}}
        for index in others:
            if (
                index != side
                and not is_blank(row[index])
                and as_text(row[index]).lower() not in _NO_RULE
            ):
                values = {**shared, "from": row[side], "to": header[index], "time": row[index]}
                table.rows.append([values.get(column.name, "") for column in columns])
                table.numbers.append(number)
    return table
