"""Plants in and out: from tables to a validated plant, and tables to files."""

import gc
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, cast

from optimizer.errors import InputError
from optimizer.model.clock import UNIT_SECONDS
from optimizer.model.names import fold
from scenarios.files.cells import is_blank
from scenarios.files.columns import UNFIT_UNIT
from scenarios.files.headers import split_unit
from scenarios.files.reading import PlantTables, read_tables, tables_from_rows
from scenarios.files.schema import JSON_KEYS, PLANT_TABLES, REQUIRED_TABLES, Column
from scenarios.files.sheets import WORKBOOK_SUFFIXES, Grid, Unreadable
from scenarios.files.tables import Row
from scenarios.files.writing import Output, as_csv, encode, require_writable, write_files
from scenarios.public_formats import read_public, setups_pause_in
from scenarios.review.slips import slip_notes
from scenarios.table_builder import RowRecorder, TableBuilder
from twin.builder import Builder
from twin.plant import Plant

if TYPE_CHECKING:
    from pandas import DataFrame

Source = str | PathLike[str]
"""The name of a file or a folder."""
TableSource: TypeAlias = "Source | DataFrame | list[Any]"
"""One table: the name of its file, a pandas frame, or a list with a mapping for each row."""
_SETTINGS_OF_THE_FILE = ("encoding", "decimal", "format_version")
"""These describe the file that was read. What is written is UTF-8, with decimal points."""


def read_plant(
    source: Source | Mapping[str, Any],
    format: str | None = None,
    *,
    new_orders: "TableSource | None" = None,
) -> Plant:
    """Read a plant from its tables, or from a benchmark instance.

    Args:
        source: A workbook, a folder of CSV files, a JSON file, or a mapping of table names to
            pandas frames or lists of rows, where NaN is a blank. Plain numbers for times count in
            the setting `time_unit`, which is minutes by default.
        format: For a benchmark instance, its format: `fjsp`, `fajsp`, `hfs`, `hffs` or `ops`.
            None and `tables` mean plant tables.
        new_orders: A file, a frame or a list with more rows for the orders table.

    Returns:
        The validated plant. Its `notes` say what was ignored.

    Raises:
        InputError: The source cannot be read, or does not describe a plant. `problems` has every
            fault that was found, each with its table, row and column.
    """
    plant, _ = read_plant_and_tables(source, format, new_orders)
    return plant


def read_plant_and_tables(
    source: Source | Mapping[str, Any],
    format: str | None = None,
    new_orders: "TableSource | None" = None,
) -> tuple[Plant, PlantTables | None]:
    """Read as `read_plant` does, and return the tables too. A benchmark alone has none."""
    with _without_garbage_collection():
        if new_orders is None and (benchmark := _benchmark_format(source, format)):
            return _read_benchmark(Path(cast(Source, source)), benchmark), None
        tables = _tables_of(source, format)
        if new_orders is not None:
            tables.add_orders(new_orders)
        return build_plant(tables), tables


def _benchmark_format(source: Source | Mapping[str, Any], format: str | None) -> str | None:
    """Return the folded name of a benchmark's format, or None for plant tables."""
    if not isinstance(source, str | PathLike | Mapping):
        raise InputError(
            "plant: give the name of a file or a folder, or the tables by name, as in "
            '{"machines": ..., "routings": ..., "orders": ...}.'
        )
    if isinstance(source, Mapping) or not format or fold(format) == "tables":
        return None
    return fold(format)


def _tables_of(source: Source | Mapping[str, Any], format: str | None) -> PlantTables:
    benchmark = _benchmark_format(source, format)
    if isinstance(source, Mapping):
        return tables_from_rows(source)
    return _benchmark_tables(Path(source), benchmark) if benchmark else read_tables(Path(source))


def convert(source: Source, target: Source, format: str | None = None) -> list[str]:
    """Write a plant in another format, with its extra columns and sheets.

    Args:
        source: A workbook, a folder of CSV files, a JSON file, or a benchmark instance.
        target: A name that ends in .xlsx or .json, or else a folder for CSV files. Existing files
            are replaced, but only once all the new ones are complete.
        format: For a benchmark instance, its format, as for `read_plant`.

    Returns:
        A warning for each extra sheet that could not be read, and so was not copied.

    Raises:
        InputError: The source is not a valid plant, the target cannot be written, or the target
            folder holds a table that would become part of this plant.
    """
    with _without_garbage_collection():
        tables = _tables_of(source, format)
        build_plant(tables)  # Only for its errors, since a bad cell would be written as a guess.
    outputs = outputs_of(tables)
    if Path(target).suffix.lower() == ".json" and tables.version > 1:
        _set_aside_short_keys(outputs, tables)
    warnings = []
    for sheet in tables.other_sheets:
        try:
            outputs[sheet.name] = _copy_of(sheet.load().grid)
        except InputError as error:
            warnings.append(f"{error} It was not copied.")
    write_tables(outputs, Path(target))
    return warnings


def _set_aside_short_keys(outputs: dict[str, Output], tables: PlantTables) -> None:
    """Put # before the user's own columns that would be read as known ones in a JSON plant."""
    attributes = {fold(row.get("attribute", "")) for row in tables.rows("setups")}
    has_batches = any("batch_capacity" in row for row in tables.rows("machines"))
    for name in ("machines", "routings") if has_batches else ("machines",):
        columns = []
        for heading in outputs[name].columns:
            is_attribute = name == "routings" and fold(heading) in attributes
            is_short_key = (name, split_unit(heading).name) in JSON_KEYS
            is_taken = is_short_key and not is_attribute and not heading.startswith("#")
            columns.append(f"# {heading}" if is_taken else heading)
        outputs[name] = outputs[name]._replace(columns=columns)


