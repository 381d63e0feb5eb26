"""The buttons' work on plants with lots and crews, without a browser."""

from functools import partial
from types import SimpleNamespace

import pytest

from dashboards.app import use_cases, views
from dashboards.app.editions import Edition
from dashboards.app.revisions import Revisions
from optimizer.model.state import Actual, ShopState
from scenarios.files.reading import tables_from_rows
from shoptwin import InputError, Plan, PlanRow, check, solve, study

TASK = SimpleNamespace(note_search=lambda *_: None, note_progress=lambda *_: None)

IN_LOTS = {
    "machines": [{"machine": "M"}, {"machine": "N"}],
    "routings": [
        {"product": "P", "step": "Cut", "machine": "*", "time_per_unit": time, "crew": crew}
        for crew, time in (("Learner", 9), ("Expert", 5))
    ],
    "orders": [{"order": "A", "product": "P", "quantity": 2, "lot_size": 1}],
    "crews": [{"crew": "Learner", "size": 1}, {"crew": "Expert", "size": 1}],
}
PIN = {"order": "A", "pin-step": "Cut", "pin-machine": "N", "pin-start": "3"}


def saved(revisions, tables, plan=None, state=None):
    edition = Edition(tables_from_rows(tables))
    plan = plan or solve(edition.plant, iterations=50).plan
    return revisions.get(revisions.add("Planned", edition, plan, state))


def test_a_pin_holds_for_all_lots_and_leaves_the_crew_free(tmp_path, monkeypatch):
    monkeypatch.setattr(use_cases, "_REPLAN_SECONDS", 0.1)
    revisions = Revisions(tmp_path)
    revision = saved(revisions, IN_LOTS)
    choices = views.pin_choices(revision, "A", "Cut")
    assert choices.machines == ["M", "N"]
    assert "All 2 lots" in choices.advice
    pinned = Revisions(tmp_path).get(use_cases.pin(revisions, revision, PIN, TASK))
    placed = [(row.lot, row.machine, row.crew, row.start) for row in pinned.plan]
    assert placed == [(1, "N", "Expert", 3), (2, "N", "Expert", 8)]


def test_a_step_with_a_begun_lot_cannot_be_pinned(tmp_path):
    revisions = Revisions(tmp_path)
    state = ShopState(1, (Actual("A", "Cut", "M", 0, 0, remaining=4, crew="Expert", lot=2),))
    with pytest.raises(InputError, match="lot 2 of that step has started"):
        use_cases.pin(revisions, saved(revisions, IN_LOTS, state=state), PIN, TASK)


def test_a_plan_that_was_made_without_its_crew_is_still_shown_and_simulated(tmp_path):
    tables = {
        "machines": [{"machine": "M"}, {"machine": "N"}],
        "routings": [{"product": "P", "step": 1, "machine": "*", "time": 10}],
        "orders": [{"order": name, "product": "P"} for name in "AB"],
        "setups": [{"machine": "*", "from": "(start)", "to": "*", "time": 30, "crew": "Setters"}],
        "crews": [{"crew": "Setters", "size": 1}],
    }
    at_once = Plan([PlanRow("A", "1", "M", 0, 30, 40), PlanRow("B", "1", "N", 0, 30, 40)])
    revision = saved(Revisions(tmp_path), tables, at_once)
    assert not check(revision.plant, revision.plan).feasible
    assert "ignores" in str(views.plan_answer(revision))
    assert use_cases.undisturbed_run(revision).measures["makespan"].mean == 30 + 10
    simulation = use_cases.stress(revision, {"policy": "follow", "replications": 1}, TASK)
    assert simulation.measures["makespan"].mean == 30 + 30 + 10
    assert "crews" in str(views.risk(simulation))


def test_what_if_tries_one_more_person_in_a_crew(tmp_path, monkeypatch):
    monkeypatch.setattr(use_cases, "study", partial(study, iterations=200, plan_seeds=1))
    revision = saved(Revisions(tmp_path), IN_LOTS)
    comparison = use_cases.what_if(revision, {"change": "crews", "target": "Expert"}, TASK)
    # Two lots take 9 with the learner's help, and 5 with two experts.
    assert [variant.measures["makespan"].mean for variant in comparison.variants] == [9, 5]
    with pytest.raises(InputError, match="there is no tool 'Expert'"):
        use_cases.what_if(revision, {"change": "tools", "target": "Expert"}, TASK)
