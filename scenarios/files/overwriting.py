"""Finds out whether writing a file would harm a command's input, or any plant."""

import re
from collections.abc import Iterable
from pathlib import Path

from optimizer.errors import Faults, InputError
from scenarios.files.delimited import text_sheet
from scenarios.files.opening import open_sheets
from scenarios.files.schema import FORMAT_VERSION
from scenarios.files.sheet_names import sort_sheets, table_named
from scenarios.files.sheets import TEXT_SUFFIXES, WORKBOOK_SUFFIXES
from scenarios.files.text import read_text

_TABLE_SUFFIXES = (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES)
_JSON_TABLE = re.compile(r'"([^"\n]{1,40})"\s*:\s*\[')
"""JSON is searched and not parsed, since a plant with a missing comma is still someone's work."""


def require_not_input(path: Path, inputs: Iterable[Path]) -> None:
    """Raise InputError if the path leads to an input, or to a table of one that is a folder."""
    if not path.exists():
        return
    for source in inputs:
        tables = table_files(source) if source.is_dir() else []
        if any(file.exists() and path.samefile(file) for file in (source, *tables)):
            raise InputError(f"{path}: this is one of the input files. Choose another name.")


def require_no_plant(path: Path) -> None:
    """Raise InputError if the file is a plant, or is or would become a table of one."""
    # A link has two names, and either may be the one that a plant knows it by.
    for place in (path, path.resolve()):
        if _holds_plant(place):
            raise InputError(f"{path}: this file holds a plant. Choose another name.")
        if _holds_plant(place.parent) and place in table_files(place.parent, place):
            raise InputError(
                f"{path}: the plant in {place.parent} reads a file of this name as one of its "
                "tables. Choose another name."
            )


def table_files(folder: Path, *planned: Path) -> list[Path]:
    """Return the files that a plant in this folder would read, once `planned` ones exist too."""
    names = {sheet.label for sheet in open_sheets(folder)}
    names.update(path.name for path in planned if path.suffix.lower() in _TABLE_SUFFIXES)
    sheets = {folder / name: text_sheet(folder / name, None) for name in sorted(names)}
    _, others = sort_sheets(list(sheets.values()), str(folder), FORMAT_VERSION, Faults(), [])
    return [path for path, sheet in sheets.items() if sheet not in others]


def _holds_plant(path: Path) -> bool:
    """Return whether a folder or a file has routings, and machines or orders to go with them."""
    try:
        if path.is_dir() or (path.is_file() and path.suffix.lower() in WORKBOOK_SUFFIXES):
            names = [sheet.name for sheet in open_sheets(path)]
        elif path.is_file() and path.suffix.lower() == ".json":
            names = _JSON_TABLE.findall(read_text(path))
        else:
            return False
    except InputError:
        return False
    tables = set(map(table_named, names))
    return "routings" in tables and not tables.isdisjoint(("machines", "orders"))
