"""Opens a file or a folder as sheets, with the reader that its ending calls for."""

from pathlib import Path

from optimizer.errors import InputError
from scenarios.files.delimited import text_sheet
from scenarios.files.json_tables import json_sheets, parse_json
from scenarios.files.sheet_names import table_named
from scenarios.files.sheets import TEXT_SUFFIXES, WORKBOOK_SUFFIXES, Cells, Sheet
from scenarios.files.workbooks import workbook_sheets

_HIDDEN_PREFIXES = (".", "~$")
"""Office names its lock files with ~$."""


def open_sheets(path: Path, encoding: str | None = None) -> list[Sheet]:
    """Return the sheets of a workbook, a folder of CSV files, a JSON file or one CSV file.

    `encoding` is the code page of any text that is not Unicode.
    """
    if path.is_dir():
        return _folder_sheets(path, encoding)
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder.")
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        return workbook_sheets(path)
    if path.suffix.lower() == ".json":
        return json_sheets(parse_json(path, encoding), path.name)
    return [text_sheet(path, encoding)]


def _folder_sheets(folder: Path, encoding: str | None) -> list[Sheet]:
    """Return the text files, and the workbooks named after a table that no text file holds."""
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot read it: {error.strerror}.") from None
    files = [file for file in files if not file.name.startswith(_HIDDEN_PREFIXES)]
    sheets = [text_sheet(file, encoding) for file in files if file.suffix.lower() in TEXT_SUFFIXES]
    in_text = {table_named(sheet.name) for sheet in sheets}
    for file in files:
        table = table_named(file.stem)
        if file.suffix.lower() in WORKBOOK_SUFFIXES and table and table not in in_text:
            sheets.append(_table_in_workbook(file, table))
    return sheets


def _table_in_workbook(file: Path, table: str) -> Sheet:
    """Return a workbook's sheet for this table, or else its only filled one."""

    def load() -> Cells:
        sheets = workbook_sheets(file)
        named = [sheet for sheet in sheets if table_named(sheet.name) == table]
        filled = [cells for sheet in named or sheets if (cells := sheet.load()).grid]
        if len(filled) > 1:
            raise InputError(f"{file.name}: it has several sheets. Name one of them {table}.")
        return filled[0] if filled else Cells([])

    return Sheet(name=file.stem, label=file.name, load=load)
