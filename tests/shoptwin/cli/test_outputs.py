import json

import pytest

from tests.shoptwin.cli.conftest import TABLES


@pytest.mark.parametrize(
    "line",
    [
        "solve plant.json --out plant.json",
        "convert plant.json ./plant.json",
        "new plant.json",
        "calibrate plant.json --out plant.json",
    ],
)
def test_an_input_is_never_overwritten(cli, plant, line):
    outcome = cli(*line.split())
    assert outcome.status == 2
    assert "Choose another name" in outcome.err
    assert json.loads(plant.read_text()) == TABLES
