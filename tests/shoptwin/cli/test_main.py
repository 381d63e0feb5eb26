"""What holds for every command: `main` in shoptwin/cli/__init__.py."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.shoptwin.cli.conftest import TABLES

BAD_INPUT = {
    "solve absent": "absent",
    "solve plant.json --format fjsp": "plant.json",
    "solve plant.json --objective speed": "speed",
    "solve plant.json --robust p99": "p99",
    "solve plant.json --actuals plant.json": "--now",
    "simulate plant.json --replications 0": "replications",
    "simulate plant.json --precision tight": "--precision",
    "simulate plant.json --policy reactive --engine fast --iterations 100": "fast",
    "replan plant.json --plan absent.csv --now 5": "absent.csv",
    "compare plant.json --policy best": "best",
    "study plant.json": "plant.json",
    "calibrate plant.json": "no column was found",
    "generate nothing": "nothing",
    "demo bakery": "bakery",
}
"""Command lines, each with words that its error must contain."""


@pytest.mark.parametrize(("line", "culprit"), BAD_INPUT.items())
def test_bad_input_exits_with_2_and_leaves_the_output_alone(cli, plant, line, culprit):
    Path("out").mkdir()
    if line.startswith(("solve", "replan")):
        kept = Path("out/kept.csv")
        out = kept
    else:
        out = Path("out")
        kept = out / "report.html"
    kept.write_text("old")
    outcome = cli(*line.split(), "--out", out, "--json")
    assert (outcome.status, outcome.json["error"]) == (2, "bad input")
    assert culprit in outcome.err.partition("Error: ")[2]
    assert kept.read_text() == "old"


@pytest.mark.parametrize(
    "tables",
    [{"orders": []}, {"routings": [{"product": "P", "step": 1, "machine": "N", "time": 0}]}],
)
def test_plants_with_nothing_to_do_still_get_plans_and_reports(cli, tables):
    Path("plant.json").write_text(json.dumps({**TABLES, **tables}))
    assert cli("solve", "plant.json", "--out", "plan.csv", "--json").json["objective"] == 0
    assert cli("simulate", "plant.json", "--plan", "plan.csv", "--out", "out").status == 0
    assert cli("compare", "plant.json", "--out", "out").status == 0


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "shoptwin", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numba", "numpy", "pandas", "dash"}
