"""Looks into the XML of a zipped workbook, for its true size and for cells without a value."""

import re
from collections.abc import Iterator
from xml.etree import ElementTree
from zipfile import ZipFile

from optimizer.errors import InputError
from scenarios.files.sheets import MOST_CELLS

MOST_UNPACKED_BYTES = 500_000_000
_CHUNK_BYTES = 1 << 22

# These three match a cell of an .xlsx sheet, and capture its column's letters and its row.
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_ERROR_CELL = re.compile(
    rb'<c r="([A-Z]+)(\d+)"[^>]*\bt="e"[^>]*>(?:<f.{0,9000}?)?<v>([^<]*)', re.DOTALL
)
_UNCALCULATED_CELL = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^>]*\bt="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)
_ODS_MASS_REPEAT = re.compile(
    rb'number-(?:rows|columns)-repeated="(\d{5,})"[^>]*(?<!/)>(?!<table:table-cell[^>]*/>)'
)
"""A filled row or cell of an .ods sheet that stands for 10,000 or more."""


def require_modest_size(archive: ZipFile, label: str) -> None:
    """Refuse zip bombs, also those that lie about their size."""
    too_large = InputError(
        f"{label}: it unpacks to more than {MOST_UNPACKED_BYTES // 10**6} MB, which is the limit."
    )
    if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
        raise too_large
    for member in archive.infolist():
        # Python stops at the declared size and then finds that the checksum is wrong.
        with archive.open(member) as stream:
            while stream.read(_CHUNK_BYTES):
                pass
    if "content.xml" in archive.namelist() and _ODS_MASS_REPEAT.search(archive.read("content.xml")):
        raise too_large


def sheet_parts(archive: ZipFile) -> dict[str, str]:
    """Return where in the archive each sheet's markup is. Only .xlsx and .xlsm files say."""
    if "xl/workbook.xml" not in archive.namelist():
        return {}
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    parts = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link_id = next(value for key, value in sheet.items() if key.endswith("}id"))
        target = targets[link_id]
        parts[sheet.get("name", "")] = target[1:] if target.startswith("/") else f"xl/{target}"
    return parts


def require_compact(markup: bytes, label: str) -> None:
    """One stray cell far away makes the library allocate the whole rectangle up to it."""
    filled = _FILLED_CELL.findall(markup)
    used_columns = {letters for letters, _ in filled}
    columns = max(map(_column_number, used_columns), default=0)
    rows = max((int(row) for _, row in filled), default=0)
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"{label}: its cells reach to row {rows:,} and over {columns:,} columns, and the limit "
            f"is {MOST_CELLS:,} cells. Delete any stray cells far from the table."
        )


def unreadable_cells(markup: bytes) -> Iterator[tuple[int, int, str]]:
    """Yield the row and column, counted from 0, of each cell without a value, and the reason."""
    # The plain searches spare most sheets the slower patterns.
    if b't="e"' in markup:
        for letters, row, error in _ERROR_CELL.findall(markup):
            reason = f"the cell holds the error {error.decode(errors='replace')}. Mend it in Excel."
            yield int(row) - 1, _column_number(letters) - 1, reason
    if b"<f" in markup:
        for letters, row in _UNCALCULATED_CELL.findall(markup):
            reason = "the formula has never been calculated. Open the file in Excel and save it."
            yield int(row) - 1, _column_number(letters) - 1, reason


def _column_number(letters: bytes) -> int:
    """Return 1 for column A, and 27 for column AA."""
    number = 0
    for letter in letters:
        number = number * 26 + letter - ord("A") + 1
    return number
