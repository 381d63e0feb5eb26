"""The version of the format."""

import json

import pytest

from scenarios.files.reading import read_tables
from shoptwin import convert, read_plant
from tests.scenarios.files.samples import (
    TABLES,
    errors,
    minutes_of,
    save,
    small_plant,
    with_cells,
    with_setting,
)


def test_a_newer_format_version_is_refused(tmp_path):
    assert "Upgrade Shoptwin" in errors(
        save(tmp_path / "plant", with_setting(TABLES, "format_version", "3"))
    )
    (tmp_path / "plant.json").write_text(json.dumps({"format_version": 3}))
    assert "Upgrade Shoptwin" in errors(tmp_path / "plant.json")


@pytest.mark.parametrize("stated", [{"format_version": 1}, {"settings": {"format_version": 1}}])
@pytest.mark.parametrize("copy", ["copy", "copy.json", "copy.xlsx"])
def test_version_1_ignores_what_is_newer_and_so_does_its_copy(stated, copy, tmp_path):
    orders = [{"order": "A", "product": "P", "Order Qty": 4}]
    tables = small_plant(orders=orders, holidays=[{"name": "Easter"}], **stated)
    tables = with_cells(tables, "machines", {"speed": "50%"})
    convert(tables, tmp_path / copy)
    for plant in (read_plant(tables), read_plant(tmp_path / copy)):
        assert minutes_of(plant) == [12]
        assert sum("set format_version to 2" in note for note in plant.notes) == 3
    assert read_tables(tmp_path / copy).version == 1


def test_a_plant_that_states_no_version_is_written_in_the_latest(tmp_path):
    convert(small_plant(), tmp_path / "copy.json")
    assert json.loads((tmp_path / "copy.json").read_text())["format_version"] == 2
