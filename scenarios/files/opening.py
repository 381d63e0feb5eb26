"""Opens a file or a folder as sheets, with the reader that its ending calls for."""

from pathlib import Path

from optimizer.errors import InputError
from scenarios.files.delimited import text_sheet
from scenarios.files.json_tables import json_sheets, parse_json
from scenarios.files.sheets import TEXT_SUFFIXES, WORKBOOK_SUFFIXES, Sheet
from scenarios.files.workbooks import workbook_sheets


def open_sheets(path: Path, encoding: str | None = None) -> list[Sheet]:
    """Return the sheets of a workbook, a folder of CSV files, a JSON file or one CSV file."""
    if path.is_dir():
        try:
            files = sorted(each for each in path.iterdir() if each.suffix.lower() in TEXT_SUFFIXES)
        except OSError as error:
            raise InputError(f"{path}: cannot read it: {error.strerror}.") from None
        return [
            text_sheet(each, encoding) for each in files if not each.name.startswith((".", "~$"))
        ]
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder.")
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        return workbook_sheets(path)
    if path.suffix.lower() == ".json":
        return json_sheets(parse_json(path, encoding), path.name)
    return [text_sheet(path, encoding)]
