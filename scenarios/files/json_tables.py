"""Reads JSON, or lists of rows and pandas frames in memory, as sheets."""

import json
from collections import Counter
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from optimizer.errors import InputError
from scenarios.files.frames import frame_grid, is_frame, is_series, plain_value
from scenarios.files.schema import require_known_version
from scenarios.files.sheets import MOST_CELLS, MOST_ROWS, Cells, Sheet
from scenarios.files.text import read_text


def parse_json(path: Path, encoding: str | None) -> Any:
    """Return the value in a JSON file, or raise InputError with the place of the fault."""
    text = read_text(path, encoding)
    try:
        return json.loads(text, object_pairs_hook=refuse_repeated_keys)
    except json.JSONDecodeError as error:
        place = f"{path.name}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: this is not valid JSON: {error.msg}.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path.name}: this is not usable JSON: {error}.") from None


def refuse_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """The library would keep the last value of a key, and drop the others without a word."""
    found = dict(pairs)
    if len(found) < len(pairs):
        [(repeated, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise ValueError(f"the key '{repeated}' stands twice in one object")
    return found


def json_sheets(data: Any, label: str) -> list[Sheet]:
    """Return the sheets of an object of row lists. A bare list is one table, named by `label`."""
    if isinstance(data, list):
        data = {Path(label).stem: data}
    if not isinstance(data, Mapping):
        raise InputError(f'{label}: write an object of tables, such as {{"machines": [...]}}.')
    stated_version(data, label)
    return [json_sheet(str(name), rows) for name, rows in data.items() if name != "format_version"]


def stated_version(data: Any, label: str) -> int | None:
    """Return the version that an object of tables gives as a key, if any, or raise InputError."""
    if isinstance(data, Mapping) and "format_version" in data:
        return require_known_version(data["format_version"], label)
    return None


def json_sheet(name: str, rows: Any) -> Sheet:
    """Return a list of rows or a frame as a sheet. The settings may also be keys and values."""
    return Sheet(name=name, label=name, load=partial(_cells, name, rows), first_row=0)


def _cells(name: str, rows: Any) -> Cells:
    if is_frame(rows):
        _require_within_limits(name, *rows.shape)
        return Cells([list(map(_cell, row)) for row in frame_grid(rows)])
    if (isinstance(rows, Mapping) or is_series(rows)) and name.strip().lower() == "settings":
        rows = [{"key": key, "value": _setting(value)} for key, value in rows.items()]
    if not isinstance(rows, list):
        raise InputError(f"{name}: a table is a list of rows, and each row an object.")
    for number, row in enumerate(rows, 1):
        if not isinstance(row, Mapping):
            raise InputError(
                f"{name}, row {number}: a row is an object of column names and values."
            )
    header = list(dict.fromkeys(key for row in rows for key in row))
    _require_within_limits(name, len(rows), len(header))
    body = ([_cell(row.get(key)) for key in header] for row in rows)
    return Cells([header, *body])


def _require_within_limits(name: str, rows: int, columns: int) -> None:
    if rows > MOST_ROWS or rows * columns > MOST_CELLS:
        raise InputError(f"{name}: it has more than {MOST_ROWS:,} rows or {MOST_CELLS:,} cells.")


def _setting(value: Any) -> Any:
    """The setting `headings` may be an object of headings and their columns."""
    if isinstance(value, Mapping):
        return "; ".join(f"{heading} = {column}" for heading, column in value.items())
    return value


def _cell(value: Any) -> Any:
    """Return a value as a spreadsheet's cell would hold it."""
    if type(value) not in (str, int):
        value = plain_value(value)
    if value is None:
        return ""
    if isinstance(value, str):
        # JSON can spell lone surrogates, which could not be printed or written again.
        return value if value.isascii() else value.encode(errors="replace").decode()
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    if isinstance(value, Mapping):
        return str(value)
    return value
