"""Reads all of a plant's tables from a file, or one table such as a plan.

A table takes these steps: `opening` gives the file's sheets, `sheet_names` says which table each
holds, `raw_tables` cuts it out, `columns` matches its headings, and `tables` converts its cells.
"""

from collections.abc import Collection, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from typing import Any

from optimizer.errors import Faults, InputError, Place
from optimizer.model.names import fold
from scenarios.files.cells import CellReader, as_text
from scenarios.files.columns import match_columns, review_columns
from scenarios.files.conventions import Conventions, Evidence
from scenarios.files.headers import squash
from scenarios.files.json_tables import json_sheet, json_sheets
from scenarios.files.opening import open_sheets
from scenarios.files.raw_tables import RawTable, cut_table, find_header
from scenarios.files.schema import REQUIRED_TABLES, TABLES, Kind
from scenarios.files.settings import conventions_of, read_settings
from scenarios.files.setup_grids import is_grid, read_grid
from scenarios.files.sheet_names import TableSheet, sort_sheets, table_named
from scenarios.files.sheets import WORKBOOK_SUFFIXES, Sheet
from scenarios.files.tables import Row, Table, read_cell, read_values

_EVENT_VALUES = {"due": Kind.DUE, "breakdown": Kind.DURATION}
_EMPTY = "it is empty. It needs at least the header row."

_NamedRawTables = list[tuple[str, RawTable]]


@dataclass
class PlantTables:
    """A plant's tables with clean values, before anything has checked that they fit together.

    Attributes:
        name: The plant's name, unless its settings give another.
        tables: The tables that it has, by name.
        notes: Warnings about what was ignored.
        faults: What was wrong with its sheets and cells. Building the plant reports these,
            together with its own.
        other_sheets: The sheets that hold no plant table.
    """

    name: str
    tables: dict[str, Table] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    faults: Faults = field(default_factory=Faults)
    other_sheets: list[Sheet] = field(default_factory=list)

    @property
    def settings(self) -> dict[str, Any]:
        return {row["key"]: row["value"] for row in self.rows("settings")}

    def rows(self, table: str) -> list[Row]:
        """Return a table's rows, which are none if the plant lacks the table."""
        return self.tables[table].rows if table in self.tables else []


def read_tables(path: Path) -> PlantTables:
    """Read a workbook, a folder of CSV files or a JSON file.

    Raises InputError only if a required table cannot be read at all. Other faults are returned.
    """
    if path.is_file() and path.suffix.lower() not in (".json", *WORKBOOK_SUFFIXES):
        raise InputError(
            f"{path}: a plant is a workbook, a folder of CSV files or a JSON file. "
            "Give the folder, or for a benchmark instance name its format."
        )
    sheets = open_sheets(path, _declared_encoding(path))
    return _read_sheets(sheets, plant_name=path.resolve().stem, source=str(path))


def tables_from_rows(data: Mapping[str, Any], name: str = "plant") -> PlantTables:
    """Read tables that are given as in a JSON file: lists of rows by table name."""
    return _read_sheets(json_sheets(data, name), plant_name=name, source=name)


def read_table(
    path: Path,
    name: str,
    conventions: Conventions,
    notes: list[str] | None = None,
    optional: bool = False,
) -> Table:
    """Read one table from its own file, or from the sheet of that name. Raise InputError.

    Warnings are added to `notes`. An `optional` table is read only from a sheet of its name that
    lies beside others, and is otherwise empty.
    """
    sheets = open_sheets(path, conventions.encoding)
    sheet = next((sheet for sheet in sheets if squash(sheet.name) == name), None)
    if optional and (sheet is None or len(sheets) == 1):
        return Table()
    if sheet is None:
        is_plant = len(sheets) > 1 and table_named(sheets[0].name)
        if not sheets or path.is_dir() or is_plant:
            raise InputError(f"{path}: there is no table '{name}' in it.")
        sheet = sheets[0]
    return _read_lone_sheet(sheet, name, conventions, [] if notes is None else notes)


def rows_as_table(name: str, rows: list[Row], label: str, conventions: Conventions) -> Table:
    """Read rows that were written outside a table. There, an unknown column is an error."""
    notes: list[str] = []
    sheet = json_sheet(name, rows)._replace(label=label)
    table = _read_lone_sheet(sheet, name, conventions, notes)
    if notes:
        raise InputError(*(note.replace("is ignored", "is unknown") for note in notes))
    return table


def _read_lone_sheet(sheet: Sheet, name: str, conventions: Conventions, notes: list[str]) -> Table:
    faults = Faults()
    raw = _raw_table(sheet, name, faults)
    if raw is None and sheet.has_header_row:
        raise InputError(f"{sheet.label}: {_EMPTY}")
    table = Table()
    if raw and review_columns(raw, TABLES[name], faults, notes):
        table = _clean_table(name, raw, raw.reader(conventions), faults)
    faults.raise_if_any()
    return table


