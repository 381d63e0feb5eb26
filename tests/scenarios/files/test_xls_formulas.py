"""Formulas in .xls files, with and without a calculated result."""

import struct

import pytest
import xlwt

from scenarios.files.reading import read_table
from scenarios.files.settings import PlantConventions
from shoptwin import InputError

EMPTY_TEXT = struct.pack("<Q", 0xFFFF000000000003)
"""The result that xlwt stores for every formula."""


def read_with_formulas(tmp_path, results, by_excel=False):
    """Read orders whose quantities are formulas with these stored results. None is empty text."""
    book = xlwt.Workbook()
    book.add_sheet("cover")
    sheet = book.add_sheet("orders")
    formulas = [[f"O{row}", "Desk", xlwt.Formula("4*10")] for row in range(len(results))]
    for row, cells in enumerate([["order", "product", "quantity"], *formulas]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    first, *others = book.get_biff_data().split(EMPTY_TEXT)
    stream = first
    for result, following in zip(results, others, strict=True):
        stream += (EMPTY_TEXT if result is None else struct.pack("<d", result)) + following
    if by_excel:
        # RecalcId takes the place of two records that are together as long, so no offset moves.
        backup_and_hidden_objects = struct.pack("<6H", 0x40, 2, 0, 0x8D, 2, 0)
        assert stream.count(backup_and_hidden_objects) == 1
        recalculated = struct.pack("<4HI", 0x1C1, 8, 0x1C1, 0, 191029)
        stream = stream.replace(backup_and_hidden_objects, recalculated)
    path = tmp_path / "book.xls"
    xlwt.CompoundDoc.XlsDoc().save(str(path), stream)
    return read_table(path, "orders", PlantConventions())


def test_a_formula_without_a_result_is_refused(tmp_path):
    with pytest.raises(InputError, match="row 2, column quantity: the formula has never been"):
        read_with_formulas(tmp_path, [None])


def test_formulas_that_all_give_0_are_noted(tmp_path):
    (note,) = read_with_formulas(tmp_path, [0, 0]).notes
    assert "row 2, column quantity: the formula gives 0, but may never" in note


@pytest.mark.parametrize(("results", "by_excel"), [([None, 0], True), ([None, 0, 40], False)])
def test_calculated_results_may_be_blank_or_0(tmp_path, results, by_excel):
    table = read_with_formulas(tmp_path, results, by_excel)
    assert [row.get("quantity") for row in table.rows] == results
    assert table.notes == []
