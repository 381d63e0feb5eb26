import csv
import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import shoptwin

TABLES = {
    "machines": [{"machine": "[red]M[/red]"}, {"machine": "N"}],
    "routings": [{"product": "P", "step": 1, "machine": "*", "time": 10}],
    "orders": [
        {"order": name, "product": "P", "due": 15}
        for name in ("=1+1", "<script>alert(1)</script>", "\x1b[2JC")
    ],
    "failures": [{"machine": "N", "time_between": "exponential(20)", "repair": 30}],
}
QUICK = ("--iterations", 100)


@pytest.fixture
def plant(tmp_path):
    (tmp_path / "plant.json").write_text(json.dumps(TABLES))
    return tmp_path / "plant.json"


def rows(path):
    with Path(path).open() as file:
        return list(csv.DictReader(file))


def test_solve_writes_a_plan_that_check_accepts(cli, plant):
    solved = cli("solve", plant, *QUICK, "--out", "plan.csv", "--json").json
    assert (solved["objective"], solved["measures"]["makespan"], solved["status"]) == (
        5.2,
        20,
        "feasible",
    )
    assert 0 < solved["lower_bound"] < 5.2
    assert solved["seconds"] > 0
    assert list(rows("plan.csv")[0]) == ["order", "step", "machine", "setup_start", "start", "end"]
    checked = cli("check", plant, "plan.csv", "--json")
    assert (checked.status, checked.json["measures"]) == (0, solved["measures"])


def test_an_infeasible_plan_exits_with_1_and_names_the_rule(cli, plant):
    Path("plan.csv").write_text("order,step,machine,start,end\n'=1+1,1,N,0,9\n")
    outcome = cli("check", plant, "plan.csv")
    assert (outcome.status, "[duration]" in outcome.out, "[missing]" in outcome.out) == (
        1,
        True,
        True,
    )
    assert cli("simulate", plant, "--plan", "plan.csv").status == 1


@pytest.mark.parametrize(
    "arguments",
    [
        ("solve", "absent"),
        ("solve", "plant.json", "--format", "fjsp"),
        ("solve", "plant.json", "--objective", "speed"),
        ("solve", "plant.json", "--robust", "p99"),
        ("solve", "plant.json", "--actuals", "plant.json"),
        ("simulate", "plant.json", "--replications", 0),
        ("simulate", "plant.json", "--precision", "tight"),
        ("simulate", "plant.json", "--policy", "reactive", "--engine", "fast", *QUICK),
        ("replan", "plant.json", "--plan", "absent.csv", "--now", 5),
        ("compare", "plant.json", "--policy", "best"),
        ("study", "plant.json"),
        ("calibrate", "plant.json"),
        ("generate", "nothing"),
        ("demo", "bakery"),
    ],
)
def test_bad_input_exits_with_2_and_leaves_the_output_alone(cli, plant, arguments):
    is_file = arguments[0] in ("solve", "replan")
    Path("out").mkdir()
    kept = Path("out/kept.csv" if is_file else "out/report.html")
    kept.write_text("old")
    outcome = cli(*arguments, "--out", kept if is_file else "out", "--json")
    assert (outcome.status, outcome.json["error"], kept.read_text()) == (2, "bad input", "old")
    assert "Error: " in outcome.err


def test_an_input_is_never_overwritten(cli, plant):
    assert [
        cli(*each).status
        for each in (("solve", plant, "--out", plant), ("convert", plant, plant), ("new", plant))
    ] == [2, 2, 2]
    assert json.loads(plant.read_text()) == TABLES


def test_simulate_gives_the_contracts_keys_and_files(cli, plant):
    result = cli("simulate", plant, *QUICK, "--replications", 40, "--out", "out", "--json").json
    assert {
        "engine",
        "seconds",
        "measures",
        "orders",
        "machines",
        "bottleneck",
        "wip",
        "delays",
    } <= set(result)
    assert {"mean", "sd", "ci95", "p10", "p50", "p90", "worst10"} == set(
        result["measures"]["replans"]
    )
    table = rows("out/replications.csv")
    assert sum(float(row["objective"]) for row in table) / 40 == pytest.approx(
        result["measures"]["objective"]["mean"]
    )
    assert max(float(row["end"]) for row in rows("out/executed.csv")) == pytest.approx(
        float(table[0]["makespan"])
    )
    assert "<script>alert" not in Path("out/report.html").read_text()


