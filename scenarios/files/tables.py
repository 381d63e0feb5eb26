"""From a grid of raw cells to a table with known columns and clean values."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from optimizer.errors import Faults, Place
from scenarios.files.cells import CellReader, Value, look_like_excel_dates
from scenarios.files.raw_tables import RawTable
from scenarios.files.schema import Column, Kind

Row = dict[str, Any]


@dataclass
class Table:
    """Rows without their blank cells, and where each stands. Unknown columns are kept as text."""

    rows: list[Row] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)

    def __iter__(self) -> Iterator[tuple[Place, Row]]:
        return zip(self.places, self.rows, strict=True)

    def extend(self, other: "Table") -> None:
        self.rows += other.rows
        self.places += other.places


def read_values(table: RawTable, reader: CellReader, faults: Faults) -> Table:
    """Convert the cells. A bad one is reported and stood in for, so that later checks can run."""
    places = [Place(table.label, number) for number in table.numbers]
    rows: list[Row] = [{} for _ in places]
    unusable: set[int] = set()
    extras = {index: Column(name, Kind.TEXT, "") for index, name in table.unknown.items() if name}
    for index, column in {**table.columns, **extras}.items():
        name, unit, memory = column.name, table.units.get(index, ""), dict[str, Value]()
        for position, cells in enumerate(table.rows):
            cell = cells[index]
            try:
                if type(cell) is not str:
                    value = reader.read(column.kind, cell, unit)
                elif (value := memory.get(cell)) is None:
                    value = memory[cell] = reader.read(column.kind, cell, unit)
                if value is None and column.required:
                    raise ValueError("it is blank. Fill it in, or delete the row.")
            except ValueError as error:
                if index in extras:
                    continue
                faults.add(places[position], name, str(error))
                value = 1.0 if column.kind in (Kind.DURATION, Kind.NUMBER) else None
                if value is None and column.required:
                    unusable.add(position)
            if value is not None:
                rows[position][name] = value
        if reader.expects_dates and column.kind in (Kind.INSTANT, Kind.DUE):
            _refuse_day_counts(Table(rows, places), name, faults)
    kept = [position for position in range(len(rows)) if position not in unusable]
    return (
        Table([rows[each] for each in kept], [places[each] for each in kept])
        if unusable
        else Table(rows, places)
    )


def _refuse_day_counts(table: Table, column: str, faults: Faults) -> None:
    filled = [(place, row[column]) for place, row in table if column in row]
    if look_like_excel_dates([value for _, value in filled]):
        place, value = filled[0]
        message = (
            f"{value:g} looks like a date that Excel has saved as a number. Format the column as "
            f"dates, or put a time unit in its heading, as in '{column} (min)'."
        )
        faults.add(place, column, message)


def read_cell(
    reader: CellReader, kind: Kind, place: Place, row: Row, column: str, faults: Faults
) -> None:
    """Convert a RAW cell in place, now that the rest of its row has said what it holds."""
    cell = row.pop(column, "")
    try:
        if (value := reader.read(kind, cell)) is not None:
            row[column] = value
    except ValueError as error:
        faults.add(place, column, str(error))
        row["unreadable"] = True
