"""Stored work is reused for the same inputs, and for no others."""

import sqlite3
from contextlib import closing

import pytest

from shoptwin import InputError, study
from tests.scenarios.studies.samples import PLANT, means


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
        connection.execute("PRAGMA user_version = 2")
    with pytest.raises(InputError, match="Upgrade Shoptwin"):
        again()


def test_a_study_with_more_plan_seeds_does_not_reuse_a_plan_made_without_a_margin(tmp_path):
    variant = {"name": "Reliable", "failures": 0.5}
    definition = {"plant": "tiles", "iterations": 300, "replications": 4, "variant": [variant]}
    study(definition, plan_seeds=1, out=tmp_path)
    resumed, fresh = (study(definition, plan_seeds=2, out=out) for out in (tmp_path, None))
    assert resumed.rows == fresh.rows
