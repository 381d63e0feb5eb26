"""Reads workbooks as sheets. The library gives the values, and the markup what it hides."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from optimizer.errors import InputError
from scenarios.files.ods_markup import OdsMarkup
from scenarios.files.sheet_markup import SheetMarkup, apply_markup
from scenarios.files.sheets import Cells, Grid, Sheet
from scenarios.files.text import read_bytes
from scenarios.files.workbook_markup import require_modest_size
from scenarios.files.xlsb_markup import XlsbMarkup
from scenarios.files.xlsx_markup import XlsxMarkup

_ZIP_SIGNATURE = b"PK"


def workbook_sheets(path: Path) -> list[Sheet]:
    """Return a workbook's sheets, after making sure that it is safe to open."""
    data = read_bytes(path)
    archive = None
    with _as_input_error(path):
        if data.startswith(_ZIP_SIGNATURE):
            archive = ZipFile(io.BytesIO(data))
            require_modest_size(archive, path.name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    visibility = {sheet.name: sheet.visible for sheet in book.sheets_metadata}

    markup_reader = cache(partial(_markup_reader, data, archive))

    def markup_of(name: str) -> SheetMarkup:
        try:
            return markup_reader()(name)
        except InputError:
            raise
        except Exception:
            # Programs other than Excel write odd files, whose values may still be readable.
            return SheetMarkup(is_unknown=True)

    def load(name: str) -> Cells:
        with _as_input_error(path):
            markup = markup_of(name)
            grid: Grid = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            apply_markup(grid, markup, is_hidden=visibility[name] != SheetVisibleEnum.Visible)
        return Cells(grid, hidden_columns=markup.hidden_columns)

    return [Sheet(name=name, label=name, load=partial(load, name)) for name in book.sheet_names]


def _markup_reader(data: bytes, archive: ZipFile | None) -> Callable[[str], SheetMarkup]:
    """Return what reads a sheet's markup, given its name. The file's ending may be wrong."""
    if archive is None:
        # Its library is slow to load, and few workbooks need it.
        from scenarios.files.xls_markup import XlsMarkup

        return XlsMarkup(data).of_sheet
    if "xl/workbook.bin" in archive.namelist():
        return XlsbMarkup(archive).of_sheet
    if "content.xml" in archive.namelist():
        return OdsMarkup(archive.read("content.xml")).of_sheet
    return XlsxMarkup(archive).of_sheet


@contextmanager
def _as_input_error(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the Rust library is no Exception.
        raise InputError(
            f"{path.name}: cannot open it as a workbook ({error}). It may be damaged or have a "
            "password. Open it in Excel and save it again as .xlsx."
        ) from None
