"""Matches a table's headings to its columns, and reports those that are missing or left over."""

from collections.abc import Collection, Sequence
from typing import Any

from optimizer.errors import Faults
from optimizer.model.names import fold
from scenarios.files.cells import as_text, is_blank
from scenarios.files.headers import misspelling_of, parse_heading, resemblance, squash
from scenarios.files.raw_tables import RawTable
from scenarios.files.schema import Column


def match_columns(
    table: RawTable, header: Sequence[Any], columns: Sequence[Column], faults: Faults
) -> None:
    """Fill in the table's `columns`, `units` and `unknown` from the cells of its header."""
    known = {squash(column.name): column for column in columns}
    for index, cell in enumerate(header):
        heading = parse_heading(cell)
        column = known.get(heading.name)
        if column is None or as_text(cell).startswith("#"):
            table.unknown[index] = as_text(cell)
        elif column in table.columns.values():
            message = "there are two columns of this name. Remove or rename one."
            faults.add(table.header_place, column.name, message)
        else:
            table.columns[index] = column
            table.units[index] = heading.unit


def review_columns(
    table: RawTable,
    columns: Sequence[Column],
    faults: Faults,
    notes: list[str],
    attributes: Collection[str] = (),
) -> bool:
    """Report missing, misspelt and ignored columns. Return whether the table can be read.

    A misspelt column is a fault, but is then read as the one that was meant, so that its cells
    are checked in the same run. `attributes` are the folded headings of extra columns in use.
    """
    absent = {column.name: column for column in columns if column not in table.columns.values()}
    for index, heading in list(table.unknown.items()):
        if fold(heading) in attributes or heading.startswith("#"):
            continue
        if not heading:
            _note_unheaded(table, index, notes)
        elif meant := misspelling_of(heading, absent):
            message = (
                f"there is no such column. Did you mean '{meant}'? To have it ignored, "
                "put # before it."
            )
            faults.add(table.header_place, heading, message)
            table.columns[index] = absent.pop(meant)
            del table.unknown[index]
        else:
            hint = resemblance(heading, absent)
            notes.append(f"{table.label}: the column '{heading}' is ignored.{hint}")
    missing = [name for name, column in absent.items() if column.required]
    for name in missing:
        message = f"this column is missing. Add it. The header has: {_list_headings(table)}."
        faults.add(table.header_place, name, message)
    return not missing


def _note_unheaded(table: RawTable, index: int, notes: list[str]) -> None:
    """Note the first filled cell, if there is one, of a column without a heading."""
    for number, row in table.numbered_rows():
        if not is_blank(row[index]):
            notes.append(f"{table.label}, row {number}: a column without a heading is ignored.")
            return


def _list_headings(table: RawTable) -> str:
    known = [column.name for column in table.columns.values()]
    others = [heading for heading in table.unknown.values() if heading]
    return ", ".join(known + others)[:200] or "nothing"
