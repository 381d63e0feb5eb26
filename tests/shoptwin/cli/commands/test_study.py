from pathlib import Path

from tests.locks import open_in_excel
from tests.shoptwin.cli.conftest import QUICK


def test_a_study_resumes_and_keeps_its_result_while_the_last_one_is_open(cli, plant, monkeypatch):
    Path("s.toml").write_text('plant = "plant.json"\n[[variant]]\nname = "Fast"\nspeed = 2\n')
    line = ("study", "s.toml", *QUICK, "--replications", 2, "--workers", 1, "--out", "o", "--json")
    assert cli(*line).json["resumed"] == 0
    open_in_excel(monkeypatch, "o/comparison.csv")
    second = cli(*line).json
    assert (second["resumed"], second["written"]) == (4, "o/new")
    assert Path("o/new/comparison.csv").read_text() == Path("o/comparison.csv").read_text()
