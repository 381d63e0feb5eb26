"""Stored work is reused for the same inputs, and for no others."""

import shutil
import sqlite3
import tomllib
import warnings
from contextlib import closing
from pathlib import Path

import pytest

from scenarios.studies.archive import FORMAT_VERSION, open_archive
from shoptwin import InputError, Plan, PlanRow, study
from tests.scenarios.studies.samples import PLANT, means

RELEASE = Path(__file__).parents[2] / "releases" / "32dca9c"


def test_the_archive_is_reused_for_the_same_inputs_only(tmp_path):
    def again(plant=PLANT, speed=2, **settings):
        return study(
            {
                "plant": plant,
                "iterations": 50,
                "variant": [{"name": "V", "speed": speed}],
                **settings,
            },
            out=tmp_path,
        )

    first = again()
    assert (first.resumed, again().resumed, again().rows) == (0, 10, first.rows)
    assert (again(speed=3).resumed, again(seed=1).resumed, again(iterations=60).resumed) == (
        5,
        0,
        0,
    )
    fewer = again({**PLANT, "orders": PLANT["orders"][:2]})
    assert (fewer.resumed, means(fewer)) == (0, [5, 3.5])
    with closing(sqlite3.connect(tmp_path / "study.sqlite")) as connection:
        connection.execute(f"PRAGMA user_version = {FORMAT_VERSION + 1}")
    with pytest.raises(InputError, match="Upgrade Shoptwin"):
        again()


def test_a_study_with_more_plan_seeds_does_not_reuse_a_plan_made_without_a_margin(tmp_path):
    variant = {"name": "Reliable", "failures": 0.5}
    definition = {"plant": "tiles", "iterations": 300, "replications": 4, "variant": [variant]}
    study(definition, plan_seeds=1, out=tmp_path)
    resumed, fresh = (study(definition, plan_seeds=2, out=out) for out in (tmp_path, None))
    assert resumed.rows == fresh.rows


def stored_plans(folder):
    with closing(sqlite3.connect(folder / "study.sqlite")) as connection:
        return dict(connection.execute("SELECT fingerprint, rows FROM plans"))


@pytest.mark.filterwarnings("ignore:this study goes on")
def test_the_releases_study_goes_on_to_more_replications_with_its_stored_plans(tmp_path):
    folder = shutil.copytree(RELEASE, tmp_path / "release")
    plans = stored_plans(folder)
    earlier = study(folder / "study.toml", out=folder, workers=1)
    activities = set()
    longer = study(
        folder / "study.toml",
        out=folder,
        workers=1,
        replications=8,
        progress=lambda activity, share: activities.add(activity),
    )
    assert activities == {"Simulating"}
    assert stored_plans(folder) == plans
    for old, new in zip(earlier.variants, longer.variants, strict=True):
        objectives = new.simulation.samples["objective"]
        assert len(objectives) == 8
        assert objectives[:4] == pytest.approx(old.simulation.samples["objective"])


def test_another_study_of_the_releases_plant_uses_none_of_its_plans(tmp_path):
    """Those plans ignore the crew, so they would make any variant with new plans look good."""
    folder = shutil.copytree(RELEASE, tmp_path / "release")
    definition = tomllib.loads((folder / "study.toml").read_text(encoding="utf-8"))
    definition |= {"plant": folder / "plant", "variant": definition["variant"][1:2]}
    comparison = study(definition, out=folder, workers=1)
    assert comparison.resumed == 0
    for contrast in comparison.variants:
        assert all(row.crew == "" for row in contrast.simulation.plan)


def test_a_plan_comes_back_with_its_crews_and_lots(tmp_path):
    plan = Plan(
        [
            PlanRow("O", "1", "M", None, 2, 3.5, crew="Ann", lot=1),
            PlanRow("O", "1", "M", 4, 5, 6, crew="", lot=2),
            PlanRow("P", "1", "M", 6, 6, 7),
        ]
    )
    with open_archive(tmp_path / "study.sqlite", "inputs") as archive:
        archive.save_plan("key", plan)
        loaded = archive.load_plan("key")
        assert archive.load_plan("another key") is None
    assert loaded == plan
    assert [row.crew for row in loaded] == ["Ann", "", None]


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE plans SET rows = replace(rows, '0', '1')",
        "DROP TABLE digests; UPDATE plans SET rows = substr(rows, 1, 9)",
        "DROP TABLE digests; UPDATE plans SET rows = CAST(x'5bff' AS TEXT)",
        "DROP TABLE digests; UPDATE replications SET arrays = substr(arrays, 1, 300)",
        "UPDATE replications SET arrays = zeroblob(64)",
    ],
)
def test_a_damaged_entry_is_worked_out_again_and_stored(tmp_path, damage):
    variants = [{"name": "V", "speed": 2}]
    definition = {"plant": PLANT, "iterations": 50, "plan_seeds": 1, "variant": variants}
    first = study(definition, out=tmp_path)
    with closing(sqlite3.connect(tmp_path / "study.sqlite")) as connection:
        connection.executescript(damage)
    with pytest.warns(UserWarning, match="damaged"):
        second = study(definition, out=tmp_path)
    assert (second.resumed, means(second)) == (0, means(first))
    assert study(definition, out=tmp_path).resumed == 2


def test_a_second_study_waits_for_the_lock(tmp_path, monkeypatch):
    monkeypatch.setattr("scenarios.studies.archive._LOCK_WAIT_SECONDS", 0)
    path = tmp_path / "study.sqlite"
    with closing(sqlite3.connect(path, isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        # The other lets go once this one says that it is waiting.
        monkeypatch.setattr(warnings, "warn", lambda *_, **__: other.execute("COMMIT"))
        with open_archive(path, "inputs") as archive:
            assert not other.in_transaction
            archive.save_plan("key", Plan())
            assert archive.load_plan("key") == Plan()
