"""Opens a file or a folder as sheets, with the reader that its ending calls for."""

from pathlib import Path

from optimizer.errors import InputError
from scenarios.files.delimited import text_sheet
from scenarios.files.json_tables import json_sheets, parse_json
from scenarios.files.sheets import TEXT_SUFFIXES, WORKBOOK_SUFFIXES, Sheet
from scenarios.files.workbooks import workbook_sheets

_HIDDEN_PREFIXES = (".", "~$")
"""Office names its lock files with ~$."""


def open_sheets(path: Path, encoding: str | None = None) -> list[Sheet]:
    """Return the sheets of a workbook, a folder of CSV files, a JSON file or one CSV file.

    `encoding` is the code page of any text that is not Unicode.
    """
    if path.is_dir():
        return [text_sheet(file, encoding) for file in _text_files(path)]
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder.")
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        return workbook_sheets(path)
    if path.suffix.lower() == ".json":
        return json_sheets(parse_json(path, encoding), path.name)
    return [text_sheet(path, encoding)]


def _text_files(folder: Path) -> list[Path]:
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot read it: {error.strerror}.") from None
    return [
        file
        for file in files
        if file.suffix.lower() in TEXT_SUFFIXES and not file.name.startswith(_HIDDEN_PREFIXES)
    ]
