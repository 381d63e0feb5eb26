"""Writes one sheet in each workbook format, from one description of it."""

import struct
import zipfile
from typing import NamedTuple

import xlsxwriter
import xlwt

SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


class Formatted(NamedTuple):
    """A number with its Excel format, and the attributes and text that it has in an .ods file."""

    number: float
    code: str
    shown: str
    ods_value: str = ""


class NotAvailable:
    """The error #N/A."""


class Layout(NamedTuple):
    """Merged ranges are (top, bottom, left, right), counted from 0 and with both ends."""

    merged: tuple = ()
    hidden_rows: tuple = ()
    hidden_columns: tuple = ()
    hidden: bool = False
    from_1904: bool = False


def write_sheet(path, name, rows, **layout):
    writers = {".xlsb": _write_xlsb, ".xls": _write_xls, ".ods": _write_ods}
    writers.get(path.suffix, _write_xlsx)(path, name, rows, Layout(**layout))
    return path


def _filled(rows):
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if cell != "":
                yield row, column, cell


def _write_xlsx(path, name, rows, layout):
    with xlsxwriter.Workbook(path, {"date_1904": layout.from_1904}) as book:
        sheet = book.add_worksheet(name)
        if layout.hidden:
            book.add_worksheet("cover").activate()
            sheet.hide()
        for top, bottom, left, right in layout.merged:
            sheet.merge_range(top, left, bottom, right, "")
        for row in layout.hidden_rows:
            sheet.set_row(row, options={"hidden": True})
        for column in layout.hidden_columns:
            sheet.set_column(column, column, options={"hidden": True})
        for row, column, cell in _filled(rows):
            if cell is NotAvailable:
                sheet.write_formula(row, column, "=NA()", None, "#N/A")
            elif isinstance(cell, Formatted):
                sheet.write(row, column, cell.number, book.add_format({"num_format": cell.code}))
            else:
                sheet.write(row, column, cell)


def _write_xls(path, name, rows, layout):
    book = xlwt.Workbook()
    book.dates_1904 = layout.from_1904
    sheet = book.add_sheet(name, cell_overwrite_ok=True)
    sheet.visibility = int(layout.hidden)
    for area in layout.merged:
        sheet.merge(*area)
    for row in layout.hidden_rows:
        sheet.row(row).hidden = True
    for column in layout.hidden_columns:
        sheet.col(column).hidden = True
    for row, column, cell in _filled(rows):
        if cell is NotAvailable:
            sheet.row(row).set_cell_error(column, 0x2A)
        elif isinstance(cell, Formatted):
            sheet.write(row, column, cell.number, xlwt.easyxf(num_format_str=cell.code))
        else:
            sheet.write(row, column, cell)
    book.save(path)


def _ods_cell(cell, row, column, layout):
    spans = ""
    for top, bottom, left, right in layout.merged:
        if (row, column) == (top, left):
            spans = (
                f' table:number-columns-spanned="{right - left + 1}"'
                f' table:number-rows-spanned="{bottom - top + 1}"'
            )
        elif top <= row <= bottom and left <= column <= right:
            return "<table:covered-table-cell/>"
    if cell == "":
        return f"<table:table-cell{spans}/>"
    text = cell
    if cell is NotAvailable:
        value = 'office:value-type="string" office:string-value="" calcext:value-type="error"'
        text = "#N/A"
    elif isinstance(cell, Formatted):
        value = cell.ods_value or f'office:value-type="float" office:value="{cell.number}"'
        text = cell.shown
    elif isinstance(cell, str):
        value = 'office:value-type="string"'
    else:
        value = f'office:value-type="float" office:value="{cell}"'
    return f"<table:table-cell{spans} {value}><text:p>{text}</text:p></table:table-cell>"


def _write_ods(path, name, rows, layout):
    body = ""
    for column in range(len(rows[0])):
        visibility = ' table:visibility="collapse"' if column in layout.hidden_columns else ""
        body += f"<table:table-column{visibility}/>"
    for row, cells in enumerate(rows):
        visibility = ' table:visibility="filter"' if row in layout.hidden_rows else ""
        content = "".join(_ods_cell(cell, row, column, layout) for column, cell in enumerate(cells))
        body += f"<table:table-row{visibility}>{content}</table:table-row>"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            '<office:document-content><office:automatic-styles><style:style style:name="ta1" '
            'style:family="table"><style:table-properties '
            f'table:display="{str(not layout.hidden).lower()}"/></style:style>'
            "</office:automatic-styles><office:body><office:spreadsheet>"
            f'<table:table table:name="{name}" table:style-name="ta1">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )


def _record(kind, body=b""):
    """Return a record of [MS-XLSB], whose type and size have seven bits in each byte."""
    header = b""
    for number in (kind, len(body)):
        header += bytes([number] if number < 128 else [number % 128 + 128, number // 128])
    return header + body


def _wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def _xlsb_cell(column, cell, codes):
    if cell is NotAvailable:
        return _record(3, struct.pack("<IIB", column, 0, 0x2A))
    if isinstance(cell, str):
        return _record(6, struct.pack("<II", column, 0) + _wide(cell))
    style = 0
    if isinstance(cell, Formatted):
        codes.append(cell.code)
        style = len(codes)
        cell = cell.number
    if isinstance(cell, int):
        return _record(2, struct.pack("<IIi", column, style, cell * 4 + 2))
    return _record(5, struct.pack("<IId", column, style, cell))


def _write_xlsb(path, name, rows, layout):
    codes = []
    extent = struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1)
    sheet = _record(129) + _record(148, extent)
    for column in layout.hidden_columns:
        sheet += _record(60, struct.pack("<4IH", column, column, 2048, 0, 1))
    sheet += _record(145)
    for row, cells in enumerate(rows):
        flags = 0x10 if row in layout.hidden_rows else 0
        sheet += _record(0, struct.pack("<IIHBBBI", row, 0, 300, 0, flags, 0, 0))
        for _, column, cell in _filled([cells]):
            sheet += _xlsb_cell(column, cell, codes)
    sheet += _record(146)
    for area in layout.merged:
        sheet += _record(176, struct.pack("<4I", *area))

    keys = range(164, 164 + len(codes))
    styles = _record(615, struct.pack("<I", len(codes)))
    for key, code in zip(keys, codes, strict=True):
        styles += _record(44, struct.pack("<H", key) + _wide(code))
    styles += _record(616) + _record(617, struct.pack("<I", len(codes) + 1))
    for key in (0, *keys):
        styles += _record(47, struct.pack("<HH12x", 0, key))

    book = _record(153, struct.pack("<II", layout.from_1904, 0) + _wide(""))
    book += _record(156, struct.pack("<II", layout.hidden, 1) + _wide("rId1") + _wide(name))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("xl/workbook.bin", book + _record(144) + _record(132))
        archive.writestr("xl/styles.bin", styles + _record(618))
        archive.writestr("xl/worksheets/sheet1.bin", sheet + _record(130))
        archive.writestr(
            "xl/_rels/workbook.bin.rels",
            '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/>'
            "</Relationships>",
        )
