"""Reads all of a plant's tables from a file, or one table such as a plan."""

import re
from collections.abc import Mapping, Sequence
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
from scenarios.files.headers import misspelling_of, resemblance, squash
from scenarios.files.json_tables import json_sheets
from scenarios.files.opening import open_sheets
from scenarios.files.raw_tables import RawTable, cut_table, find_header
from scenarios.files.schema import PLANT_TABLES, REQUIRED_TABLES, TABLES, Kind
from scenarios.files.settings import conventions_of, read_settings
from scenarios.files.setup_grids import is_grid, read_grid
from scenarios.files.sheets import WORKBOOK_SUFFIXES, Sheet
from scenarios.files.tables import Table, read_cell, read_values

_GRID_NAME = re.compile(r"\s*setups?[\s_-]+(.+)", re.IGNORECASE)
_KEPT_BESIDE = ("plan", "actuals", "leftout", "readme", "help", "notes")


@dataclass
class PlantTables:
    """A plant's tables with clean values. `faults` holds what was wrong with its cells."""

    name: str
    tables: dict[str, Table] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    faults: Faults = field(default_factory=Faults)
    other_sheets: list[Sheet] = field(default_factory=list)

    @property
    def settings(self) -> dict[str, Any]:
        return {row["key"]: row["value"] for row in self.rows("settings")}

    def rows(self, table: str) -> list[dict[str, Any]]:
        return self.tables[table].rows if table in self.tables else []


def read_tables(path: Path) -> PlantTables:
    if path.is_file() and path.suffix.lower() not in (".json", *WORKBOOK_SUFFIXES):
        raise InputError(
            f"{path}: a plant is a workbook, a folder of CSV files or a JSON file. "
            "Give the folder, "
            "or name a benchmark format with --format."
        )
    encoding = _declared_encoding(path)
    return _read_sheets(open_sheets(path, encoding), path.resolve().stem, str(path))


def tables_from_rows(data: Mapping[str, Any], name: str = "plant") -> PlantTables:
    """Read tables that are given as in a JSON file: lists of rows by table name."""
    return _read_sheets(json_sheets(data, name), name, name)


def _declared_encoding(path: Path) -> str | None:
    if not path.is_dir():
        return None
    # Latin-1 reads any bytes, and the name of an encoding is plain ASCII.
    for sheet in open_sheets(path, "latin-1"):
        if _table_name(sheet.name) == "settings" and (raw := _cut(sheet, "settings", Faults())):
            return _text_settings(raw).get("encoding")
    return None


def _text_settings(raw: RawTable) -> dict[str, Any]:
    """Return the settings that are text. Faults are left for the full reading to report."""
    faults, reader = Faults(), CellReader(Conventions(), [Evidence(tuple)], raw.delimiter)
    if not review_columns(raw, TABLES["settings"], faults, []):
        return {}
    table = read_settings(read_values(raw, reader, faults), reader, faults, text_only=True)
    return {row["key"]: row["value"] for row in table.rows}


def _table_name(sheet_name: str) -> str | None:
    word = squash(sheet_name)
    return next(
        (name for name in PLANT_TABLES if name in (word, f"{word}s", word.removesuffix("s"))), None
    )


def _cut(
    sheet: Sheet, name: str, faults: Faults, machines: Sequence[str] = (), named: str = ""
) -> RawTable | None:
    cells = sheet.load()
    index = find_header(cells, [column.name for column in TABLES[name]])
    if index is None:
        return None
    if name == "setups" and is_grid(cells.grid[index]):
        return read_grid(sheet, cells, machines, named, faults)
    table = cut_table(sheet, cells, index, faults)
    match_columns(table, cells.grid[index], TABLES[name], faults)
    return table


def _sort_sheets(
    sheets: list[Sheet], result: PlantTables, source: str
) -> list[tuple[str, Sheet, str]]:
    """Return (table, sheet, machine in a setup grid's name), with the machines table first."""
    found: dict[tuple[str, str], Sheet] = {}
    absent = set(PLANT_TABLES) - {_table_name(sheet.name) for sheet in sheets}
    for sheet in sheets:
        name, grid = _table_name(sheet.name), _GRID_NAME.fullmatch(sheet.name)
        if name is None and grid is None and (name := misspelling_of(sheet.name, sorted(absent))):
            result.faults.add(
                Place(sheet.label), None, f"there is no such table. Did you mean '{name}'?"
            )
        if name is None and grid is None:
            result.other_sheets.append(sheet)
            if squash(sheet.name) not in _KEPT_BESIDE and not sheet.name.startswith("#"):
                result.notes.append(
                    f"{sheet.label}: this is not a plant table, "
                    f"so it is ignored.{resemblance(sheet.name, sorted(absent))}"
                )
            continue
        key = (name or "setups", grid[1] if grid and name is None else "")
        if found.setdefault(key, sheet) is not sheet:
            result.faults.add(
                Place(sheet.label),
                None,
                f"{found[key].label} holds this table too. Keep one of them.",
            )
    for name in REQUIRED_TABLES:
        if (name, "") not in found:
            hint = " For a benchmark instance, name its format with --format." if not found else ""
            result.faults.add(Place(source), None, f"the table '{name}' is missing. Add it.{hint}")
    ranked = sorted(found, key=lambda key: list(PLANT_TABLES).index(key[0]))
    return [(name, found[name, named], named) for name, named in ranked]


