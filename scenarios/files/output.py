"""A table to write, and its form as CSV or JSON."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from scenarios.files.schema import FORMAT_VERSION

_FORMULA = re.compile(r"'*[=+\-@]")
_UNITS = (("d", 86400), ("h", 3600), ("min", 60))


class Output(NamedTuple):
    """A table to write. `help` is a comment for each heading, shown in a workbook."""

    columns: Sequence[str]
    rows: Iterable[Sequence[Any]]
    help: Mapping[str, str] = {}


def plain_value(value: Any) -> Any:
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
        return f"'{value}" if runs else plain_value(value)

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
                key: plain_value(value)
                for key, value in zip(table.columns, row, strict=True)
                if value is not None
            }
            for row in table.rows
        )
        lines = ",\n".join(f"    {json.dumps(row, ensure_ascii=False)}" for row in rows)
        parts.append(f"{json.dumps(name)}: [\n{lines}\n  ]")
    return ("{\n  " + ",\n  ".join(parts) + "\n}\n").encode()
