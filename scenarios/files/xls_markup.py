"""Reads the markup of .xls sheets."""

import io

import xlrd

from scenarios.files.number_formats import BUILT_IN_FORMATS, parse_format
from scenarios.files.sheet_markup import Area, SheetMarkup, error_cell
from scenarios.files.xls_formulas import uncalculated_cells

_NUMERIC = (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE)


class XlsMarkup:
    """The markup of one .xls workbook, given as its bytes."""

    def __init__(self, data: bytes) -> None:
        self._book = xlrd.open_workbook(
            file_contents=data,
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,
            logfile=io.StringIO(),  # Its warnings would go to standard output.
        )
        self._stream = self._book.mem[self._book.base :]
        codes = {key: declared.format_str for key, declared in self._book.format_map.items()}
        self._formats = [
            parse_format(codes.get(style.format_key) or BUILT_IN_FORMATS.get(style.format_key, ""))
            for style in self._book.xf_list
        ]

    def of_sheet(self, name: str) -> SheetMarkup:
        """Return a sheet's markup."""
        markup = SheetMarkup()
        if name not in self._book.sheet_names():
            return markup  # It is a chart.
        sheet = self._book.sheet_by_name(name)
        for row in range(sheet.nrows):
            for column, cell_type in enumerate(sheet.row_types(row)):
                if cell_type == xlrd.XL_CELL_ERROR:
                    error = xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#N/A")
                    markup.replaced.append((row, column, error_cell(error)))
                elif cell_type in _NUMERIC:
                    number_format = self._formats[sheet.cell_xf_index(row, column)]
                    if number_format:
                        number = sheet.cell_value(row, column)
                        markup.formatted.append((row, column, number, number_format))
        markup.replaced += uncalculated_cells(self._stream, sheet.number)
        for top, below, left, beyond in sheet.merged_cells:
            markup.merged.append(Area(range(top, below), range(left, beyond)))
        markup.hidden_rows = [row for row, layout in sheet.rowinfo_map.items() if layout.hidden]
        for column, layout in sheet.colinfo_map.items():
            if layout.hidden:
                markup.hidden_columns.append(range(column, column + 1))
        return markup
