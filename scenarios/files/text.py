"""Reading a file's bytes and text, with errors that say what to do."""

import codecs
import re
import unicodedata
from pathlib import Path

from optimizer.errors import InputError

MOST_BYTES = 200_000_000

# The little-endian mark of UTF-32 begins with that of UTF-16, so it has to be tried first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
"""The first bytes of an .xlsx file and of an .xls file."""
_SAMPLE_BYTES = 200
_UTF8_LETTER = re.compile(rb"[\xc3-\xc5][\x80-\xbf]")
"""An accented Latin letter in UTF-8. Western text in a code page hardly ever has these pairs."""
_LEAST_SHARE_OF_ZEROS = 0.05
_SYMBOLS_USED_IN_WORDS = "\N{ACUTE ACCENT}\N{MULTIPLICATION SIGN}\N{DEGREE SIGN}"
_OR_NAME_THE_CODE_PAGE = ", or name the file's code page in the setting encoding"


def read_bytes(path: Path) -> bytes:
    """Return a file's content, or raise InputError if it is unreadable or too large."""
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > MOST_BYTES
            # A pipe has no size, so the read is limited too.
            data = b"" if too_large else file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}.") from None
    if too_large or len(data) > MOST_BYTES:
        raise InputError(
            f"{path.name}: it is larger than {MOST_BYTES // 10**6} MB, which is the limit."
        )
    return data


def read_text(path: Path, encoding: str | None = None, has_setting: bool = True) -> str:
    """Decode by the byte-order mark, else as UTF-8, else by `encoding` or as Windows-1252.

    `has_setting` says whether the user can name an encoding for this kind of file.
    """
    other_way = _OR_NAME_THE_CODE_PAGE if has_setting else ""
    data = read_bytes(path)
    if data.startswith(_WORKBOOK_SIGNATURES):
        raise InputError(
            f"{path.name}: this is a workbook, not text. Give it the ending .xlsx or .xls."
        )
    evident = _evident_encoding(data)
    try:
        return data.decode(evident or "utf-8")
    except UnicodeDecodeError as error:
        first_bad_byte = error.start
        if evident:
            raise InputError(f"{path.name}: this is not text, or it is damaged.") from None
    try:
        text = data.decode(encoding or "cp1252")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path.name}, line {line}: cannot read the text. Save it as UTF-8{other_way}."
        ) from None
    if not encoding:
        _require_western(text, path.name, other_way)
        _require_one_encoding(data, first_bad_byte, path.name, other_way)
    return text


def _evident_encoding(data: bytes) -> str | None:
    """Return the form of Unicode that the first bytes give away, if they do."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE_BYTES]
    if sample.count(0) <= len(sample) * _LEAST_SHARE_OF_ZEROS:
        return None  # A stray zero is no sign of UTF-16.
    # Text in Latin letters has a zero in every other byte of UTF-16.
    return "utf-16-be" if sample[::2].count(0) > sample[1::2].count(0) else "utf-16-le"


def _require_one_encoding(data: bytes, first_bad_byte: int, label: str, other_way: str) -> None:
    """One bad byte in a UTF-8 file must not garble all its other accents."""
    if _UTF8_LETTER.search(data):
        line = data.count(b"\n", 0, first_bad_byte) + 1
        raise InputError(
            f"{label}, line {line}: this is not UTF-8, though other text in the file is. "
            f"Type the line again{other_way}."
        )


def _require_western(text: str, label: str, other_way: str) -> None:
    """Nearly any bytes decode as Windows-1252, so that guess has to be tested."""
    for number, line in enumerate(text.splitlines(), 1):
        if not _plausibly_western(line):
            raise InputError(
                f"{label}, line {number}: '{line[:60]}' does not look right. "
                f"Save it as UTF-8{other_way}."
            )


def _plausibly_western(line: str) -> bool:
    """Other code pages read as runs of accented letters, or as symbols inside words."""
    if line.isascii():
        return True
    for before, character, after in zip(" " + line, line, line[1:] + " ", strict=False):
        if character.isascii():
            continue
        if not before.isascii() and not after.isascii():
            return False
        is_symbol_or_number = unicodedata.category(character).startswith(("S", "N"))
        inside_word = before.isalpha() and after.isalpha()
        if is_symbol_or_number and inside_word and character not in _SYMBOLS_USED_IN_WORDS:
            return False
    return True