def _grid_owner(named: str, machines: Sequence[str]) -> str:
    """Return the machine that a sheet such as `setups_kiln_a` is for, or nothing if for all."""
    for spelling in (named, named.replace("_", " ")):
        if fold(spelling) in machines:
            return spelling
    return "" if squash(named) in ("matrix", "grid") else named


def _read_sheets(sheets: list[Sheet], plant_name: str, source: str) -> PlantTables:
    result = PlantTables(plant_name)
    faults, raws, machines = result.faults, list[tuple[str, RawTable]](), list[str]()
    listed = _sort_sheets(sheets, result, source)
    usable = {name for name, _, _ in listed}.issuperset(REQUIRED_TABLES)
    for name, sheet, named in listed:
        if raw := _cut(sheet, name, faults, machines, _grid_owner(named, machines)):
            raws.append((name, raw))
            if name == "machines":
                machines += [fold(as_text(cell)) for row in raw.rows for cell in row]
        elif name in REQUIRED_TABLES and sheet.first_row:
            faults.add(Place(sheet.label), None, "it is empty. It needs at least the header row.")

    attributes = {
        fold(as_text(row[index]))
        for name, raw in raws
        for index, column in raw.columns.items()
        if column.name == "attribute"
        for row in raw.rows
    }
    settings = next((_text_settings(deepcopy(raw)) for name, raw in raws if name == "settings"), {})
    keys = (as_text(cell) for name, raw in raws if name == "settings" for cell in chain(*raw.rows))
    conventions = replace(conventions_of(settings), dated="start" in map(fold, keys))
    shared = Evidence(lambda: chain.from_iterable(raw.figures() for _, raw in raws))
    for name, raw in raws:
        extras = attributes if name == "routings" else ()
        if not review_columns(raw, TABLES[name], faults, result.notes, extras):
            usable = usable and name not in REQUIRED_TABLES
            continue
        reader = CellReader(conventions, [Evidence(raw.figures), shared], raw.delimiter)
        result.tables.setdefault(name, Table()).extend(_values(name, raw, reader, faults))
    if not usable:
        faults.raise_if_any()
    return result


def _values(name: str, raw: RawTable, reader: CellReader, faults: Faults) -> Table:
    table = read_values(raw, reader, faults)
    if name == "settings":
        return read_settings(table, reader, faults)
    for place, row in table if name == "events" else ():
        kind = {"due": Kind.DUE, "breakdown": Kind.DURATION}.get(fold(row["event"]), Kind.TEXT)
        read_cell(reader, kind, place, row, "value", faults)
    return table


def rows_as_table(
    name: str, rows: list[dict[str, Any]], label: str, conventions: Conventions
) -> Table:
    """Read rows that were written outside a table. There, an unknown column is an error."""
    notes: list[str] = []
    table = _read_one(
        json_sheets({name: rows}, label)[0]._replace(label=label), name, conventions, notes
    )
    if notes:
        raise InputError(*(note.replace("is ignored", "is unknown") for note in notes))
    return table


def read_table(
    path: Path, name: str, conventions: Conventions, notes: list[str], optional: bool = False
) -> Table:
    """Read one table from its own file, or from the sheet of that name. Raise InputError.

    An `optional` table is read only from a sheet of its name, and is otherwise empty.
    """
    sheets = open_sheets(path, conventions.encoding)
    named = [
        sheet
        for sheet in sheets
        if squash(sheet.name) == name and (len(sheets) > 1 or not optional)
    ]
    if optional and not named:
        return Table()
    if not named and (
        not sheets or path.is_dir() or (_table_name(sheets[0].name) and len(sheets) > 1)
    ):
        raise InputError(f"{path}: there is no table '{name}' in it.")
    return _read_one((named or sheets)[0], name, conventions, notes)


def _read_one(sheet: Sheet, name: str, conventions: Conventions, notes: list[str]) -> Table:
    faults = Faults()
    raw = _cut(sheet, name, faults)
    if raw is None and sheet.first_row:
        raise InputError(f"{sheet.label}: it is empty. It needs at least the header row.")
    table = Table()
    if raw and review_columns(raw, TABLES[name], faults, notes):
        table = _values(
            name, raw, CellReader(conventions, [Evidence(raw.figures)], raw.delimiter), faults
        )
    faults.raise_if_any()
    return table
