"""Reads the markup of .xlsx and .xlsm sheets.

Patterns pick out the few cells that matter. Parsing all the XML again would take many times as
long as the workbook library needs for the values.
"""

import re
from collections.abc import Iterator
from datetime import date
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

from scenarios.files.number_formats import BUILT_IN_FORMATS, NumberFormat, parse_format
from scenarios.files.sheet_markup import (
    PERHAPS_UNCALCULATED,
    UNCALCULATED,
    Area,
    SheetMarkup,
    error_cell,
)
from scenarios.files.workbook_markup import linked_parts, require_compact

_ROOT = re.compile(rb"<(\w+:)worksheet\b")
_ROW_OR_CELL = re.compile(rb"<(row|c)(?=[ />])([^>]*)>")
_WITHOUT_LEADING_REFERENCE = re.compile(rb'<(?:c|row)(?! r=")[ />]')
_REFERENCE = re.compile(rb' r="([A-Z]*)(\d+)"')

# The patterns for a cell capture its column's letters and its row first.
_CELL = rb'<c r="([A-Z]{1,3})(\d+)"'
_FORMULA = rb"<f\b[^>]*(?:/>|(?<!/)>[^<]*</f>)\s*"
_FILLED_CELL = re.compile(_CELL + rb"[^>]*(?<!/)>")
_ERROR_CELL = re.compile(_CELL + rb'[^>]*\bt="e"[^>]*>\s*(?:' + _FORMULA + rb")?<v>([^<]*)")
_FORMULA_CELL = re.compile(_CELL + rb"([^>]*)>\s*" + _FORMULA + rb"(?:<v\b[^>/]*>([^<]*))?")
_MIDNIGHT_AS_TEXT = re.compile(_CELL + rb'([^>]*\bt="d"[^>]*)>\s*<v>([\d-]{10})T00:00:00[.0Z]*<')
_STYLE = re.compile(rb'\bs="(\d+)"')
_MERGED_RANGE = re.compile(rb'<mergeCell ref="([A-Z]+)(\d+):([A-Z]+)(\d+)"')
_HIDDEN_ROW = re.compile(rb'<row r="(\d+)"[^>]*\bhidden="(?:1|true)"')
_HIDDEN_COLUMNS = re.compile(
    rb'<col(?=[^>]*\bmin="(\d+)")(?=[^>]*\bmax="(\d+)")\s[^>]*\bhidden="(?:1|true)"'
)


