"""Reads workbooks, after making sure that they are safe to open."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook

from optimizer.errors import InputError
from scenarios.files.sheets import MOST_CELLS, Cells, Sheet
from scenarios.files.text import read_bytes

MOST_UNPACKED_BYTES = 500_000_000
_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_ERROR = re.compile(
    rb'<c r="([A-Z]+)(\d+)"[^>]*\bt="e"[^>]*>(?:<f.{0,9000}?)?<v>([^<]*)', re.DOTALL
)
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^>]*\bt="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)


class Unreadable(NamedTuple):
    """A cell that Excel could not work out. The library would pass it off as blank."""

    reason: str


def workbook_sheets(path: Path) -> list[Sheet]:
    data = read_bytes(path)
    with _as_input_error(path):
        archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
        if archive:
            _require_modest(archive, path)
        parts = _sheet_parts(archive) if archive and "xl/workbook.xml" in archive.namelist() else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def load(name: str) -> Cells:
        with _as_input_error(path):
            markup = archive.read(parts[name]) if archive and name in parts else b""
            _require_compact(markup, name)
            grid: list[list[object]] = list(
                map(list, book.get_sheet_by_name(name).to_python(skip_empty_area=False))
            )
        for row, column, reason in _unreadable_cells(markup):
            if row < len(grid):
                grid[row].extend([""] * (column + 1 - len(grid[row])))
                grid[row][column] = Unreadable(reason)
        return Cells(grid)

    return [Sheet(name, name, partial(load, name)) for name in book.sheet_names]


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


def _require_modest(archive: zipfile.ZipFile, path: Path) -> None:
    """Refuse zip bombs, also those that lie about their size."""
    too_large = InputError(
        f"{path.name}: it unpacks to more than {MOST_UNPACKED_BYTES // 10**6} MB, "
        "which is the limit."
    )
    if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
        raise too_large
    for member in archive.infolist():
        # Python stops at the declared size and then finds that the checksum is wrong.
        with archive.open(member) as stream:
            while stream.read(1 << 22):
                pass
    if "content.xml" in archive.namelist():
        content = archive.read("content.xml")
        repeats = re.findall(
            rb'number-(?:rows|columns)-repeated="(\d{5,})"[^>]*(?<!/)>(?!<table:table-cell[^>]*/>)',
            content,
        )
        if repeats:
            raise too_large


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    parts = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = targets[next(value for key, value in sheet.items() if key.endswith("}id"))]
        parts[sheet.get("name", "")] = target[1:] if target.startswith("/") else f"xl/{target}"
    return parts


def _column_index(letters: bytes) -> int:
    index = 0
    for letter in letters:
        index = index * 26 + letter - ord("A") + 1
    return index - 1


def _require_compact(markup: bytes, name: str) -> None:
    """One stray cell far away makes the library allocate the whole rectangle up to it."""
    filled = _FILLED.findall(markup)
    columns = max(
        (_column_index(letters) + 1 for letters in {each for each, _ in filled}), default=0
    )
    rows = max((int(number) for _, number in filled), default=0)
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"{name}: its cells reach to row {rows:,} and over {columns:,} columns, and the limit "
            f"is {MOST_CELLS:,} cells. Delete any stray cells far from the table."
        )


def _unreadable_cells(markup: bytes) -> Iterator[tuple[int, int, str]]:
    for letters, row, value in _ERROR.findall(markup) if b't="e"' in markup else ():
        reason = f"the cell holds the error {value.decode(errors='replace')}. Mend it in Excel."
        yield int(row) - 1, _column_index(letters), reason
    for letters, row in _UNCALCULATED.findall(markup) if b"<f" in markup else ():
        reason = "the formula has never been calculated. Open the file in Excel and save it."
        yield int(row) - 1, _column_index(letters), reason
