"""Results keep the shapes that a program written against the first release relies on."""

import pickle

import pytest

import shoptwin
from tests.optimizer.building.samples import tables

EVENT = ("event", "machine", "order", "step", "start", "end", "product", "quantity")
STATES = ("working", "setup", "down", "blocked", "awaiting_crew", "starved", "off_shift")
ORDER = ("product", "due", "mean_completion", "promise_p90", "on_time", "on_time_ci95", "cancelled")
SUMMARY = ("mean", "sd", "ci95", "p10", "p50", "p90", "worst10")
COMPARED = ("variant", "measure", "mean", "difference", "low", "high")


@pytest.fixture
def comparison(release):
    policies = ["dispatch:fifo", "dispatch:edd"]
    return shoptwin.compare(shoptwin.read_plant("plant"), policies, replications=2, workers=1)


def test_tuples_keep_their_length(comparison):
    simulation = comparison.variants[0].simulation
    event = simulation.event_rows()[0]
    assert event._fields == EVENT
    assert tuple(event) == tuple(getattr(event, name) for name in EVENT)
    assert simulation.STATES == shoptwin.Simulation.STATES == STATES
    assert simulation.measures["objective"]._fields == SUMMARY
    assert comparison.COLUMNS == COMPARED
    assert {len(row) for row in comparison.rows} == {len(COMPARED)}
    assert comparison.variants[1].measures["objective"]._fields == ("mean", "difference", "ci95")


def test_tables_gain_columns_only_at_their_end(comparison):
    simulation = comparison.variants[0].simulation
    for table, released in (
        (simulation.events(), EVENT),
        (simulation.machines, ("stage", *STATES, "load")),
        (simulation.machine_rows[0], ("machine", "stage", *STATES, "load")),
        (simulation.orders, ORDER),
        (simulation.summary, SUMMARY),
        (simulation.delays, ("order", "cause", "machine", "time")),
        (simulation.wip, ("time", "mean", "p10", "p90")),
        (comparison.table, COMPARED),
    ):
        assert tuple(table)[: len(released)] == released


def test_an_event_has_its_lot_and_crew_beside_its_eight_fields():
    source = tables(step={"crew": "Ann"}, crews=[{"crew": "Ann", "size": 1}])
    source["orders"] = [{"order": "A", "product": "P", "quantity": 2, "lot_size": 1}]
    simulation = shoptwin.simulate(shoptwin.read_plant(source), policy="dispatch:fifo")
    events = pickle.loads(pickle.dumps(simulation.event_rows()))
    work = [event for event in events if event.event == "processing"]
    assert [(len(event), event.lot, event.crew) for event in work] == [(8, 1, "Ann"), (8, 2, "Ann")]
    assert work[1]._replace(end=0).lot == 2
    table = simulation.events().query("event == 'processing'")
    assert table[["lot", "crew"]].to_numpy().tolist() == [[1, "Ann"], [2, "Ann"]]


def test_added_measures_come_after_the_released_ones(comparison):
    columns = list(comparison.variants[0].simulation.replications)
    assert columns[columns.index("changed_promises") + 1 :] == ["total_cost", "waits_exceeded"]
