"""Reads all of a plant's tables from a file, or one table such as a plan.

A table takes these steps: `opening` gives the file's sheets, `sheet_names` says which table each
holds, `raw_tables` cuts it out, `columns` matches its headings, and `tables` converts its cells.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from optimizer.errors import Faults, InputError, Place
from optimizer.model.names import fold
from scenarios.files.cells import CellReader, as_text, is_blank
from scenarios.files.columns import ColumnMatcher
from scenarios.files.conventions import Conventions, Evidence
from scenarios.files.frames import is_frame
from scenarios.files.headers import known_headings, squash
from scenarios.files.json_tables import json_sheet, json_sheets, parse_json, stated_version
from scenarios.files.opening import open_sheets
from scenarios.files.raw_tables import RawTable, cut_table, find_header
from scenarios.files.schema import FORMAT_VERSION, PLANT_TABLES, REQUIRED_TABLES, Kind
from scenarios.files.settings import PlantConventions, conventions_of, read_settings
from scenarios.files.setup_grids import is_grid, read_grid
from scenarios.files.sheet_names import TableSheet, sort_sheets, table_named
from scenarios.files.sheets import WORKBOOK_SUFFIXES, Cells, Sheet
from scenarios.files.spellings import twin_customer_notes, twin_family_notes
from scenarios.files.tables import Row, Table, first_of_column, read_cell, read_values
from scenarios.files.vocabulary import Vocabulary

_EVENT_VALUES = {"due": Kind.DUE, "breakdown": Kind.DURATION}
_EMPTY = "it is empty. It needs at least the header row."
_EMPTY_BUT_OPTIONAL = "it is empty, without even a header row. Fill it in, or delete it."

_SHOWN_BESIDE = ("position", "batch", "product", "quantity", "customer", "due")
"""Columns that stand in a plan or in actuals only to be looked at, and deserve no note."""

_NamedRawTables = list[tuple[str, RawTable]]


class Renaming(NamedTuple):
    """A heading of a table that was taken for a column of another name."""

    table: str
    heading: str
    column: str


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
        renamed: The headings that were taken for a column of another name.
    """

    name: str
    tables: dict[str, Table] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    faults: Faults = field(default_factory=Faults)
    other_sheets: list[Sheet] = field(default_factory=list)
    renamed: list[Renaming] = field(default_factory=list)

    @property
    def settings(self) -> dict[str, Any]:
        return {row["key"]: row["value"] for row in self.rows("settings")}

    @property
    def version(self) -> int:
        """The format version that the plant states, or else the latest."""
        return int(self.settings.get("format_version", FORMAT_VERSION))

    def in_version(self, version: int) -> "PlantTables":
        """Return the same rows, with settings that state this format version."""
        settings = Table()
        for place, row in self.tables.get("settings", Table()):
            if row["key"] != "format_version":
                settings.append(place, row)
        settings.append(Place("settings"), {"key": "format_version", "value": version})
        return replace(self, tables={**self.tables, "settings": settings})

    def add_orders(self, source: Any) -> None:
        """Add the orders of a file, a frame or a list of rows, or raise InputError."""
        conventions = conventions_of(self.settings)
        more = read_table(source, "orders", conventions, self.notes, renamed=self.renamed)
        self.tables.setdefault("orders", Table()).extend(more)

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
    name = path.resolve().stem
    if path.is_file() and path.suffix.lower() == ".json":
        data = parse_json(path, None)
        sheets = json_sheets(data, path.name)
        return _read_sheets(sheets, name, str(path), stated_version(data, path.name), is_json=True)
    return _read_sheets(open_sheets(path, _declared_encoding(path)), name, str(path))


def tables_from_rows(data: Mapping[str, Any], name: str = "plant") -> PlantTables:
    """Read tables that are given by name, each as a list of rows or as a pandas frame."""
    return _read_sheets(json_sheets(data, name), name, name, stated_version(data, name))


