"""Finds the formulas in an .xls workbook that were never calculated. See Microsoft's [MS-XLS].

Every formula there has a stored result. A program that cannot calculate stores empty text or 0,
and so does Excel where that is the true result. What tells them apart is that Excel also records
which version of it did the calculation. The workbook libraries give neither that nor the formulas.
"""

import struct
from collections.abc import Iterator
from typing import Any

from scenarios.files.sheet_markup import PERHAPS_UNCALCULATED, UNCALCULATED

# The types of record.
_FORMULA = 0x0006
_END_OF_PART = 0x000A
_SHEET = 0x0085
_CALCULATED_BY = 0x01C1

_RECORD_HEADER = struct.Struct("<HH")
"""A record's type and size."""
_SHEET_ENTRY = struct.Struct("<IxB")
"""Where a sheet's records begin, and its kind."""
_WORKSHEET = 0
_FORMULA_CELL = struct.Struct("<HH2x8s")
"""A formula's row, column and stored result."""
_STAND_INS = {b"\x03\0\0\0\0\0\xff\xff": UNCALCULATED, bytes(8): PERHAPS_UNCALCULATED}
"""What a cell is taken for if its stored result is empty text, or 0."""


def uncalculated_cells(stream: bytes, sheet_number: int) -> list[tuple[int, int, Any]]:
    """Return the row, the column and a stand-in for each formula that lacks a true result.

    Args:
        stream: The workbook's records.
        sheet_number: Counts the worksheets from 0, without any charts.
    """
    starts = []
    for kind, body in _records(stream, 0):
        if kind == _CALCULATED_BY:
            return []
        if kind == _SHEET:
            start, sheet_kind = _SHEET_ENTRY.unpack_from(body)
            if sheet_kind == _WORKSHEET:
                starts.append(start)
    records = _records(stream, starts[sheet_number])
    formulas = [_FORMULA_CELL.unpack_from(body) for kind, body in records if kind == _FORMULA]
    if any(result not in _STAND_INS for _, _, result in formulas):
        return []  # Some other program has calculated them.
    return [(row, column, _STAND_INS[result]) for row, column, result in formulas]


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """Yield the type and body of each record in one part: a sheet, or the workbook's own."""
    while position + _RECORD_HEADER.size <= len(stream):
        kind, size = _RECORD_HEADER.unpack_from(stream, position)
        if kind == _END_OF_PART:
            return
        position += _RECORD_HEADER.size
        yield kind, stream[position : position + size]
        position += size
