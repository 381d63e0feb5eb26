"""Reading a file's bytes and text, with errors that say what to do."""

import codecs
import unicodedata
from pathlib import Path

from optimizer.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
MOST_BYTES = 200_000_000
_SAVE_AS_UTF8 = "Save it as UTF-8, or name its code page in the setting encoding."


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > MOST_BYTES
            data = b"" if too_large else file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}.") from None
    if too_large or len(data) > MOST_BYTES:
        raise InputError(
            f"{path.name}: it is larger than {MOST_BYTES // 10**6} MB, which is the limit."
        )
    return data


def read_text(path: Path, encoding: str | None = None) -> str:
    """Decode by the byte-order mark, else as UTF-8, else by `encoding` or as Windows-1252."""
    data = read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(
            f"{path.name}: this is a workbook, not text. Give it the ending .xlsx or .xls."
        )
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if marked is None and b"\0" in data[:200]:
        # Text in Latin letters has a zero in every other byte of UTF-16.
        marked = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    try:
        return data.decode(marked or "utf-8")
    except UnicodeDecodeError:
        if marked:
            raise InputError(f"{path.name}: this is not text, or it is damaged.") from None
    try:
        text = data.decode(encoding or "cp1252")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path.name}, line {line}: cannot read the text. {_SAVE_AS_UTF8}"
        ) from None
    for number, line_text in enumerate([] if encoding else text.splitlines(), 1):
        if not _plausibly_western(line_text):
            raise InputError(
                f"{path.name}, line {number}: '{line_text[:60]}' does not look right. "
                f"{_SAVE_AS_UTF8}"
            )
    return text


def _plausibly_western(line: str) -> bool:
    """Other code pages read as runs of accented letters, or as symbols inside words."""
    if line.isascii():
        return True
    for before, char, after in zip(" " + line, line, line[1:] + " ", strict=False):
        if char.isascii():
            continue
        if not before.isascii() and not after.isascii():
            return False
        symbol = unicodedata.category(char)[0] in "SN" and char not in "\u00b4\u00d7\u00b0"
        if symbol and before.isalpha() and after.isalpha():
            return False
    return True