def read_table(
    source: Any,
    name: str,
    conventions: PlantConventions,
    notes: list[str] | None = None,
    optional: bool = False,
    renamed: list[Renaming] | None = None,
) -> Table:
    """Read one table from a file, the sheet of that name, a frame or rows. Raise InputError.

    Warnings are added to `notes`, and headings of other names to `renamed`. An `optional` table is
    read only from a sheet of its name that lies beside others, and is otherwise empty.
    """
    sheets = _sheets_of(source, name, conventions.encoding)
    sheet = next((sheet for sheet in sheets if squash(sheet.name) == name), None)
    if optional and (sheet is None or len(sheets) == 1):
        return Table()
    if sheet is None:
        sheet = _first_sheet(sheets, source, name)
    lone = _read_lone_sheet(sheet, name, conventions)
    if notes is not None:
        notes += lone.notes
    if renamed is not None:
        renamed += lone.renamed
    return lone.tables.get(name, Table())


def _sheets_of(source: Any, name: str, encoding: str | None) -> list[Sheet]:
    if is_frame(source) or isinstance(source, list):
        return [json_sheet(name, source)]
    if isinstance(source, str | PathLike):
        return open_sheets(Path(source), encoding)
    raise InputError(f"{name}: give the name of a file, a pandas frame or a list of rows.")


def _first_sheet(sheets: list[Sheet], path: str | PathLike[str], name: str) -> Sheet:
    """Return the sheet that stands in for a table, in a file that has none of that name."""
    is_plant = len(sheets) > 1 and table_named(sheets[0].name)
    if not sheets or Path(path).is_dir() or is_plant:
        raise InputError(f"{path}: there is no table '{name}' in it.")
    return sheets[0]


def rows_as_table(name: str, rows: list[Row], label: str, conventions: PlantConventions) -> Table:
    """Read rows that were written outside a table. There, an unknown column is an error."""
    lone = _read_lone_sheet(json_sheet(name, rows)._replace(label=label), name, conventions)
    ignored = [note for note in lone.notes if "is ignored" in note]
    if ignored:
        raise InputError(*(note.replace("is ignored", "is unknown") for note in ignored))
    return lone.tables.get(name, Table())


def _read_lone_sheet(sheet: Sheet, name: str, conventions: PlantConventions) -> PlantTables:
    """Return one table together with what there is to say of it, or raise InputError."""
    lone = PlantTables(name)
    vocabulary = conventions.vocabulary
    unremarkable: Collection[str] = ()
    if name not in PLANT_TABLES:
        # It does not become part of the plant, so the plant's version does not bind it.
        vocabulary = replace(vocabulary, version=FORMAT_VERSION)
        unremarkable = _SHOWN_BESIDE
    raw = _raw_table(sheet, name, vocabulary, lone.faults, attributes=unremarkable)
    if raw is None and sheet.has_header_row:
        raise InputError(f"{sheet.label}: {_EMPTY}")
    if raw:
        _add_table(lone, name, raw, vocabulary, raw.reader(conventions))
    lone.faults.raise_if_any()
    return lone


def _read_sheets(
    sheets: list[Sheet],
    plant_name: str,
    source: str,
    version: int | None = None,
    is_json: bool = False,
) -> PlantTables:
    """`source` names the file in messages, and `version` is what it states outside its settings."""
    plant = PlantTables(plant_name)
    conventions = _conventions(sheets, version)
    vocabulary = conventions.vocabulary
    if is_json and vocabulary.version > 1:
        vocabulary = replace(vocabulary, json_tables=("machines",))
    table_sheets, plant.other_sheets = sort_sheets(
        sheets, source, vocabulary.version, plant.faults, plant.notes
    )
    unreadable = set(REQUIRED_TABLES) - {held.table for held in table_sheets}
    raw_tables = _raw_tables(table_sheets, vocabulary, plant.faults, plant.notes)
    evidence = Evidence(lambda: chain.from_iterable(raw.figures() for _, raw in raw_tables))
    for name, raw in raw_tables:
        if not _add_table(plant, name, raw, vocabulary, raw.reader(conventions, evidence)):
            unreadable.add(name)
    if unreadable.intersection(REQUIRED_TABLES):
        # Going on would bury these faults under one for each row that refers to the table.
        plant.faults.raise_if_any()
    if plant.rows("setups"):
        routings = plant.tables.get("routings", Table())
        plant.notes += twin_family_notes(routings, _setup_attributes(raw_tables))
    plant.notes += twin_customer_notes(plant.tables.get("orders", Table()))
    return plant if plant.version == vocabulary.version else plant.in_version(vocabulary.version)


