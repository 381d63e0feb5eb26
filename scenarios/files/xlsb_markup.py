"""Reads the markup of .xlsb sheets, whose records Microsoft describes in [MS-XLSB].

No Python library gives their number formats or merged ranges.
"""

import struct
from collections.abc import Iterator
from zipfile import ZipFile

from scenarios.files.number_formats import BUILT_IN_FORMATS, NumberFormat, parse_format
from scenarios.files.sheet_markup import Area, SheetMarkup, error_cell
from scenarios.files.workbook_markup import linked_parts, require_compact

# The types of record.
_ROW = 0
_PACKED_NUMBER = 2
_ERRORS = (3, 11)
_NUMBERS = (_PACKED_NUMBER, 5, 9)
_FILLED_CELLS = range(2, 12)
_FORMAT = 44
_STYLE = 47
_COLUMNS = 60
_SHEET = 156
_MERGED_RANGE = 176
_CELL_STYLES_BEGIN = 617

_ROW_HEADER = struct.Struct("<I7xB")
"""A row's index and its flags."""
_ROW_IS_HIDDEN = 0x10
_COLUMN_RANGE = struct.Struct("<II8xB")
"""The first and the last of some columns, and their flags."""
_COLUMNS_ARE_HIDDEN = 0x01
_CELL_HEADER = struct.Struct("<IH2x")
"""A cell's column and its style. Its value follows."""
_SHEET_LINK_OFFSET = 8
_MORE_BYTES_FOLLOW = 0x80
_ERROR_NAMES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


class XlsbMarkup:
    """The markup of one .xlsb workbook."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        parts = linked_parts(archive, "xl/_rels/workbook.bin.rels")
        self._parts = {}
        for kind, body in _records(archive.read("xl/workbook.bin")):
            if kind == _SHEET:
                link, end = _text_at(body, _SHEET_LINK_OFFSET)
                name, _ = _text_at(body, end)
                self._parts[name] = parts.get(link, "")
        self._formats = _formats_by_style(archive)

    def of_sheet(self, name: str) -> SheetMarkup:
        """Return a sheet's markup, or raise InputError if the sheet is too large to open."""
        markup = SheetMarkup()
        row = 0
        height = 0
        width = 0
        for kind, body in _records(self._archive.read(self._parts[name])):
            if kind in _FILLED_CELLS:
                column, style = _CELL_HEADER.unpack_from(body)
                height = row + 1
                width = max(width, column + 1)
                if kind in _ERRORS:
                    error = _ERROR_NAMES.get(body[_CELL_HEADER.size], "#N/A")
                    markup.replaced.append((row, column, error_cell(error)))
                elif kind in _NUMBERS and style in self._formats:
                    number = _number(kind, body[_CELL_HEADER.size :])
                    markup.formatted.append((row, column, number, self._formats[style]))
            elif kind == _ROW:
                row, flags = _ROW_HEADER.unpack_from(body)
                if flags & _ROW_IS_HIDDEN:
                    markup.hidden_rows.append(row)
            elif kind == _COLUMNS:
                first, last, flags = _COLUMN_RANGE.unpack_from(body)
                if flags & _COLUMNS_ARE_HIDDEN:
                    markup.hidden_columns.append(range(first, last + 1))
            elif kind == _MERGED_RANGE:
                top, bottom, left, right = struct.unpack_from("<4I", body)
                markup.merged.append(Area(range(top, bottom + 1), range(left, right + 1)))
        require_compact(height, width, name)
        return markup


def _formats_by_style(archive: ZipFile) -> dict[int, NumberFormat]:
    """Return the formats that matter, by the index of each style that has one."""
    if "xl/styles.bin" not in archive.namelist():
        return {}
    codes = dict(BUILT_IN_FORMATS)
    keys: list[int] = []
    for kind, body in _records(archive.read("xl/styles.bin")):
        if kind == _FORMAT:
            (key,) = struct.unpack_from("<H", body)
            codes[key], _ = _text_at(body, 2)
        elif kind == _CELL_STYLES_BEGIN:
            keys.clear()  # Those before were the named styles.
        elif kind == _STYLE:
            keys.extend(struct.unpack_from("<2xH", body))
    formats = (parse_format(codes.get(key, "")) for key in keys)
    return {index: found for index, found in enumerate(formats) if found}


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Yield each record's type and body."""
    position = 0
    while position < len(data):
        kind, position = _integer_at(data, position)
        size, position = _integer_at(data, position)
        yield kind, data[position : position + size]
        position += size


def _integer_at(data: bytes, position: int) -> tuple[int, int]:
    """Return an integer that has seven bits in each byte, low ones first, and where it ends."""
    byte = data[position]
    if byte < _MORE_BYTES_FOLLOW:
        return byte, position + 1
    higher, end = _integer_at(data, position + 1)
    return byte - _MORE_BYTES_FOLLOW + (higher << 7), end


def _text_at(body: bytes, position: int) -> tuple[str, int]:
    """Return a text that begins with its length, and where it ends."""
    (length,) = struct.unpack_from("<I", body, position)
    start = position + 4
    end = start + 2 * length
    return body[start:end].decode("utf-16-le", errors="replace"), end


def _number(kind: int, value: bytes) -> float:
    if kind != _PACKED_NUMBER:
        return float(*struct.unpack_from("<d", value))
    # Two flags, then 30 bits: an integer, or the high end of a double.
    (packed,) = struct.unpack_from("<i", value)
    in_hundredths = packed & 1
    is_integer = packed & 2
    if is_integer:
        number = float(packed >> 2)
    else:
        (number,) = struct.unpack("<d", struct.pack("<4xi", packed & ~3))
    return number / 100 if in_hundredths else number
