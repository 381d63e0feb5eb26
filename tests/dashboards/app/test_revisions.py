import shutil
import sqlite3
from contextlib import closing

import pytest

from dashboards.app.editions import Edition
from dashboards.app.revisions import FORMAT_VERSION, Revisions
from optimizer.model.state import Actual, ShopState
from scenarios.files.reading import tables_from_rows
from shoptwin import InputError, Plan, PlanRow
from tests.releases.conftest import RELEASES

TABLES = {
    "machines": [{"machine": "M"}],
    "routings": [{"product": "P", "step": 1, "machine": "M", "time": 10}],
    "orders": [{"order": "A", "product": "P"}, {"order": "B", "product": "P"}],
}


def test_a_revision_comes_back_whole_after_a_restart(tmp_path):
    plan = Plan([PlanRow("A", "1", "M", 1, 2, 12, crew="Ann", lot=2)])
    running = Actual("A", "1", "M", 1, start=2, end=None, remaining=7, ready=13, crew="Ann", lot=2)
    state = ShopState(5, (running,), {"M": 9}, frozenset({"B"}), {"A": 40}, {("A", "2 lot 1"): "M"})
    revision_id = Revisions(tmp_path).add("Saved", Edition(tables_from_rows(TABLES)), plan, state)
    revision = Revisions(tmp_path).get(revision_id)
    assert (revision.label, revision.plan, revision.state) == ("Saved", plan, state)
    assert [order.name for order in revision.plant.orders] == ["A", "B"]


def test_an_older_file_keeps_its_version_until_something_is_saved_in_it(tmp_path):
    def version():
        with closing(sqlite3.connect(tmp_path / "plans.sqlite")) as connection:
            return connection.execute("PRAGMA user_version").fetchone()

    shutil.copy(RELEASES[0] / "plans.sqlite", tmp_path)
    revisions = Revisions(tmp_path)
    assert version() == (1,)
    revisions.add("Opened", Edition(tables_from_rows(TABLES)))
    assert version() == (FORMAT_VERSION,)


def test_a_plant_with_faults_is_not_saved(tmp_path):
    revisions = Revisions(tmp_path)
    faulty = Edition(tables_from_rows(TABLES)).with_row("orders", {"order": "C", "product": "Q"})
    with pytest.raises(InputError, match="Your entry"):
        revisions.add("Opened", faulty)
    assert revisions.recent() == []


def test_a_file_from_a_newer_version_is_refused(tmp_path):
    with closing(sqlite3.connect(tmp_path / "plans.sqlite")) as connection:
        connection.execute(f"PRAGMA user_version = {FORMAT_VERSION + 1}")
    with pytest.raises(InputError, match="newer Shoptwin"):
        Revisions(tmp_path)


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE revisions SET plan = '[[1, 2' WHERE rowid = 1",
        "UPDATE revisions SET state = '{}' WHERE rowid = 1",
        "UPDATE revisions SET label = CAST(x'ff' AS TEXT) WHERE rowid = 1",
        "UPDATE plants SET tables = x'00ff' WHERE id = 1",
        "UPDATE plants SET tables = replace(tables, '10', 'true') WHERE id = 1",
        "DELETE FROM plants WHERE id = 1",
    ],
)
def test_a_damaged_revision_is_reported_and_harms_no_other(tmp_path, damage):
    first = Revisions(tmp_path).add("First", Edition(tables_from_rows(TABLES)))
    second = Revisions(tmp_path).add("Second", Edition(tables_from_rows(TABLES)))
    with closing(sqlite3.connect(tmp_path / "plans.sqlite")) as connection, connection:
        connection.execute(damage)
    revisions = Revisions(tmp_path)
    with pytest.raises(InputError, match="may be damaged"):
        revisions.get(first)
    assert revisions.get(second).label == "Second"
    assert revisions.recent()[0].id == second
