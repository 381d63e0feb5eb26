import csv
import json
from pathlib import Path

import pytest

TABLES = {
    "machines": [{"machine": "[red]M[/red]"}, {"machine": "N"}],
    "routings": [{"product": "P", "step": 1, "machine": "*", "time": 10}],
    "orders": [
        {"order": name, "product": "P", "due": 15}
        for name in ("=1+1", "<script>alert(1)</script>", "\x1b[2JC")
    ],
    "failures": [{"machine": "N", "time_between": "exponential(20)", "repair": 30}],
}
"""Three orders on two machines. Their names mean something to a sheet, a page or a terminal."""

QUICK = ("--iterations", 100)


@pytest.fixture
def plant(tmp_path):
    """The path of plant.json with `TABLES`, in the folder where commands run."""
    path = tmp_path / "plant.json"
    path.write_text(json.dumps(TABLES))
    return path


@pytest.fixture
def at_5_with_actuals(tmp_path):
    """The flags for a floor at time 5, where an order on N has 30 to go."""
    path = tmp_path / "actuals.csv"
    path.write_text("order,step,machine,start,end,remaining\n'=1+1,1,N,2,,30\n")
    return "--actuals", path, "--now", 5


def csv_rows(path):
    with Path(path).open() as file:
        return list(csv.DictReader(file))
