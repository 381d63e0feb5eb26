"""Setups that are laid out as a matrix."""

import pytest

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
