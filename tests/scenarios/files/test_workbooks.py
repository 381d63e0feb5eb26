"""Workbooks with bad cells, or too large to open."""

import zipfile

import xlsxwriter

from tests.scenarios.files.samples import errors, workbook


def test_an_excel_error_is_not_taken_for_a_blank(tmp_path):
    assert "Orders, row 4, column due: the cell holds the error #N/A" in errors(
        workbook(tmp_path / "plant.xlsx", {"2027-03-29": ("=NA()", "#N/A")})
    )


def test_a_zip_bomb_is_refused_unopened(tmp_path):
    with (
        zipfile.ZipFile(
            tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1
        ) as archive,
        archive.open("xl/sharedStrings.xml", "w") as part,
    ):
        for _ in range(51):
            part.write(bytes(10**7))
    assert "unpacks to more than 500 MB" in errors(tmp_path / "bomb.xlsx")


def test_a_stray_cell_at_the_far_corner_of_a_sheet_is_refused(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "far.xlsx") as book:
        sheet = book.add_worksheet("machines")
        sheet.write("A1", "machine")
        sheet.write("XFD1048576", "x")
    assert "stray cells" in errors(tmp_path / "far.xlsx")
