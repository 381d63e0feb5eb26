"""Reads the markup of .ods sheets, in which each cell has the text that it shows.

Patterns pick out the few rows that matter. Parsing all the XML again would take many times as
long as the workbook library needs for the values.
"""

import html
import re
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import Any

from scenarios.files.number_formats import as_time, percentage, with_text
from scenarios.files.sheet_markup import UNCALCULATED, Area, SheetMarkup, error_cell

_TABLE_START = re.compile(r"<table:table(?=\s)")
_ROW_START = re.compile(r"<table:table-row(?=[\s/>])")
_COLUMN_START = re.compile(r"<table:table-column(?=[\s/>])")
_ATTRIBUTES = r'((?:\s+[\w:.-]+="[^"]*")*)\s*'
_LEADING_ATTRIBUTES = re.compile(_ATTRIBUTES)
_ATTRIBUTE = re.compile(r'([\w:.-]+)="([^"]*)"')
_CELL = re.compile(
    rf"<table:((?:covered-)?table-cell){_ATTRIBUTES}(?:/>|>(.*?)</table:\1>)", re.DOTALL
)
_COMMENT = re.compile(r"<office:annotation\b.*?</office:annotation>", re.DOTALL)
_SPACES = re.compile(r"<text:s\b[^>]*>")
_TAG = re.compile(r"<[^>]*>")
_PLAIN_NUMBER = r"-?(?:0|[1-9][\d.,]*|0[.,]\d+)"
_NOTABLE_WORDS = ('"error"', "-spanned=", "time-value=", "formula=", '"percentage"')
_NOTABLE_NUMBER = re.compile(rf'office:value="[^>]*>(?!<text:p>{_PLAIN_NUMBER}<)')
_NOTABLE_DATE = re.compile(r'date-value="[\d-]+(?:T00:00:00|"[^>]*>(?!<text:p>[^<:]*<))')
_GROUPED_OR_SCIENTIFIC = re.compile(r"-?(?!0\d)[\d.,'\s]*(?:E[+-]?\d+|\d/\d+)?")
_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_SECONDS_IN_PARTS = (86400, 3600, 60, 1)
_HOURS_SHOWN = re.compile(r"\d+(?=:)")
_EPOCH = datetime(1899, 12, 30)
_LONGEST_ELAPSED_SECONDS = 1e9
"""A longer time is a date, of which only the time of day is shown."""


class OdsMarkup:
    """The markup of one .ods workbook, given as its `content.xml`."""

    def __init__(self, content: bytes) -> None:
        tables = _TABLE_START.split(content.decode(errors="replace"))[1:]
        self._tables = {
            html.unescape(_attributes(table).get("table:name", "")): table for table in tables
        }

    def of_sheet(self, name: str) -> SheetMarkup:
        """Return a sheet's markup."""
        head, *row_parts = _ROW_START.split(self._tables.get(name, ""))
        markup = SheetMarkup(hidden_columns=list(_hidden_columns(head)))
        top = 0
        for xml in row_parts:
            attributes = _attributes(xml)
            rows = range(top, top + int(attributes.get("table:number-rows-repeated", 1)))
            top = rows.stop
            if attributes.get("table:visibility", "visible") != "visible" and "<text:p" in xml:
                markup.hidden_rows.extend(rows)
            has_notable_word = any(word in xml for word in _NOTABLE_WORDS)
            if has_notable_word or _NOTABLE_NUMBER.search(xml) or _NOTABLE_DATE.search(xml):
                _add_cells(markup, xml, rows)
        return markup


def _attributes(xml: str) -> dict[str, str]:
    """Return the attributes with which some XML begins."""
    leading = _LEADING_ATTRIBUTES.match(xml)
    return dict(_ATTRIBUTE.findall(leading[0])) if leading else {}


def _hidden_columns(head: str) -> Iterator[range]:
    """Yield the ranges of hidden columns, given a table's XML up to its first row."""
    left = 0
    for xml in _COLUMN_START.split(head)[1:]:
        attributes = _attributes(xml)
        columns = range(left, left + int(attributes.get("table:number-columns-repeated", 1)))
        left = columns.stop
        if attributes.get("table:visibility", "visible") != "visible":
            yield columns


def _add_cells(markup: SheetMarkup, xml: str, rows: range) -> None:
    left = 0
    for _, attribute_text, content in _CELL.findall(xml):
        attributes = dict(_ATTRIBUTE.findall(attribute_text))
        columns = range(left, left + int(attributes.get("table:number-columns-repeated", 1)))
        left = columns.stop
        height = int(attributes.get("table:number-rows-spanned", 1))
        width = int(attributes.get("table:number-columns-spanned", 1))
        if height > 1 or width > 1:
            across = range(columns.start, columns.start + width)
            markup.merged.extend(Area(range(row, row + height), across) for row in rows)
        cell = _true_cell(attributes, content)
        if cell is not None:
            markup.replaced.extend((row, column, cell) for row in rows for column in columns)


def _true_cell(attributes: dict[str, str], content: str) -> Any:
    """Return what a cell shows, or None if the workbook library has it right."""
    value_type = attributes.get("office:value-type")
    has_formula = "table:formula" in attributes
    if has_formula and not value_type and not content:
        return UNCALCULATED
    text = html.unescape(_TAG.sub("", _SPACES.sub(" ", _COMMENT.sub("", content)))).strip()
    if attributes.get("calcext:value-type") == "error" or (has_formula and _ERROR.fullmatch(text)):
        return error_cell(text)
    match value_type:
        case "time":
            return _time(attributes.get("office:time-value", ""), text)
        case "date":
            return _date(attributes.get("office:date-value", ""), shows_time=":" in text)
        case "percentage":
            return percentage(float(attributes["office:value"]))
        case "float" if not _GROUPED_OR_SCIENTIFIC.fullmatch(text):
            return with_text(float(attributes["office:value"]), text)
    return None


def _date(value: str, shows_time: bool) -> date | None:
    try:
        moment = datetime.fromisoformat(value)
    except ValueError:
        return None
    return moment if shows_time or moment.time() != time() else moment.date()


def _time(value: str, text: str) -> Any:
    """Return a time that is stored like PT30H30M00S, and shown as the text."""
    duration = _DURATION.fullmatch(value)
    if duration is None:
        return None
    sign, *parts = duration.groups()
    seconds = sum(
        float(part or 0) * size for part, size in zip(parts, _SECONDS_IN_PARTS, strict=True)
    )
    if seconds > _LONGEST_ELAPSED_SECONDS:
        return _EPOCH + timedelta(seconds=round(seconds))
    hours = _HOURS_SHOWN.search(text)
    wraps = hours is None or int(hours[0]) < 24
    return as_time(-seconds if sign else seconds, wraps)
