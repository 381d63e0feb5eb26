"""Looks into a zipped workbook, for its true size and for where its sheets are."""

import re
from xml.etree import ElementTree
from zipfile import ZipFile

from optimizer.errors import InputError
from scenarios.files.sheets import MOST_CELLS

MOST_UNPACKED_BYTES = 500_000_000
_CHUNK_BYTES = 1 << 22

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


def linked_parts(archive: ZipFile, links: str) -> dict[str, str]:
    """Return where in the archive each link leads. `links` is the part that lists them."""
    parts = {}
    for link in ElementTree.fromstring(archive.read(links)):
        target = link.get("Target", "")
        parts[link.get("Id", "")] = target[1:] if target.startswith("/") else f"xl/{target}"
    return parts


def require_compact(rows: int, columns: int, label: str) -> None:
    """One stray cell far away makes the library allocate the whole rectangle up to it."""
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"{label}: its cells reach to row {rows:,} and over {columns:,} columns, and the limit "
            f"is {MOST_CELLS:,} cells. Delete any stray cells far from the table."
        )
