"""The settings table."""

from datetime import date

import pytest

from scenarios.files.cells import CellReader
from scenarios.files.schema import Kind
from scenarios.files.settings import conventions_of
from shoptwin import read_plant
from tests.scenarios.files.samples import errors, small_plant


def test_a_doubtful_setting_is_noted():
    (note,) = read_plant(small_plant(settings={"start": "27-03-02"})).notes
    assert note.startswith("settings, row 1, column value: '27-03-02' is read as 2002-03-27")


@pytest.mark.parametrize("text", ["27-03-02", "27/3/2", "27.03.02", "27-Mar-02", "2027-03-02"])
def test_ymd_puts_the_year_first(text):
    reader = CellReader(conventions_of({"date_order": "ymd"}))
    assert reader.read(Kind.DUE, text) == date(2027, 3, 2)
    assert reader.read(Kind.DAYS, f"{text} to 27-03-03") == "2027-03-02, 2027-03-03"
    assert reader.doubts == []


@pytest.mark.parametrize(
    "values",
    [
        ["Auftrag = order; Termin = dew; Ware = product"],
        ["Auftrag = order", "Termin = dew", "Ware = product"],
    ],
)
def test_a_bad_entry_in_headings_leaves_the_others_in_force(values):
    settings = [{"key": "headings", "value": value} for value in values]
    plant = small_plant(settings=settings, orders=[{"Auftrag": "A", "Ware": "P"}])
    (problem,) = errors(plant).splitlines()
    assert "there is no column 'dew' for 'Termin'" in problem