def _add_table(
    plant: PlantTables, name: str, raw: RawTable, vocabulary: Vocabulary, reader: CellReader
) -> bool:
    """Review a table's columns and convert its cells. Return whether it could be read."""
    if not ColumnMatcher(name, vocabulary).review(raw, plant.faults, plant.notes):
        return False
    faults = _AdvisedFaults(name, raw)
    table = _clean_table(name, raw, reader, faults)
    faults.pass_on(plant.faults, table)
    table.columns = {column.name for column in raw.columns.values()}
    plant.notes += table.notes
    plant.renamed += [Renaming(name, *pair) for pair in raw.renamed.items()]
    plant.tables.setdefault(name, Table()).extend(table)
    return True


class _AdvisedFaults(Faults):
    """Holds a table's faults. One in a column that may be the user's own says how to keep it so."""

    def __init__(self, name: str, raw: RawTable) -> None:
        super().__init__()
        self._held: list[tuple[Place, str | None, str]] = []
        self._headings = raw.once_ignored
        self._other_way = ", or set format_version to 1" if name in PLANT_TABLES else ""

    def add(self, place: Place, column: str | None, message: str) -> None:
        self._held.append((place, column, message))

    def pass_on(self, faults: Faults, table: Table) -> None:
        """Add them to `faults`. A column with any cell that could be read is not the user's own."""
        if not self._held:
            return
        # A cell that is at fault may have a stand-in value.
        faulty = {(place, column) for place, column, _ in self._held}
        read = {column for place, row in table for column in row if (place, column) not in faulty}
        for place, column, message in self._held:
            if column in self._headings and column not in read:
                own = f"If '{self._headings[column]}' is a column of your own"
                message += f" {own}, put # before it{self._other_way}."
            faults.add(place, column, message)


def _raw_tables(
    table_sheets: Sequence[TableSheet], vocabulary: Vocabulary, faults: Faults, notes: list[str]
) -> _NamedRawTables:
    """Cut out each table, and return them in the schema's order.

    The machines are cut first, since a setup grid may be named after one. The routings are cut
    last, since the setups say which of their columns are attributes.
    """
    raw_tables: _NamedRawTables = []
    machines: set[str] = set()
    for held in sorted(table_sheets, key=lambda held: held.table == "routings"):
        attributes = _setup_attributes(raw_tables) if held.table == "routings" else ()
        owner = held.grid_owner(machines)
        raw = _raw_table(held.sheet, held.table, vocabulary, faults, machines, owner, attributes)
        if raw is None:
            if held.table in REQUIRED_TABLES and held.sheet.has_header_row:
                faults.add(Place(held.sheet.label), None, _EMPTY)
            elif held.sheet.has_header_row:
                notes.append(f"{held.sheet.label}: {_EMPTY_BUT_OPTIONAL}")
            continue
        raw_tables.append((held.table, raw))
        if held.table == "machines":
            machines.update(_folded_cells(raw))
            if vocabulary.json_tables and _has_batch_machine(raw):
                vocabulary = replace(vocabulary, json_tables=("machines", "routings"))
    schema_order = list(PLANT_TABLES)
    return sorted(raw_tables, key=lambda named: schema_order.index(named[0]))


