"""Matches headings to columns."""

from collections.abc import Collection, Sequence
from typing import Any

from optimizer.errors import Faults, Place
from optimizer.model.names import fold
from scenarios.files.cells import as_text
from scenarios.files.headers import misspelling_of, resemblance, split_unit, squash
from scenarios.files.raw_tables import RawTable, is_blank
from scenarios.files.schema import Column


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
