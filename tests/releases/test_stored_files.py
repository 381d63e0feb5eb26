"""What a release wrote opens whole, and means what it meant to that release."""

import json
import pickle

import pytest

import shoptwin
from dashboards.app.revisions import Revisions
from tests.releases.surface import key_paths, plant_facts


def as_lists(rows):
    return [list(row) for row in rows]


def assert_is_the_stored_state(state, stored):
    assert state.now == stored["now"]
    assert [list(row)[:8] for row in state.work] == stored["work"]


@pytest.mark.parametrize("name", ["plant", "plant.xlsx", "plant.json"])
def test_a_plant_means_the_same(stored, name):
    assert plant_facts(shoptwin.read_plant(name)) == stored["plant"]


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx", "plan.json"])
def test_a_plan_has_the_same_rows_and_measures(stored, name):
    plant = shoptwin.read_plant("plant")
    plan = shoptwin.read_plan(name, plant)
    verdict = shoptwin.check(plant, plan)
    assert sorted(as_lists(plan)) == sorted(stored["plan"])
    assert verdict.feasible
    assert stored["measures"].items() <= verdict.measures.items()


def test_a_plan_simulates_as_it_did(stored):
    plant = shoptwin.read_plant("plant")
    simulation = shoptwin.simulate(plant, shoptwin.read_plan("plan.csv", plant), replications=5)
    assert simulation.samples["objective"].tolist() == pytest.approx(stored["simulated_objectives"])


def test_a_study_resumes_with_all_its_replications(release, stored):
    released = stored["study"]
    # The release planned without the plant's crew and buffer, and its results say so today.
    with pytest.warns(UserWarning, match="ignore crews and buffers"):
        study = shoptwin.study("study.toml", out=release, workers=1)
    resumed = json.loads(json.dumps(study.to_dict()))
    assert resumed["resumed"] == released["replications"] * len(released["variants"])
    assert key_paths(released) <= key_paths(resumed)
    for old, new in zip(released["variants"], resumed["variants"], strict=True):
        assert (new["name"], new["verdict"]) == (old["name"], old["verdict"])
        for measure, figures in old["measures"].items():
            assert new["measures"][measure]["mean"] == pytest.approx(figures["mean"])


def test_the_web_apps_revisions_open_whole(release, stored):
    revisions = Revisions(release)
    opened = {label: revisions.get(key) for label, key in stored["revisions"].items()}
    assert {key for key, *_ in revisions.recent()} == set(stored["revisions"].values())
    for label, revision in opened.items():
        assert revision.label == label
        assert plant_facts(revision.plant) == stored["plant"]
    assert opened["Opened"].plan is None
    assert as_lists(opened["Planned"].plan) == stored["plan"]
    assert all(row.crew is None and row.lot is None for row in opened["Planned"].plan)
    assert_is_the_stored_state(opened["Replanned"].state, stored["state"])


def test_a_pickled_plant_result_and_state_still_work(release, stored):
    plant, result, state = pickle.loads((release / "objects.pickle").read_bytes())
    assert plant_facts(plant) == stored["plant"]
    assert as_lists(result.plan) == stored["plan"]
    assert_is_the_stored_state(state, stored["state"])
    assert shoptwin.check(plant, result.plan).objective == stored["measures"]["objective"]
    assert len(shoptwin.replan(plant, result.plan, state, iterations=1).plan) == len(result.plan)