def test_a_few_runs_promise_only_what_all_of_them_kept(cli):
    variability = [{"machine": "*", "what": "processing", "factor": "empirical(1, 2, 9)"}]
    Path("plant.json").write_text(
        json.dumps({**TABLES, "failures": [], "variability": variability})
    )
    outcome = cli("simulate", "plant.json", *QUICK, "--replications", 4, "--out", "out")
    worst = max(int(row["makespan"]) for row in rows("out/replications.csv"))
    assert f"within {worst} minutes in 4 runs" in outcome.out


def test_users_text_stays_text_in_the_terminal(cli, plant):
    outcome = cli("solve", plant, *QUICK)
    assert "[red]M[/red]" in outcome.out
    assert "\x1b" not in outcome.out


def test_compare_gives_differences_from_the_baseline(cli, plant):
    # With eight orders, some are sure to be waiting for N when it fails.
    orders = [{"order": number, "product": "P"} for number in range(8)]
    plant.write_text(json.dumps({**TABLES, "orders": orders}))
    base, other = cli(
        "compare",
        plant,
        "--policy",
        "follow",
        "--policy",
        "reactive",
        *QUICK,
        "--out",
        "out",
        "--json",
    ).json["variants"]
    assert (base["name"], other["name"], base["measures"]["objective"]["ci95"]) == (
        "follow",
        "reactive",
        [0, 0],
    )
    gain = other["measures"]["objective"]
    assert (
        gain["ci95"][0]
        < gain["difference"]
        == pytest.approx(gain["mean"] - base["measures"]["objective"]["mean"])
    )
    assert gain["difference"] < 0


def test_solve_and_simulate_start_from_actuals(cli, plant):
    Path("actuals.csv").write_text("order,step,machine,start,end,remaining\n'=1+1,1,N,2,,30\n")
    state = ("--actuals", "actuals.csv", "--now", 5, *QUICK, "--json")
    assert cli("solve", plant, *state).json["measures"]["makespan"] == 35
    assert cli("simulate", plant, *state).json["measures"]["makespan"]["p10"] == 35


@pytest.mark.parametrize(
    "tables",
    [{"orders": []}, {"routings": [{"product": "P", "step": 1, "machine": "N", "time": 0}]}],
)
def test_plants_with_nothing_to_do_still_get_plans_and_reports(cli, tables):
    Path("plant.json").write_text(json.dumps({**TABLES, **tables}))
    assert cli("solve", "plant.json", "--out", "plan.csv", "--json").json["objective"] == 0
    assert cli("simulate", "plant.json", "--plan", "plan.csv", "--out", "out").status == 0
    assert cli("compare", "plant.json", "--out", "out").status == 0


def test_demo_keeps_a_copy_that_the_user_has_edited(cli):
    assert "3. Replan" in cli("demo", *QUICK, "--replications", 2).out
    edited = Path("shoptwin-demo/tiles/orders.csv")
    edited.write_text("order,product\n")
    assert "shoptwin-demo/tiles-2" in cli("demo", *QUICK, "--replications", 2).out
    assert edited.read_text() == "order,product\n"


def test_ctrl_c_ends_a_search_with_its_best_plan(tmp_path):
    command = [
        sys.executable,
        "-m",
        "shoptwin",
        "solve",
        "furniture",
        "--time-limit",
        "600",
        "--out",
        tmp_path / "plan.csv",
        "--json",
    ]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        next(line for line in process.stderr if "Planning" in line)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate(timeout=60)[0])
    plant = shoptwin.bundled_plant("furniture")
    assert (process.returncode, result["interrupted"]) == (0, True)
    assert (
        shoptwin.check(plant, shoptwin.read_plan(tmp_path / "plan.csv", plant)).objective
        == result["objective"]
    )


def test_help_loads_no_heavy_library():
    code = (
        "import sys, shoptwin.cli; print(sorted({'numba', 'numpy', 'pandas', "
        "'dash'} & set(sys.modules)))"
    )
    assert (
        subprocess.run(
            [sys.executable, "-c", code], capture_output=True, text=True, check=True
        ).stdout.strip()
        == "[]"
    )


def test_every_public_name_exists_and_is_documented():
    manual = (Path(__file__).parents[2] / "docs" / "python.md").read_text()
    assert [
        name
        for name in shoptwin.__all__
        if not callable(getattr(shoptwin, name)) or f"`{name}" not in manual
    ] == []
