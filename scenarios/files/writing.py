"""Writes tables as CSV, JSON or a workbook. A failed write never harms an existing file."""

import csv
import io
import json
import math
import os
import re
import secrets
import shutil
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from optimizer.errors import InputError
from scenarios.files.schema import FORMAT_VERSION

_FORMULA = re.compile(r"'*[=+\-@]")
_UNITS = (("d", 86400), ("h", 3600), ("min", 60))
_EXCEL_ROWS, _EXCEL_TEXT = 1_048_575, 32_767


class Output(NamedTuple):
    """A table to write. `help` is a comment for each heading, shown in a workbook."""

    columns: Sequence[str]
    rows: Iterable[Sequence[Any]]
    help: Mapping[str, str] = {}


def require_writable(path: Path, folder: bool = False) -> None:
    """Fail before a long run, rather than after it."""
    if path.exists() and path.is_dir() != folder:
        raise InputError(
            f"{path}: this is a {'file' if folder else 'folder'}. Choose another name."
        )
    parent = next(each for each in (path.absolute(), *path.absolute().parents) if each.exists())
    if parent != path.absolute() and not parent.is_dir():
        raise InputError(f"{path}: cannot write it, because {parent} is a file.")
    if not os.access(parent, os.W_OK):
        raise InputError(f"{path}: cannot write it: permission denied.")


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Write each file beside its place first, and move them in only when all are complete."""
    drafts: dict[Path, Path] = {}
    path = Path()
    try:
        for path, data in contents.items():
            require_writable(path)
            if path.exists() and not path.is_file():
                path.write_bytes(data)  # A pipe or a device must not be replaced by a file.
                continue
            target = path.resolve()
            target.parent.mkdir(parents=True, exist_ok=True)
            drafts[target] = target.with_name(f".{secrets.token_hex(6)}.part")
            with drafts[target].open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, drafts[target])
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise InputError(
            f"{path}: cannot write it: {error.strerror}. Is it open in another program?"
        ) from None
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def encode(tables: Mapping[str, Output], path: Path) -> bytes:
    """Return the tables in the format of the path's ending. CSV holds only the first."""
    suffix = path.suffix.lower()
    if suffix == ".xlsx":
        return as_workbook(tables)
    if suffix == ".json":
        return as_json(tables)
    require_known_ending(path)
    return as_csv(next(iter(tables.values())))


def require_known_ending(path: Path) -> None:
    if path.suffix.lower() not in (".csv", ".xlsx", ".json", ".txt", ""):
        raise InputError(
            f"{path}: cannot write this kind of file. End its name in .csv, .xlsx or .json."
        )


def _plain(value: Any) -> Any:
    """Return a value as text or a number that the readers take back unchanged."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        if math.isnan(value):
            return None
        return int(value) if value.is_integer() and abs(value) < 1e15 else float(value)
    if isinstance(value, datetime):
        return value.isoformat(" ")
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        seconds = value.total_seconds()
        unit, size = next(((unit, size) for unit, size in _UNITS if seconds % size == 0), ("s", 1))
        return f"{seconds / size:.6f}".rstrip("0").rstrip(".") + f" {unit}"
    return value


def as_csv(table: Output) -> bytes:
    def cell(value: Any) -> Any:
        runs = isinstance(value, str) and _FORMULA.match(value)
        return f"'{value}" if runs else _plain(value)

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(cell, table.columns))
    for row in table.rows:
        cells = list(map(cell, row))
        # A row that begins like a comment is told apart by a tab, which readers trim.
        if isinstance(cells[0], str) and cells[0].startswith("# "):
            cells[0] = f"\t{cells[0]}"
        writer.writerow(cells)
    return text.getvalue().encode()


def as_json(tables: Mapping[str, Output]) -> bytes:
    parts = [f'"format_version": {FORMAT_VERSION}']
    for name, table in tables.items():
        rows = (
            {
                key: _plain(value)
                for key, value in zip(table.columns, row, strict=True)
                if value is not None
            }
            for row in table.rows
        )
        lines = ",\n".join(f"    {json.dumps(row, ensure_ascii=False)}" for row in rows)
        parts.append(f"{json.dumps(name)}: [\n{lines}\n  ]")
    return ("{\n  " + ",\n  ".join(parts) + "\n}\n").encode()


def as_workbook(tables: Mapping[str, Output]) -> bytes:
    import xlsxwriter

    data = io.BytesIO()
    book = xlsxwriter.Workbook(data, {"in_memory": True})
    heading = book.add_format({"bold": True, "bg_color": "#DCE6F1", "bottom": 1})
    styles = {
        str: book.add_format({"num_format": "@"}),
        date: book.add_format({"num_format": "yyyy-mm-dd"}),
        datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm"}),
    }
    taken: set[str] = set()
    for name, table in tables.items():
        sheet = book.add_worksheet(_sheet_name(name, taken))
        widths = [len(column) for column in table.columns]
        for index, column in enumerate(table.columns):
            sheet.write_string(0, index, column, heading)
            if column in table.help:
                sheet.write_comment(0, index, table.help[column], {"x_scale": 2})
        for number, row in enumerate(table.rows, 1):
            if number > _EXCEL_ROWS:
                raise InputError(
                    f"{name}: Excel holds at most {_EXCEL_ROWS:,} rows. Write CSV or JSON."
                )
            for index, value in enumerate(row):
                _write_cell(sheet, number, index, value, styles)
                if number < 200 and value is not None:
                    widths[index] = max(widths[index], len(str(_plain(value))))
        for index, width in enumerate(widths):
            sheet.set_column(index, index, min(60, max(9, width + 2)))
        sheet.freeze_panes(1, 0)
    book.close()
    return data.getvalue()


def _write_cell(sheet: Any, row: int, column: int, value: Any, styles: Mapping[type, Any]) -> None:
    # Excel has no time zones or microseconds, and cannot tell midnight from a whole day.
    exact = not isinstance(value, datetime) or not (
        value.tzinfo or value.microsecond or value.time() == time()
    )
    if isinstance(value, date) and exact:
        sheet.write_datetime(
            row, column, value, styles[datetime if isinstance(value, datetime) else date]
        )
    elif isinstance(plain := _plain(value), int | float):
        sheet.write_number(row, column, plain)
    elif plain is not None:
        if len(str(plain)) > _EXCEL_TEXT:
            raise InputError(
                f"{sheet.name}, row {row + 1}: a cell is too long for Excel. Write CSV or JSON."
            )
        sheet.write_string(row, column, str(plain), styles[str])


def _sheet_name(name: str, taken: set[str]) -> str:
    base = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", name)[:31].strip("' ") or "sheet"
    chosen, count = base, 1
    while chosen.lower() in taken or chosen.lower() == "history":
        count += 1
        chosen = f"{base[:25]} ({count})"
    taken.add(chosen.lower())
    return chosen
