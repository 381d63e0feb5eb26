"""Reads JSON, or lists of rows in memory, as sheets."""

import json
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from optimizer.errors import InputError
from scenarios.files.schema import FORMAT_VERSION, require_known_version
from scenarios.files.sheets import MOST_CELLS, MOST_ROWS, Cells, Sheet
from scenarios.files.text import read_text


def parse_json(path: Path, encoding: str | None) -> Any:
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
