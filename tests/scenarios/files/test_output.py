"""Users' names stay text through every format."""

from datetime import date, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from scenarios.files.reading import read_tables
from shoptwin import convert, read_plan, solve, write_plan
from tests.scenarios.round_trips import as_file, named, through_every_format

AWKWARD = [
    "=1+1",
    "<script>",
    "[red]",
    "007",
    "NA",
    "-5",
    "'@x",
    "a,b",
    'say "hi"',
    "1e5",
    "TRUE",
    "# 1",
    "2027-03-01",
    "Über; x",
]


def assert_name_survives(name, folder):
    for plant in through_every_format(as_file(named(name), folder), folder):
        plan = solve(plant, iterations=0).plan
        [row] = plan
        assert (row.order, row.step, row.machine) == (name, name, name)
    for target in ("plan.csv", "plan.xlsx", "plan.json"):
        write_plan(plan, plant, folder / target)
        assert read_plan(folder / target, plant) == plan


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_names_stay_as_typed(name, tmp_path):
    assert_name_survives(name, tmp_path)
    assert not (tmp_path / "plan.csv").read_text().splitlines()[1].startswith(("=", "-", "@"))
    assert (
        CalamineWorkbook.from_path(tmp_path / "plan.xlsx").get_sheet_by_index(0).to_python()[1][0]
        == name
    )


@given(
    st.text(
        st.characters(categories=("L", "N", "P", "S"), max_codepoint=0x2FFF),
        min_size=1,
        max_size=12,
    )
)
def test_any_printable_name_stays_as_typed(tmp_path_factory, name):
    assert_name_survives(name, tmp_path_factory.mktemp("names"))


@pytest.mark.parametrize("target", ["plant.xlsx", "plant", "plant.json"])
def test_days_durations_and_an_unlimited_count_come_back_as_they_were(tmp_path, target):
    stop = {"machine": "M", "start": "2027-03-01 12:00", "end": "2027-03-01 13:00"}
    tables = {
        **named("M"),
        "machines": [{"machine": "M"}, {"machine": "Yard", "count": "unlimited"}],
        "holidays": [{"from": "2027-03-25", "to": "2027-03-29"}],
        "downtime": [{**stop, "every": "1 week", "until": "2027-06-30"}],
        "holds": [{"order": "M", "step": "M", "until": "2027-03-02 00:00"}],
        "settings": {"start": "2027-03-01 06:00"},
    }
    convert(as_file(tables, tmp_path), tmp_path / target)
    written = read_tables(tmp_path / target)
    [holiday] = written.rows("holidays")
    [downtime] = written.rows("downtime")
    [hold] = written.rows("holds")
    assert written.rows("machines")[1]["count"] == "unlimited"
    assert (holiday["from"], holiday["to"]) == (date(2027, 3, 25), date(2027, 3, 29))
    assert (downtime["every"], downtime["until"]) == (timedelta(days=7), date(2027, 6, 30))
    assert hold["until"] == datetime(2027, 3, 2)
