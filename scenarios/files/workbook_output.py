"""Tables as an Excel workbook."""

import io
import re
from collections.abc import Mapping
from datetime import date, datetime, time
from typing import Any

from optimizer.errors import InputError
from scenarios.files.output import Output, plain_value

_EXCEL_ROWS, _EXCEL_TEXT = 1_048_575, 32_767


def as_workbook(tables: Mapping[str, Output]) -> bytes:
    import xlsxwriter

    data = io.BytesIO()
    book = xlsxwriter.Workbook(data, {"in_memory": True})
    heading = book.add_format({"bold": True, "bg_color": "#DCE6F1", "bottom": 1})
    styles = {
        str: book.add_format({"num_format": "@"}),
        date: book.add_format({"num_format": "yyyy-mm-dd"}),
        datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm"}),
    }
    taken: set[str] = set()
    for name, table in tables.items():
        sheet = book.add_worksheet(_sheet_name(name, taken))
        widths = [len(column) for column in table.columns]
        for index, column in enumerate(table.columns):
            sheet.write_string(0, index, column, heading)
            if column in table.help:
                sheet.write_comment(0, index, table.help[column], {"x_scale": 2})
        for number, row in enumerate(table.rows, 1):
            if number > _EXCEL_ROWS:
                raise InputError(
                    f"{name}: Excel holds at most {_EXCEL_ROWS:,} rows. Write CSV or JSON."
                )
            for index, value in enumerate(row):
                _write_cell(sheet, number, index, value, styles)
                if number < 200 and value is not None:
                    widths[index] = max(widths[index], len(str(plain_value(value))))
        for index, width in enumerate(widths):
            sheet.set_column(index, index, min(60, max(9, width + 2)))
        sheet.freeze_panes(1, 0)
    book.close()
    return data.getvalue()


def _write_cell(sheet: Any, row: int, column: int, value: Any, styles: Mapping[type, Any]) -> None:
    # Excel has no time zones or microseconds, and cannot tell midnight from a whole day.
    exact = not isinstance(value, datetime) or not (
        value.tzinfo or value.microsecond or value.time() == time()
    )
    if isinstance(value, date) and exact:
        sheet.write_datetime(
            row, column, value, styles[datetime if isinstance(value, datetime) else date]
        )
    elif isinstance(plain := plain_value(value), int | float):
        sheet.write_number(row, column, plain)
    elif plain is not None:
        if len(str(plain)) > _EXCEL_TEXT:
            raise InputError(
                f"{sheet.name}, row {row + 1}: a cell is too long for Excel. Write CSV or JSON."
            )
        sheet.write_string(row, column, str(plain), styles[str])


def _sheet_name(name: str, taken: set[str]) -> str:
    base = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", name)[:31].strip("' ") or "sheet"
    chosen, count = base, 1
    while chosen.lower() in taken or chosen.lower() == "history":
        count += 1
        chosen = f"{base[:25]} ({count})"
    taken.add(chosen.lower())
    return chosen
