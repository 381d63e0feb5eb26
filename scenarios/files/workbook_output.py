"""Tables as an Excel workbook."""

import io
import math
import re
from collections.abc import Mapping
from datetime import date, datetime, time
from typing import Any, NamedTuple

from optimizer.errors import InputError
from scenarios.files.output import Output, plain_value

# Excel's own limits.
_MOST_ROWS = 1_048_575
_LONGEST_TEXT = 32_767
_LONGEST_SHEET_NAME = 31
_NOT_IN_SHEET_NAMES = re.compile(r"[\[\]:*?/\\\x00-\x1f]")
_RESERVED_SHEET_NAME = "history"

# A column is as wide as its first rows need, in characters.
_ROWS_MEASURED = 200
_NARROWEST_COLUMN = 9
_WIDEST_COLUMN = 60
_COLUMN_PADDING = 2


class _Styles(NamedTuple):
    """The formats of one workbook's cells."""

    heading: Any
    text: Any
    day: Any
    moment: Any


def as_workbook(tables: Mapping[str, Output]) -> bytes:
    """Return an .xlsx file with a sheet for each table. Raise InputError if one does not fit."""
    import xlsxwriter  # It is slow to load, and most commands never need it.

    data = io.BytesIO()
    book = xlsxwriter.Workbook(data, {"in_memory": True})
    styles = _Styles(
        heading=book.add_format({"bold": True, "bg_color": "#DCE6F1", "bottom": 1}),
        text=book.add_format({"num_format": "@"}),
        day=book.add_format({"num_format": "yyyy-mm-dd"}),
        moment=book.add_format({"num_format": "yyyy-mm-dd hh:mm"}),
    )
    taken = {_RESERVED_SHEET_NAME}
    for name, table in tables.items():
        sheet_name = _free_sheet_name(name, taken)
        taken.add(sheet_name.lower())
        _write_sheet(book.add_worksheet(sheet_name), name, table, styles)
    book.close()
    return data.getvalue()


def _write_sheet(sheet: Any, name: str, table: Output, styles: _Styles) -> None:
    for index, column in enumerate(table.columns):
        sheet.write_string(0, index, column, styles.heading)
        if column in table.help:
            sheet.write_comment(0, index, table.help[column], {"x_scale": 2})
    widths = [len(column) for column in table.columns]
    for number, row in enumerate(table.rows, 1):
        if number > _MOST_ROWS:
            raise InputError(f"{name}: Excel holds at most {_MOST_ROWS:,} rows. Write CSV or JSON.")
        for index, value in enumerate(row):
            _write_cell(sheet, number, index, value, styles)
            if number < _ROWS_MEASURED and value is not None:
                widths[index] = max(widths[index], len(str(plain_value(value))))
    for index, width in enumerate(widths):
        padded = max(_NARROWEST_COLUMN, width + _COLUMN_PADDING)
        sheet.set_column(index, index, min(_WIDEST_COLUMN, padded))
    sheet.freeze_panes(1, 0)


def _write_cell(sheet: Any, row: int, column: int, value: Any, styles: _Styles) -> None:
    if _survives_as_date(value):
        style = styles.moment if isinstance(value, datetime) else styles.day
        sheet.write_datetime(row, column, value, style)
        return
    plain = plain_value(value)
    if isinstance(plain, int | float) and abs(plain) != math.inf:  # Excel has no infinity.
        sheet.write_number(row, column, plain)
    elif plain is not None:
        if len(str(plain)) > _LONGEST_TEXT:
            raise InputError(
                f"{sheet.name}, row {row + 1}: a cell is too long for Excel. Write CSV or JSON."
            )
        sheet.write_string(row, column, str(plain), styles.text)


def _survives_as_date(value: Any) -> bool:
    """Excel has no time zones or microseconds, and cannot tell midnight from a whole day."""
    if isinstance(value, datetime):
        return not value.tzinfo and not value.microsecond and value.time() != time()
    return isinstance(value, date)


def _free_sheet_name(name: str, taken: set[str]) -> str:
    """Return the nearest name that Excel allows, and that is not `taken` in lower case."""
    base = _NOT_IN_SHEET_NAMES.sub(" ", name)[:_LONGEST_SHEET_NAME].strip("' ") or "sheet"
    shortened = base[: _LONGEST_SHEET_NAME - len(" (999)")]
    chosen = base
    number = 1
    while chosen.lower() in taken:
        number += 1
        chosen = f"{shortened} ({number})"
    return chosen
