"""Plants in and out: from tables to a validated plant, and tables to files."""

import gc
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, timedelta
from os import PathLike
from pathlib import Path
from typing import Any, cast

from optimizer.errors import InputError
from optimizer.model.clock import UNIT_SECONDS
from optimizer.model.names import fold
from scenarios.files.output import Output, as_csv
from scenarios.files.raw_tables import is_blank
from scenarios.files.reading import PlantTables, read_table, read_tables, tables_from_rows
from scenarios.files.schema import FORMAT_VERSION, PLANT_TABLES, REQUIRED_TABLES
from scenarios.files.settings import conventions_of
from scenarios.files.tables import Table
from scenarios.files.writing import encode, require_writable, write_files
from scenarios.public_formats import read_public
from scenarios.table_builder import RowRecorder, TableBuilder
from twin.builder import Builder
from twin.plant import Plant

Source = str | PathLike[str]


def read_plant(
    source: Source | Mapping[str, Any],
    format: str | None = None,
    *,
    new_orders: Source | None = None,
) -> Plant:
    """Read a workbook, a CSV folder, a JSON file, or a mapping of table names to lists of rows.

    `format` names a benchmark format instead. `new_orders` is a file with more rows for the
    orders table. Raises InputError with every fault found.
    """
    with _without_collection():
        if isinstance(source, Mapping):
            tables = tables_from_rows(source)
        elif format is None or fold(format) == "tables":
            tables = read_tables(Path(source))
        else:
            return _read_benchmark(Path(source), fold(format))
        if new_orders is not None:
            more = read_table(
                Path(new_orders), "orders", conventions_of(tables.settings), tables.notes
            )
            tables.tables.setdefault("orders", Table()).extend(more)
        return build_plant(tables)


@contextmanager
def _without_collection() -> Iterator[None]:
    """A large plant is millions of objects without cycles, and scanning them doubles the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _read_benchmark(path: Path, format: str) -> Plant:
    builder = Builder(path.stem, setups_pause=format != "ops")
    read_public(path, format, builder)
    return replace(builder.build(), notes=())


def build_plant(tables: PlantTables) -> Plant:
    settings = tables.settings
    unit, resolution = settings.get("time_unit", "minutes"), settings.get("resolution")
    if isinstance(resolution, timedelta):
        resolution = resolution.total_seconds() / UNIT_SECONDS[unit]
    start: datetime | None = settings.get("start")
    builder = TableBuilder(
        settings.get("name", tables.name),
        time_unit=unit,
        resolution=resolution,
        start=start,
        timezone=settings.get("timezone"),
        setups_pause=settings.get("setups_pause", True),
        objective=settings.get("objective"),
    )
    builder.add_tables(tables)
    plant = builder.build()
    return replace(plant, notes=(*tables.notes, *plant.notes), settings=settings)


def outputs_of(tables: PlantTables, every_column: bool = False) -> dict[str, Output]:
    """Return the tables for writing, with the columns that they use or with `every_column`."""
    outputs = {}
    for name, columns in PLANT_TABLES.items():
        rows = tables.rows(name)
        if name == "settings":
            # What is written is UTF-8, with decimal points and ISO dates.
            rows = [
                row for row in rows if row["key"] not in ("encoding", "decimal", "format_version")
            ]
            if "name" not in tables.settings:
                rows.insert(0, {"key": "name", "value": tables.name})
            rows.append({"key": "format_version", "value": FORMAT_VERSION})
        if rows or every_column or name in REQUIRED_TABLES:
            used = dict.fromkeys(key for row in rows for key in row)
            known = [
                each.name for each in columns if every_column or each.required or each.name in used
            ]
            names = list(dict.fromkeys((*known, *used)))
            cells = [[row.get(key) for key in names] for row in rows]
            outputs[name] = Output(names, cells, {each.name: each.help for each in columns})
    return outputs


def write_tables(outputs: Mapping[str, Output], path: Path) -> None:
    """Write a workbook or JSON, or a folder of CSV files if the path has no such ending."""
    if path.suffix.lower() in (".xlsx", ".json"):
        write_files({path: encode(outputs, path)})
        return
    if path.suffix.lower() in (".csv", ".xls", ".xlsm", ".xlsb", ".ods") and not path.is_dir():
        raise InputError(f"{path}: end the name in .xlsx or .json, or name a folder for CSV files.")
    require_writable(path, folder=True)
    left_over = [
        name for name in PLANT_TABLES if name not in outputs and (path / f"{name}.csv").exists()
    ]
    if left_over:
        raise InputError(
            f"{path}: its {left_over[0]}.csv would become part of this plant. "
            "Choose an empty folder."
        )
    safe = {
        name: "".join(c if c.isalnum() or c in " -_#" else "_" for c in name) for name in outputs
    }
    write_files({path / f"{safe[name]}.csv": as_csv(table) for name, table in outputs.items()})


def _benchmark_tables(path: Path, format: str) -> PlantTables:
    recorder = RowRecorder()
    read_public(path, format, cast(Builder, recorder))
    rows = {name: recorder.tables.get(name, []) for name in (*REQUIRED_TABLES, *recorder.tables)}
    return tables_from_rows({**rows, "settings": {"setups_pause": format != "ops"}}, path.stem)


def convert(source: Source, target: Source, format: str | None = None) -> list[str]:
    """Write a plant in another format, with its extra columns and sheets. Return any warnings."""
    with _without_collection():
        tables = (
            _benchmark_tables(Path(source), fold(format)) if format else read_tables(Path(source))
        )
        build_plant(tables)
    outputs, notes = outputs_of(tables), []
    for sheet in tables.other_sheets:
        try:
            grid = [[None if is_blank(cell) else cell for cell in row] for row in sheet.load().grid]
        except InputError as error:
            notes.append(f"{error} It was not copied.")
            continue
        width = max(map(len, grid), default=0)
        header, *rows = [[*row, *[None] * width][:width] for row in grid] or [[]]
        names = [
            f"column {n}" if name is None or header.count(name) > 1 else str(name)
            for n, name in enumerate(header, 1)
        ]
        outputs[sheet.name] = Output(
            names, [[getattr(cell, "reason", cell) for cell in row] for row in rows]
        )
    write_tables(outputs, Path(target))
    return notes
