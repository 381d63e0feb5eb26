"""Setups that are laid out as a matrix."""

import pytest
import xlsxwriter

from shoptwin import read_plant
from tests.plants import essence
from tests.scenarios.files.samples import TABLES, save


@pytest.mark.parametrize(
    ("name", "grid"),
    [
        ("setups", [["Paint", "A", "B"], ["A", "-", "7"], ["B", "9", ""]]),
        (
            "setups Paint",
            [["Changeovers"], ["from \\ to", "A", "B"], ["A", "", "7"], ["B", "9", ""]],
        ),
        (
            "setups",
            [["machine", "from", "A", "B"], ["Paint", "A", "", "7"], ["Paint", "B", "9", ""]],
        ),
    ],
)
def test_setups_as_a_grid(name, grid, clean, tmp_path):
    tables = {**{key: rows for key, rows in TABLES.items() if key != "setups"}, name: grid}
    assert essence(read_plant(save(tmp_path / "saved", tables))) == clean


def test_a_hidden_row_of_a_grid_is_noted(tmp_path):
    grid = [["", "A", "B"], ["A", "", "7"], ["B", "9", ""]]
    with xlsxwriter.Workbook(tmp_path / "plant.xlsx") as book:
        for name, rows in {**TABLES, "setups": grid}.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        book.get_worksheet_by_name("setups").set_row(2, options={"hidden": True})
    notes = read_plant(tmp_path / "plant.xlsx").notes
    assert any("setups, row 3" in note and "hidden" in note for note in notes)
