"""A table to write, and its form as CSV or JSON."""

import csv
import io
import json
import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

BOM_VARIABLE = "SHOPTWIN_CSV_BOM"
"""The environment variable that makes CSV files begin with a byte-order mark."""

_OFF = ("", "0", "no", "false", "off")
_FORMULA = re.compile(r"'*[=+\-@]")
"""Text that a spreadsheet would run, or that a reader would take for such text escaped."""
_UNIT_SECONDS = {"d": 86400, "h": 3600, "min": 60}
_LARGEST_WHOLE_NUMBER = 1e15


class Output(NamedTuple):
    """A table to write.

    Attributes:
        columns: The headings.
        rows: A value for each column, or None for a blank cell.
        help: A comment for any heading, which a workbook shows.
    """

    columns: Sequence[str]
    rows: Iterable[Sequence[Any]]
    help: Mapping[str, str] = {}

    @classmethod
    def of_rows(cls, columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> "Output":
        """Return these columns of rows that are given by name. What a row lacks is blank."""
        return cls(columns, [[row.get(column) for column in columns] for row in rows])


def plain_value(value: Any) -> Any:
    """Return a value as text or a number that the readers take back unchanged. NaN is None."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        if math.isnan(value):
            return None
        is_whole = value.is_integer() and abs(value) < _LARGEST_WHOLE_NUMBER
        return int(value) if is_whole else float(value)
    if isinstance(value, datetime):
        return value.isoformat(" ")
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return _duration_text(value.total_seconds())
    return value


def _duration_text(seconds: float) -> str:
    """Spell a duration in the largest unit that makes it whole, and else in seconds."""
    for unit, size in _UNIT_SECONDS.items():
        if seconds % size == 0:
            return f"{seconds / size:.0f} {unit}"
    return f"{seconds:.6f}".rstrip("0").rstrip(".") + " s"


def as_csv(table: Output) -> bytes:
    """Return a table in UTF-8, with commas. No text in it can run as a formula.

    Excel takes a file for UTF-8 only if it begins with a byte-order mark, but many programs
    stumble over one. So there is none unless `BOM_VARIABLE` asks for it.
    """
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_csv_cell, table.columns))
    for row in table.rows:
        cells = list(map(_csv_cell, row))
        # A row that begins like a comment is told apart by a tab, which readers trim.
        if isinstance(cells[0], str) and cells[0].startswith("# "):
            cells[0] = f"\t{cells[0]}"
        writer.writerow(cells)
    wants_mark = os.environ.get(BOM_VARIABLE, "").strip().lower() not in _OFF
    return text.getvalue().encode("utf-8-sig" if wants_mark else "utf-8")


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str) and _FORMULA.match(value):
        return f"'{value}"
    return plain_value(value)


def as_json(tables: Mapping[str, Output]) -> bytes:
    """Return an object with a list of rows for each table, and each row on a line of its own.

    A stored study is found by a digest of these bytes, so even their layout has to stay.
    """
    parts = [f'"format_version": {_version_of(tables)}']
    for name, table in tables.items():
        lines = ",\n".join(f"    {_json_row(table.columns, row)}" for row in table.rows)
        parts.append(f"{json.dumps(name)}: [\n{lines}\n  ]")
    return ("{\n  " + ",\n  ".join(parts) + "\n}\n").encode()


def _version_of(tables: Mapping[str, Output]) -> int:
    """Return the version in a plant's settings. All other files are in the first version."""
    rows = tables["settings"].rows if "settings" in tables else ()
    return next((int(row[1]) for row in rows if row[0] == "format_version"), 1)


def _json_row(columns: Sequence[str], row: Sequence[Any]) -> str:
    cells = zip(columns, row, strict=True)
    filled = {column: plain_value(value) for column, value in cells if value is not None}
    return json.dumps(filled, ensure_ascii=False)
