"""Workbooks as programs other than Excel write them."""

import re
import zipfile
from datetime import date, datetime

import pytest

from scenarios.files.reading import read_table
from scenarios.files.settings import PlantConventions
from shoptwin import InputError
from tests.scenarios.files.formats import Formatted, write_sheet
from tests.scenarios.files.samples import errors, workbook


def test_a_formula_that_was_never_calculated_is_not_zero(tmp_path):
    rows = [["order", "product", "quantity"], ["A", "Desk", "=1000+250"]]
    path = write_sheet(tmp_path / "orders.xlsx", "orders", rows)
    with pytest.raises(InputError, match="row 2, column quantity: the formula has never been"):
        read_table(path, "orders", PlantConventions())


def test_a_zero_among_calculated_formulas_is_only_noted(tmp_path):
    path = workbook(tmp_path / "plant.xlsx", {"0.5": ("=1-1", 0), "12.25": ("=49/4", 12.25)})
    table = read_table(path, "routings", PlantConventions())
    assert table.rows[0]["time_per_unit"] == 0
    assert "column time_per_unit: the formula gives 0" in table.notes[0]


def test_a_formula_with_no_result_is_refused(tmp_path):
    path = workbook(tmp_path / "plant.xlsx", {"1250": ("=1000+250", "")})
    assert "column quantity: the formula has never been calculated" in errors(path)


def test_tags_may_have_a_prefix_and_cells_no_reference(tmp_path):
    rows = [["order", "product"], [Formatted(7, "000", "007"), "Desk"]]
    usual = write_sheet(tmp_path / "usual.xlsx", "orders", rows)
    with zipfile.ZipFile(usual) as source, zipfile.ZipFile(tmp_path / "odd.xlsx", "w") as target:
        for name in source.namelist():
            xml = source.read(name)
            if name.startswith("xl/worksheets/"):
                xml = re.sub(rb' r="\w+"', b"", xml).replace(b"xmlns=", b"xmlns:x=")
                xml = re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml)
            target.writestr(name, xml)
    assert read_table(tmp_path / "odd.xlsx", "orders", PlantConventions()).rows[0]["order"] == "007"


def test_a_date_that_is_stored_as_iso_text_is_as_shown(tmp_path):
    rows = [["order", "product", "due"]]
    rows += [["A", "Desk", Formatted(9, code, "")] for code in ("d/m/yy", "d/m/yy h:mm")]
    usual = write_sheet(tmp_path / "usual.xlsx", "orders", rows)
    with zipfile.ZipFile(usual) as source, zipfile.ZipFile(tmp_path / "iso.xlsx", "w") as target:
        for name in source.namelist():
            xml = source.read(name).replace(b"><v>9<", b' t="d"><v>2027-03-02T00:00:00<')
            target.writestr(name, xml)
    table = read_table(tmp_path / "iso.xlsx", "orders", PlantConventions())
    assert [row["due"] for row in table.rows] == [date(2027, 3, 2), datetime(2027, 3, 2)]
