import codecs
import json
import shutil
from pathlib import Path

import pytest

import shoptwin
from scenarios import result_files
from tests.locks import contents, open_in_excel
from tests.shoptwin.cli.conftest import QUICK, TABLES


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


@pytest.fixture
def office(cli, plant, monkeypatch):
    """A planner's folder with plants, plans and links, in which no search may start."""
    shoptwin.convert(plant, "folder")
    shoptwin.convert(plant, "book.xlsx")
    Path("broken.json").write_text(json.dumps(TABLES)[:-1])
    Path("out").mkdir()
    for name in ("out/executed.csv", "out/comparison.csv", "new-changes.csv", "actuals.csv"):
        Path(name).write_text("order,step,machine,start,end\n")
    Path("link.csv").symlink_to("folder/orders.csv")
    Path("future.csv").symlink_to("folder/shifts.csv")
    Path("door").symlink_to("folder")
    shutil.move("folder/failures.csv", "shared.csv")
    Path("folder/failures.csv").symlink_to("../shared.csv")
    Path("linked").mkdir()
    Path("linked/report.html").symlink_to("../book.xlsx")
    for work in ("solve", "solve_pareto", "simulate", "compare", "replan", "study"):
        monkeypatch.setattr(shoptwin, work, None)


@pytest.mark.parametrize(
    "line",
    [
        "solve folder --out folder/orders.csv",
        "solve folder --out out/../folder/Orders.txt",
        "solve folder --out folder/downtime.csv",
        "solve folder --out folder/setups-plan.csv",
        "solve folder --out door/shifts.csv",
        "solve folder --out link.csv",
        "solve folder --out future.csv",
        "solve folder --out shared.csv",
        "solve plant.json --out folder/orders.csv",
        "solve plant.json --out book.xlsx",
        "solve plant.json --plan book.xlsx --out book.xlsx",
        "solve folder --out plant.json",
        "solve folder --out broken.json",
        "solve folder --now 5 --actuals actuals.csv --out actuals.csv",
        "solve folder --pareto makespan,total_setup --out linked",
        "replan folder --plan new-changes.csv --now 5 --out new.csv",
        "replan folder --plan actuals.csv --now 5 --events new-changes.csv --out new.csv",
        "simulate folder --plan out/executed.csv --out out",
        "simulate folder --now 5 --actuals out/executed.csv --out out",
        "compare folder --plan out/comparison.csv --out out",
        "study book.xlsx --sensitivity --out linked",
        "demo --out linked",
    ],
)
def test_harm_to_an_input_or_a_plant_is_refused_before_the_work(cli, office, line):
    before = contents()
    outcome = cli(*line.split())
    assert (outcome.status, contents()) == (2, before)
    assert "Choose another name" in outcome.err


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx", "plan.json", "folder/plan.csv"])
def test_a_plan_may_replace_the_plan_that_it_started_from(cli, plant, name):
    shoptwin.convert(plant, "folder")
    assert cli("solve", "folder", *QUICK, "--out", name).status == 0
    again = ("folder", *QUICK, "--plan", name, "--out", name, "--json")
    assert cli("solve", *again).json["written"] == name
    assert cli("replan", *again, "--now", 5).json["written"] == name


def test_a_plan_whose_file_is_open_gets_another_name(cli, plant, monkeypatch):
    Path("plan.csv").write_text("old")
    open_in_excel(monkeypatch, "plan.csv")
    outcome = cli("solve", plant, *QUICK, "--out", "plan.csv")
    assert "plan.csv is open in another program" in outcome.err
    assert "The plan is in plan-new.csv" in outcome.out
    assert Path("plan.csv").read_text() == "old"
    assert cli("check", plant, "plan-new.csv").status == 0


@pytest.mark.parametrize(
    ("command", "names"),
    [("simulate", result_files.SIMULATION_FILES), ("compare", result_files.COMPARISON_FILES)],
)
def test_a_folder_with_an_open_file_stays_wholly_old(cli, plant, monkeypatch, command, names):
    Path("out").mkdir()
    for name in names:
        Path("out", name).write_text("old")
    open_in_excel(monkeypatch, "out/replications.csv")
    outcome = cli(command, plant, *QUICK, "--replications", 2, "--out", "out", "--json")
    assert Path(outcome.json["written"]) == Path("out/new")
    assert {path.name for path in Path("out/new").iterdir()} == set(names)
    assert {Path("out", name).read_text() for name in names} == {"old"}


def test_csv_has_a_byte_order_mark_only_on_request(cli, plant, monkeypatch):
    monkeypatch.setenv("SHOPTWIN_CSV_BOM", "0")
    cli("convert", plant, "flag", "--bom")
    cli("convert", plant, "plain")
    monkeypatch.setenv("SHOPTWIN_CSV_BOM", "1")
    cli("convert", plant, "variable")
    plain = Path("plain/orders.csv").read_bytes()
    assert plain.startswith(b"order,")
    for folder in ("flag", "variable"):
        assert Path(folder, "orders.csv").read_bytes() == codecs.BOM_UTF8 + plain
        assert cli("check", folder).status == 0


@pytest.mark.usefixtures("office")
def test_a_workbook_is_not_written_where_a_plant_would_read_it(cli):
    outcome = cli("solve", "folder", "--out", "folder/fixed.xlsx")
    assert outcome.status == 2
    assert "one of its tables" in outcome.err