def build_plant(tables: PlantTables) -> Plant:
    """Return the plant that the tables describe, or raise InputError with every fault."""
    try:
        plant = builder_of(tables).build()
    except InputError as error:
        # A column that was passed over is often why a row lacks something.
        causes = [f"Note: {note}" for note in tables.notes if UNFIT_UNIT in note]
        raise InputError(*error.problems, *causes) from None
    notes = (*tables.notes, *plant.notes, *slip_notes(tables, plant))
    return replace(plant, notes=notes, settings=tables.settings)


def builder_of(tables: PlantTables) -> TableBuilder:
    """Return a builder that has been given the settings and every row."""
    settings = tables.settings
    unit = settings.get("time_unit", "minutes")
    resolution = settings.get("resolution")
    if isinstance(resolution, timedelta):
        resolution = resolution.total_seconds() / UNIT_SECONDS[unit]
    builder = TableBuilder(
        settings.get("name", tables.name),
        time_unit=unit,
        resolution=resolution,
        start=settings.get("start"),
        timezone=settings.get("timezone"),
        setups_pause=settings.get("setups_pause", True),
        objective=settings.get("objective"),
    )
    builder.add_tables(tables)
    return builder


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """A large plant is millions of objects without cycles, and scanning them doubles the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _read_benchmark(path: Path, format: str) -> Plant:
    builder = Builder(path.stem, setups_pause=setups_pause_in(format))
    read_public(path, format, builder)
    return replace(builder.build(), notes=())


def _benchmark_tables(path: Path, format: str) -> PlantTables:
    recorder = RowRecorder()
    read_public(path, format, cast(Builder, recorder))
    empty: dict[str, Any] = {name: [] for name in REQUIRED_TABLES}
    settings = {"setups_pause": setups_pause_in(format)}
    return tables_from_rows({**empty, **recorder.tables, "settings": settings}, path.stem)


def outputs_of(tables: PlantTables, every_column: bool = False) -> dict[str, Output]:
    """Return the tables for writing: those in use, or with `every_column` all in full."""
    outputs = {}
    for name, columns in PLANT_TABLES.items():
        rows = _settings_to_write(tables) if name == "settings" else tables.rows(name)
        if rows or every_column or name in REQUIRED_TABLES:
            output = Output.of_rows(_headings(columns, rows, every_column), rows)
            outputs[name] = output._replace(
                # A user's column with the name of a known one is kept apart by a trailing space.
                columns=[heading.strip() for heading in output.columns],
                help={column.name: column.help for column in columns},
            )
    return outputs


def _settings_to_write(tables: PlantTables) -> list[Row]:
    rows = [row for row in tables.rows("settings") if row["key"] not in _SETTINGS_OF_THE_FILE]
    if "name" not in tables.settings:
        rows.insert(0, {"key": "name", "value": tables.name})
    rows.append({"key": "format_version", "value": tables.version})
    return rows


def _headings(columns: Sequence[Column], rows: list[Row], every_column: bool) -> list[str]:
    """Return the known columns in the schema's order, and then the user's own."""
    used = dict.fromkeys(heading for row in rows for heading in row)
    known = [
        column.name for column in columns if every_column or column.required or column.name in used
    ]
    return known + [heading for heading in used if heading not in known]


def _copy_of(grid: Grid) -> Output:
    """Return a sheet that is no plant table as it stands, with its first row as the header."""
    if not grid:
        return Output([], [])
    width = max(map(len, grid))
    header, *rows = ([*row, *[""] * (width - len(row))] for row in grid)
    # In JSON the headings are keys, so they must be filled and differ.
    columns = [
        f"column {number}" if is_blank(heading) or header.count(heading) > 1 else str(heading)
        for number, heading in enumerate(header, 1)
    ]
    return Output(columns, [list(map(_copied_cell, row)) for row in rows])


def _copied_cell(cell: Any) -> Any:
    if isinstance(cell, Unreadable):
        return cell.reason
    return None if is_blank(cell) else cell


def write_tables(outputs: Mapping[str, Output], path: Path) -> None:
    """Write a workbook or JSON, or a folder of CSV files if the path has no such ending."""
    if path.suffix.lower() in (".xlsx", ".json"):
        write_files({path: encode(outputs, path)})
        return
    if path.suffix.lower() in (".csv", *WORKBOOK_SUFFIXES) and not path.is_dir():
        raise InputError(f"{path}: end the name in .xlsx or .json, or name a folder for CSV files.")
    require_writable(path, folder=True)
    for name in PLANT_TABLES:
        if name not in outputs and (path / f"{name}.csv").exists():
            raise InputError(
                f"{path}: its {name}.csv would become part of this plant. Choose an empty folder."
            )
    write_files({path / _csv_name(name): as_csv(table) for name, table in outputs.items()})


def _csv_name(table: str) -> str:
    """Return a file name that every system allows."""
    safe = (character if character.isalnum() or character in " -_#" else "_" for character in table)
    return f"{''.join(safe)}.csv"
