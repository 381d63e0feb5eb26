import json
from pathlib import Path
from statistics import mean

import pytest

from tests.shoptwin.cli.conftest import QUICK, TABLES, csv_rows


def test_simulate_gives_the_contracts_keys_and_files(cli, plant):
    result = cli("simulate", plant, *QUICK, "--replications", 40, "--out", "out", "--json").json
    keys = {"engine", "seconds", "measures", "orders", "machines", "bottleneck", "wip", "delays"}
    assert keys <= set(result)
    statistics = {"mean", "sd", "ci95", "p10", "p50", "p90", "worst10"}
    assert set(result["measures"]["replans"]) == statistics

    replications = csv_rows("out/replications.csv")
    objectives = [float(row["objective"]) for row in replications]
    assert len(objectives) == 40
    assert mean(objectives) == pytest.approx(result["measures"]["objective"]["mean"])
    last_end = max(float(row["end"]) for row in csv_rows("out/executed.csv"))
    assert last_end == pytest.approx(float(replications[0]["makespan"]))

    report = Path("out/report.html").read_text()
    assert "&lt;script&gt;alert" in report
    assert "<script>alert" not in report


def test_a_few_runs_promise_only_what_all_of_them_kept(cli):
    variability = [{"machine": "*", "what": "processing", "factor": "empirical(1, 2, 9)"}]
    tables = {**TABLES, "failures": [], "variability": variability}
    Path("plant.json").write_text(json.dumps(tables))
    outcome = cli("simulate", "plant.json", *QUICK, "--replications", 4, "--out", "out")
    worst = max(int(row["makespan"]) for row in csv_rows("out/replications.csv"))
    assert f"within {worst} minutes in 4 runs" in outcome.out


def test_simulate_starts_from_actuals(cli, plant, at_5_with_actuals):
    result = cli("simulate", plant, *at_5_with_actuals, *QUICK, "--json").json
    assert result["measures"]["makespan"]["p10"] == 5 + 30