def _read_sheets(sheets: list[Sheet], plant_name: str, source: str) -> PlantTables:
    plant = PlantTables(plant_name)
    table_sheets, plant.other_sheets = sort_sheets(sheets, source, plant.faults, plant.notes)
    unreadable = set(REQUIRED_TABLES) - {held.table for held in table_sheets}
    raw_tables = _raw_tables(table_sheets, plant.faults)
    attributes = _setup_attributes(raw_tables)
    conventions = _conventions(raw_tables)
    evidence = Evidence(lambda: chain.from_iterable(raw.figures() for _, raw in raw_tables))
    for name, raw in raw_tables:
        extra_columns = attributes if name == "routings" else ()
        if review_columns(raw, TABLES[name], plant.faults, plant.notes, extra_columns):
            table = _clean_table(name, raw, raw.reader(conventions, evidence), plant.faults)
            plant.tables.setdefault(name, Table()).extend(table)
        else:
            unreadable.add(name)
    if unreadable.intersection(REQUIRED_TABLES):
        # Going on would bury these faults under one for each row that refers to the table.
        plant.faults.raise_if_any()
    return plant


def _raw_tables(table_sheets: Sequence[TableSheet], faults: Faults) -> _NamedRawTables:
    """Cut out each table. The machines come first, since a setup grid may be named after one."""
    raw_tables = []
    machines: set[str] = set()
    for held in table_sheets:
        raw = _raw_table(held.sheet, held.table, faults, machines, held.grid_owner(machines))
        if raw is None:
            if held.table in REQUIRED_TABLES and held.sheet.has_header_row:
                faults.add(Place(held.sheet.label), None, _EMPTY)
            continue
        raw_tables.append((held.table, raw))
        if held.table == "machines":
            machines.update(_folded_cells(raw))
    return raw_tables


def _raw_table(
    sheet: Sheet, name: str, faults: Faults, machines: Collection[str] = (), grid_owner: str = ""
) -> RawTable | None:
    """Return a sheet's table with its columns matched, or None if the sheet is empty."""
    cells = sheet.load()
    header_index = find_header(cells, [column.name for column in TABLES[name]])
    if header_index is None:
        return None
    header = cells.grid[header_index]
    if name == "setups" and is_grid(header):
        return read_grid(sheet, cells, machines, grid_owner, faults)
    raw = cut_table(sheet, cells, header_index, faults)
    match_columns(raw, header, TABLES[name], faults)
    return raw


def _clean_table(name: str, raw: RawTable, reader: CellReader, faults: Faults) -> Table:
    """Convert a table's cells, and then those whose meaning depends on their row."""
    table = read_values(raw, reader, faults)
    if name == "settings":
        return read_settings(table, reader, faults)
    if name == "events":
        for place, row in table:
            kind = _EVENT_VALUES.get(fold(row["event"]), Kind.TEXT)
            read_cell(reader, kind, place, row, "value", faults)
    return table


def _folded_cells(raw: RawTable) -> set[str]:
    return {fold(as_text(cell)) for row in raw.rows for cell in row}


def _setup_attributes(raw_tables: _NamedRawTables) -> set[str]:
    """Return the folded headings of the extra routings columns that setups depend on."""
    attributes: set[str] = set()
    for _, raw in raw_tables:
        for index, column in raw.columns.items():
            if column.name == "attribute":
                attributes.update(fold(as_text(row[index])) for row in raw.rows)
    return attributes


def _conventions(raw_tables: _NamedRawTables) -> Conventions:
    """Look ahead at the settings, which say how to read every table and also their own."""
    raw = dict(raw_tables).get("settings")
    if raw is None:
        return Conventions()
    # Reviewing a table mends its misspelt columns, which the full reading still has to report.
    conventions = conventions_of(_text_settings(deepcopy(raw)))
    return replace(conventions, dated="start" in _folded_cells(raw))


def _declared_encoding(path: Path) -> str | None:
    """Return the code page that a CSV folder's settings name, if any."""
    if not path.is_dir():
        return None
    # Latin-1 reads any bytes, and the name of an encoding is plain ASCII.
    for sheet in open_sheets(path, "latin-1"):
        if table_named(sheet.name) != "settings":
            continue
        raw = _raw_table(sheet, "settings", Faults())
        if raw:
            return _text_settings(raw).get("encoding")
    return None


def _text_settings(raw: RawTable) -> dict[str, Any]:
    """Return the settings that are text. Faults are left for the full reading to report."""
    ignored = Faults()
    if not review_columns(raw, TABLES["settings"], ignored, notes=[]):
        return {}
    reader = CellReader(Conventions(), raw.delimiter)
    table = read_settings(read_values(raw, reader, ignored), reader, ignored, text_only=True)
    return {row["key"]: row["value"] for row in table.rows}
