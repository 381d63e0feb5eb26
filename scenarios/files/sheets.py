"""From a file to grids of raw cells, within limits on size."""

import csv
import io
import json
from collections import Counter
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from optimizer.errors import InputError
from scenarios.files.headers import known_headings
from scenarios.files.schema import FORMAT_VERSION
from scenarios.files.text import read_text

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
MOST_ROWS = 3_000_000
MOST_CELLS = 30_000_000
_DELIMITERS = ",;\t|"
_HEADER_SEARCH_LINES = 40

Grid = list[list[Any]]


class Sheet(NamedTuple):
    """`label` names it in messages. `load` reads the cells, so unused sheets cost nothing.

    `first_row` is the number of the grid's first row: JSON has its keys there, as row 0.
    """

    name: str
    label: str
    load: Callable[[], "Cells"]
    first_row: int = 1


class Cells(NamedTuple):
    """`delimiter` is empty where the cells did not come from delimited text."""

    grid: Grid
    delimiter: str = ""


def open_sheets(path: Path, encoding: str | None = None) -> list[Sheet]:
    """Return the sheets of a workbook, a folder of CSV files, a JSON file or one CSV file."""
    if path.is_dir():
        try:
            files = sorted(each for each in path.iterdir() if each.suffix.lower() in TEXT_SUFFIXES)
        except OSError as error:
            raise InputError(f"{path}: cannot read it: {error.strerror}.") from None
        return [
            _text_sheet(each, encoding) for each in files if not each.name.startswith((".", "~$"))
        ]
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder.")
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        from scenarios.files.workbooks import workbook_sheets

        return workbook_sheets(path)
    if path.suffix.lower() == ".json":
        return json_sheets(_parse_json(path, encoding), path.name)
    return [_text_sheet(path, encoding)]


def _text_sheet(path: Path, encoding: str | None) -> Sheet:
    return Sheet(
        path.stem, path.name, lambda: _parse_delimited(read_text(path, encoding), path.name)
    )


def _parse_delimited(text: str, label: str) -> Cells:
    if max(text.count("\n"), text.count("\r")) > MOST_ROWS:
        raise InputError(f"{label}: it has more than {MOST_ROWS:,} rows, which is the limit.")
    text = text.rstrip("\x1a\0")
    head = text[:20_000].splitlines()[:_HEADER_SEARCH_LINES]
    hint = head[0].strip('" ') if head else ""
    declared = len(hint) >= 5 and hint[:4].lower() == "sep=" and not hint[5:].strip(_DELIMITERS)
    delimiter = hint[4] if declared else max(_DELIMITERS, key=lambda each: _fit(head, each))
    if text.count(delimiter) > MOST_CELLS:
        raise InputError(f"{label}: it has more than {MOST_CELLS:,} cells, which is the limit.")
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    grid: Grid = []
    try:
        grid.extend(reader)
    except csv.Error as error:
        raise InputError(
            f"{label}, row {len(grid) + 1}: cannot read it ({error}). Check its quotes."
        ) from None
    # An unclosed quote swallows the rest of the file into the last cell, without complaint.
    if (
        grid
        and grid[-1]
        and text.count('"') % 2
        and len(grid[-1][-1].splitlines(keepends=True)) > 1
    ):
        raise InputError(f'{label}, row {len(grid)}: a quote (") is opened and never closed.')
    if declared:
        grid[0] = []
    return Cells(grid, delimiter)


def _fit(lines: list[str], delimiter: str) -> tuple[int, int]:
    """Rate a delimiter by the headings that it uncovers, then by the lines of one width."""
    try:
        rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except (csv.Error, ValueError):
        return 0, 0
    header = max(rows, key=known_headings, default=[])
    widths = [
        len(row) for row in rows if len(row) > 1 and (len(header) > 1 or not known_headings(header))
    ]
    return known_headings(header), max(map(widths.count, widths), default=0)


def _parse_json(path: Path, encoding: str | None) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise ValueError(f"the key '{repeated}' stands twice in one object")
        return found

    text = read_text(path, encoding)
    try:
        return json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        place = f"{path.name}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: this is not valid JSON: {error.msg}.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path.name}: this is not usable JSON: {error}.") from None


def json_sheets(data: Any, label: str) -> list[Sheet]:
    """Return the sheets of an object of row lists. A bare list is one table."""
    if isinstance(data, list):
        data = {Path(label).stem: data}
    if not isinstance(data, Mapping):
        raise InputError(f'{label}: write an object of tables, such as {{"machines": [...]}}.')
    require_known_version(data.get("format_version", FORMAT_VERSION), label)
    return [_json_sheet(name, rows) for name, rows in data.items() if name != "format_version"]


def require_known_version(version: object, label: str) -> None:
    if isinstance(version, str) and version.isdecimal():
        version = int(version[:9])
    if version not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{label}: its format_version is {version}, and this Shoptwin reads up to "
            f"{FORMAT_VERSION}. Upgrade Shoptwin."
        )


def _json_sheet(name: str, rows: Any) -> Sheet:
    def load() -> Cells:
        listed = rows
        if isinstance(rows, Mapping) and name.strip().lower() == "settings":
            listed = [{"key": key, "value": value} for key, value in rows.items()]
        if not isinstance(listed, list):
            raise InputError(f"{name}: a table is a list of rows, and each row an object.")
        for number, row in enumerate(listed, 1):
            if not isinstance(row, Mapping):
                raise InputError(
                    f"{name}, row {number}: a row is an object of column names and values."
                )
        columns = list(dict.fromkeys(key for row in listed for key in row))
        if len(listed) > MOST_ROWS or len(columns) * len(listed) > MOST_CELLS:
            raise InputError(
                f"{name}: it has more than {MOST_ROWS:,} rows or {MOST_CELLS:,} cells."
            )
        return Cells([columns, *([_json_cell(row.get(key)) for key in columns] for row in listed)])

    return Sheet(name, name, load, first_row=0)


def _json_cell(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    if isinstance(value, str) and not value.isascii():
        return value.encode(errors="replace").decode()  # JSON can spell lone surrogates.
    return "" if value is None else str(value) if isinstance(value, Mapping) else value
