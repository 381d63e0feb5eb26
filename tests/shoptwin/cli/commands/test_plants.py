"""`new`, `convert` and `generate`, and which plants they may replace."""

import json
from pathlib import Path

import pytest

from shoptwin import convert, read_plant
from tests.locks import contents, open_in_excel
from tests.shoptwin.cli.conftest import TABLES

TARGETS = ["target.xlsx", "target.json", "target"]


def assert_refused(cli, *arguments):
    before = contents()
    outcome = cli(*arguments)
    assert (outcome.status, contents()) == (2, before)
    return outcome.err


def test_new_writes_a_valid_plant_once(cli):
    assert cli("new", "--json").json == {"written": "plant.xlsx"}
    assert cli("check", "plant.xlsx").status == 0
    assert "there already" in assert_refused(cli, "new")
    assert "no record" in assert_refused(cli, "generate", "urlings", "plant.xlsx")


@pytest.mark.parametrize("target", TARGETS)
def test_convert_follows_a_source_that_changes(cli, plant, target):
    assert cli("convert", plant, target).status == 0
    plant.write_text(json.dumps({**TABLES, "orders": TABLES["orders"][:1]}))
    assert cli("convert", plant, target).status == 0
    assert len(read_plant(target).orders) == 1


@pytest.mark.parametrize("target", TARGETS)
def test_generate_replaces_its_own_plant_until_that_is_edited(cli, plant, target):
    for orders in (3, 4):
        assert cli("generate", "gravdal", target, "--orders", orders).status == 0
        assert len(read_plant(target).orders) == orders
    if target == "target":
        Path("target/orders.csv").write_text("order,product\n")
    else:
        convert(plant, target)
    assert "edited" in assert_refused(cli, "generate", "gravdal", target, "--orders", 4)


@pytest.mark.parametrize("target", TARGETS)
def test_the_plant_of_another_command_or_person_is_kept(cli, plant, target):
    convert(plant, target)
    assert_refused(cli, "convert", "tiles", target)
    # Without a record, the very same plant may still be written again.
    assert cli("convert", plant, target).status == 0
    assert_refused(cli, "generate", "gravdal", target, "--orders", 3)


def test_a_table_added_to_a_folder_is_an_edit(cli, plant):
    cli("convert", plant, "target")
    Path("target/plan.csv").write_text("no table of the plant")
    assert cli("convert", plant, "target").status == 0
    Path("target/Shifts.txt").write_text("calendar,days,from,to\n")
    assert "edited" in assert_refused(cli, "convert", plant, "target")


@pytest.mark.parametrize(
    ("target", "locked", "spare"),
    [("t.xlsx", "t.xlsx", "t-new.xlsx"), ("t", "t/routings.csv", "t/new")],
)
def test_a_plant_that_is_open_stays_whole(cli, monkeypatch, target, locked, spare):
    cli("generate", "gravdal", target, "--orders", 3)
    open_in_excel(monkeypatch, locked)
    assert cli("generate", "gravdal", target, "--orders", 4, "--json").json["written"] == spare
    assert (len(read_plant(target).orders), len(read_plant(spare).orders)) == (3, 4)
