"""What holds for every command: `main` in shoptwin/cli/__init__.py."""

import errno
import io
import json
import subprocess
import sys
import warnings
from pathlib import Path

import pytest

import shoptwin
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


def fail_with(monkeypatch, error):
    def fail(*_):
        raise error

    monkeypatch.setattr(shoptwin, "generate", fail)


@pytest.mark.parametrize("error", [KeyError("lost"), EOFError("lost"), BaseException("lost")])
def test_an_unexpected_error_has_a_status_of_its_own(cli, monkeypatch, error):
    fail_with(monkeypatch, error)
    outcome = cli("generate", "mixed", "--json")
    assert (outcome.status, outcome.json["error"]) == (3, "internal error")
    assert "lost" in outcome.json["problems"][0]
    assert "Traceback" in outcome.err


@pytest.mark.parametrize(
    ("error", "status"), [(KeyboardInterrupt(), 130), (BrokenPipeError(errno.EPIPE, "gone"), 141)]
)
def test_ctrl_c_and_a_closed_pipe_are_no_errors(cli, monkeypatch, error, status):
    fail_with(monkeypatch, error)
    with monkeypatch.context() as streams:
        # After a closed pipe, Typer swaps these.
        streams.setattr(sys, "stdout", sys.stdout)
        streams.setattr(sys, "stderr", sys.stderr)
        outcome = cli("generate", "mixed")
    assert outcome.status == status
    assert "Traceback" not in outcome.err


def test_a_warning_is_printed_once_as_a_note(cli, plant, monkeypatch):
    def convert(*_):
        for _ in range(2):
            warnings.warn("row 3 has no effect.", stacklevel=1)
        raise shoptwin.InputError("stop.")

    monkeypatch.setattr(shoptwin, "convert", convert)
    assert cli("convert", plant, "copy").err == "Note: row 3 has no effect.\nError: stop.\n"


def test_a_name_outside_a_windows_code_page_does_not_stop_a_command(cli, monkeypatch):
    Path("plant.json").write_text(json.dumps({**TABLES, "settings": {"name": "Säge 工場"}}))
    console = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", write_through=True)
    with monkeypatch.context() as streams:
        streams.setattr(sys, "stdout", console)
        assert cli("check", "plant.json").status == 0
    assert "Säge ??" in console.buffer.getvalue().decode("cp1252")
