import json
import signal
import subprocess
import sys
from pathlib import Path

import shoptwin
from tests.shoptwin.cli.conftest import QUICK, csv_rows


def test_solve_writes_a_plan_that_check_accepts(cli, plant):
    solved = cli("solve", plant, *QUICK, "--out", "plan.csv", "--json").json
    # One of the three orders must wait, so it ends at 20 and is 5 late.
    assert solved["measures"]["makespan"] == 20
    assert solved["objective"] == 5 + 0.01 * 20
    assert solved["status"] == "feasible"
    assert 0 < solved["lower_bound"] < solved["objective"]
    headings = list(csv_rows("plan.csv")[0])
    assert headings == ["order", "step", "machine", "setup_start", "start", "end", "crew"]
    checked = cli("check", plant, "plan.csv", "--json")
    assert (checked.status, checked.json["measures"]) == (0, solved["measures"])


def test_solve_starts_from_actuals(cli, plant, at_5_with_actuals):
    solved = cli("solve", plant, *at_5_with_actuals, *QUICK, "--json").json
    assert solved["measures"]["makespan"] == 5 + 30


def test_a_front_is_written_as_a_plan_for_each_point(cli):
    Path("plant.json").write_text(json.dumps(shoptwin.generate("jungwattanakit", 6, 1)))
    line = "solve plant.json --pareto makespan,total_tardiness --iterations 3000 --out front --json"
    front = cli(*line.split()).json["front"]
    assert front
    for point in front:
        checked = cli("check", "plant.json", f"front/plan-{point['plan']}.csv", "--json").json
        assert checked["measures"] == point["measures"]


def test_a_method_that_does_not_fit_the_plant_is_refused_by_name(cli):
    Path("plant.json").write_text(json.dumps(shoptwin.generate("jungwattanakit", 6, 1)))
    outcome = cli("solve", "plant.json", "--method", "gravdal-ga")
    assert outcome.status == 2
    assert "gravdal-ga" in outcome.err


def test_ctrl_c_ends_a_search_with_its_best_plan(tmp_path):
    plan_path = tmp_path / "plan.csv"
    arguments = ["solve", "furniture", "--time-limit", "600", "--out", plan_path, "--json"]
    with subprocess.Popen(
        [sys.executable, "-m", "shoptwin", *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A test run that was started in the background would pass on that it ignores Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        next(line for line in process.stderr if "Planning" in line)
        process.send_signal(signal.SIGINT)
        output, _ = process.communicate(timeout=60)
    result = json.loads(output)
    assert (process.returncode, result["interrupted"]) == (0, True)
    plant = shoptwin.bundled_plant("furniture")
    verdict = shoptwin.check(plant, shoptwin.read_plan(plan_path, plant))
    assert verdict.objective == result["objective"]