def _raw_table(
    sheet: Sheet,
    name: str,
    vocabulary: Vocabulary,
    faults: Faults,
    machines: Collection[str] = (),
    grid_owner: str = "",
    attributes: Collection[str] = (),
) -> RawTable | None:
    """Return a sheet's table with its columns matched, or None if the sheet is empty."""
    cells = sheet.load()
    header_index = _find_header(cells, name, vocabulary) if sheet.has_header_row else 0
    if header_index is None or not cells.grid[header_index]:
        return None
    header = cells.grid[header_index]
    if name == "setups" and is_grid(header, vocabulary):
        return read_grid(sheet, cells, machines, grid_owner, faults)
    raw = cut_table(sheet, cells, header_index, faults)
    ColumnMatcher(name, vocabulary, attributes).match(raw, header, faults)
    return raw


def _find_header(cells: Cells, name: str, vocabulary: Vocabulary) -> int | None:
    """A row with the columns' own names wins over one with an ERP system's, above or below it."""
    columns = vocabulary.columns(name)
    required = {squash(column.name) for column in columns if column.required}
    index = find_header(cells, [column.name for column in columns])
    if index is None or known_headings(cells.grid[index], required) == len(required):
        return index
    return find_header(cells, vocabulary.headings(name))


def _clean_table(name: str, raw: RawTable, reader: CellReader, faults: Faults) -> Table:
    """Convert a table's cells, and then those whose meaning depends on their row."""
    table = read_values(raw, reader, faults)
    if name == "settings":
        return read_settings(table, reader, faults)
    if name == "events":
        doubts = []
        for place, row in table:
            kind = _EVENT_VALUES.get(fold(row["event"]), Kind.TEXT)
            doubts += read_cell(reader, kind, place, row, "value", faults)
        table.notes += first_of_column(doubts)
    return table


def _has_batch_machine(machines: RawTable) -> bool:
    return any(
        not is_blank(row[index])
        for index, column in machines.columns.items()
        if column.name == "batch_capacity"
        for row in machines.rows
    )


def _folded_cells(raw: RawTable) -> set[str]:
    return {fold(as_text(cell)) for row in raw.rows for cell in row}


def _setup_attributes(raw_tables: _NamedRawTables) -> set[str]:
    """Return the folded headings of the extra routings columns that setups depend on."""
    attributes: set[str] = set()
    for _, raw in raw_tables:
        for index, column in raw.columns.items():
            if column.name == "attribute":
                attributes.update(fold(as_text(row[index])) for row in raw.rows)
    return attributes - {""}


def _conventions(sheets: list[Sheet], version: int | None) -> PlantConventions:
    """Look ahead at the settings, which say how to read every table and also their own."""
    raw = _raw_settings(sheets)
    settings = _text_settings(raw) if raw else {}
    if version is not None:
        # Where a file states two versions, the user has raised one of them.
        settings["format_version"] = max(version, settings.get("format_version", version))
    dated = raw is not None and "start" in _folded_cells(raw)
    return replace(conventions_of(settings), dated=dated)


def _declared_encoding(path: Path) -> str | None:
    """Return the code page that a CSV folder's settings name, if any."""
    # Latin-1 reads any bytes, and the name of an encoding is plain ASCII.
    raw = _raw_settings(open_sheets(path, "latin-1")) if path.is_dir() else None
    return _text_settings(raw).get("encoding") if raw else None


def _raw_settings(sheets: list[Sheet]) -> RawTable | None:
    for sheet in sheets:
        if table_named(sheet.name) == "settings":
            return _raw_table(sheet, "settings", Vocabulary(), Faults())
    return None


def _text_settings(raw: RawTable) -> dict[str, Any]:
    """Return the version and the settings that are text. Faults are left for the full reading."""
    ignored = Faults()
    if not ColumnMatcher("settings", Vocabulary()).review(raw, ignored, notes=[]):
        return {}
    reader = CellReader(Conventions(), raw.delimiter)
    table = read_settings(read_values(raw, reader, ignored), reader, ignored, text_only=True)
    return {row["key"]: row["value"] for row in table.rows}