class XlsxMarkup:
    """The markup of one .xlsx or .xlsm workbook."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        parts = linked_parts(archive, "xl/_rels/workbook.xml.rels")
        self._parts = {}
        for sheet in book.iterfind(".//{*}sheet"):
            link = next(value for key, value in sheet.items() if key.endswith("}id"))
            self._parts[sheet.get("name", "")] = parts[link]
        # A program that cannot calculate asks Excel to, and Excel drops the request on saving.
        self._awaits_calculation = any(
            options.get("fullCalcOnLoad") in ("1", "true") for options in book.iterfind("{*}calcPr")
        )
        self._formats = _formats_by_style(archive)

    def of_sheet(self, name: str) -> SheetMarkup:
        """Return a sheet's markup, or raise InputError if the sheet is too large to open."""
        xml = _in_usual_form(self._archive.read(self._parts[name]))
        filled = _FILLED_CELL.findall(xml)
        columns = max(map(_column_number, {letters for letters, _ in filled}), default=0)
        require_compact(max((int(row) for _, row in filled), default=0), columns, name)
        markup = SheetMarkup(formatted=list(self._formatted_cells(xml)))
        # The plain searches spare most sheets the slower patterns.
        if b't="e"' in xml:
            for letters, row, error in _ERROR_CELL.findall(xml):
                cell = error_cell(error.decode(errors="replace"))
                markup.replaced.append((int(row) - 1, _column_number(letters) - 1, cell))
        if b't="d"' in xml:
            markup.replaced.extend(self._whole_days(xml))
        if b"</f>" in xml:
            markup.replaced.extend(self._uncalculated_cells(xml))
        for left, top, right, bottom in _MERGED_RANGE.findall(xml):
            across = range(_column_number(left) - 1, _column_number(right))
            markup.merged.append(Area(range(int(top) - 1, int(bottom)), across))
        if b"hidden=" in xml:
            markup.hidden_rows = [int(row) - 1 for row in _HIDDEN_ROW.findall(xml)]
            for first, last in _HIDDEN_COLUMNS.findall(xml):
                markup.hidden_columns.append(range(int(first) - 1, int(last)))
        return markup

    def _formatted_cells(self, xml: bytes) -> Iterator[tuple[int, int, float, NumberFormat]]:
        if not self._formats:
            return
        is_number = rb'(?![^>]*\bt="[^n])'
        style = rb'[^>]*?\bs="(' + b"|".join(self._formats) + rb')"[^>]*>\s*'
        pattern = _CELL + is_number + style + rb"(?:" + _FORMULA + rb")?<v>([-+.\deE]+)<"
        for letters, row, index, number in re.findall(pattern, xml):
            yield int(row) - 1, _column_number(letters) - 1, float(number), self._formats[index]

    def _whole_days(self, xml: bytes) -> Iterator[tuple[int, int, date]]:
        """Yield the dates that are stored as ISO text with a time of day, but show none."""
        for letters, row, attributes, day in _MIDNIGHT_AS_TEXT.findall(xml):
            if not any(style in self._formats for style in _STYLE.findall(attributes)):
                yield int(row) - 1, _column_number(letters) - 1, date.fromisoformat(day.decode())

    def _uncalculated_cells(self, xml: bytes) -> Iterator[tuple[int, int, Any]]:
        formulas = _FORMULA_CELL.findall(xml)
        has_results = any(result not in (b"", b"0") for *_, result in formulas)
        for letters, row, attributes, result in formulas:
            cell: Any = UNCALCULATED
            if result == b"0" and self._awaits_calculation and b't="b"' not in attributes:
                if has_results:
                    cell = PERHAPS_UNCALCULATED
            elif result or b't="str"' in attributes or b't="inlineStr"' in attributes:
                continue
            yield int(row) - 1, _column_number(letters) - 1, cell


def _formats_by_style(archive: ZipFile) -> dict[bytes, NumberFormat]:
    """Return the formats that matter, by the index of each style that has one."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = dict(BUILT_IN_FORMATS)
    for declared in styles.iterfind("{*}numFmts/{*}numFmt"):
        codes[int(declared.get("numFmtId", "0"))] = declared.get("formatCode", "")
    formats = {}
    for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        number_format = parse_format(codes.get(int(style.get("numFmtId", "0")), ""))
        if number_format:
            formats[str(index).encode()] = number_format
    return formats


def _in_usual_form(xml: bytes) -> bytes:
    """Rewrite a sheet as Excel writes it: tags have no prefix, and begin with their reference."""
    if root := _ROOT.search(xml, endpos=1000):
        xml = xml.replace(b"<" + root[1], b"<").replace(b"</" + root[1], b"</")
    if not _WITHOUT_LEADING_REFERENCE.search(xml):
        return xml
    row = 0
    column = 0

    def with_reference(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        name, attributes = tag.groups()
        given = _REFERENCE.search(attributes)
        if name == b"row":
            row = int(given[2]) if given else row + 1
            column = 0
        else:
            row = int(given[2]) if given else row
            column = _column_number(given[1]) if given else column + 1
        others = _REFERENCE.sub(b"", attributes)
        return b'<%s r="%s%d"%s>' % (name, _column_letters(column), row, others)

    return _ROW_OR_CELL.sub(with_reference, xml)


def _column_number(letters: bytes) -> int:
    """Return 1 for column A, and 27 for column AA."""
    number = 0
    for letter in letters:
        number = number * 26 + letter - ord("A") + 1
    return number


def _column_letters(number: int) -> bytes:
    """Return A for column 1, and nothing for 0."""
    if number == 0:
        return b""
    before, last = divmod(number - 1, 26)
    return _column_letters(before) + bytes([ord("A") + last])
