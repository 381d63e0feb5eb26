"""Reads workbooks as sheets. The library gives the values, and the markup what it hides."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from zipfile import ZipFile

from python_calamine import CalamineWorkbook

from optimizer.errors import InputError
from scenarios.files import workbook_markup
from scenarios.files.sheets import Cells, Grid, Sheet, Unreadable
from scenarios.files.text import read_bytes

_ZIP_SIGNATURE = b"PK"


def workbook_sheets(path: Path) -> list[Sheet]:
    """Return a workbook's sheets, after making sure that it is safe to open."""
    data = read_bytes(path)
    archive = None
    parts: dict[str, str] = {}
    with _as_input_error(path):
        if data.startswith(_ZIP_SIGNATURE):
            archive = ZipFile(io.BytesIO(data))
            workbook_markup.require_modest_size(archive, path.name)
            parts = workbook_markup.sheet_parts(archive)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def load(name: str) -> Cells:
        with _as_input_error(path):
            markup = archive.read(parts[name]) if archive and name in parts else b""
            workbook_markup.require_compact(markup, name)
            rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            grid: Grid = [list(row) for row in rows]
        _mark_unreadable(grid, markup)
        return Cells(grid)

    return [Sheet(name=name, label=name, load=partial(load, name)) for name in book.sheet_names]


def _mark_unreadable(grid: Grid, markup: bytes) -> None:
    """Mark the cells that Excel could not work out. The library passes them off as blank."""
    for row, column, reason in workbook_markup.unreadable_cells(markup):
        if row < len(grid):
            missing = column + 1 - len(grid[row])
            grid[row].extend([""] * missing)
            grid[row][column] = Unreadable(reason)


@contextmanager
def _as_input_error(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the Rust library is no Exception.
        raise InputError(
            f"{path.name}: cannot open it as a workbook ({error}). It may be damaged or have a "
            "password. Open it in Excel and save it again as .xlsx."
        ) from None
