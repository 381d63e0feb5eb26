"""Actuals of lots, crews and batches."""

import pytest

from shoptwin import InputError, InputWarning, read_plant, read_state

PLANT = {
    "machines": [{"machine": "Mixer"}, {"machine": "Oven", "batch_capacity": 2}],
    "routings": [
        {"product": "P", "step": "Mix", "machine": "Mixer", "time": 40, "crew": "Ann"},
        {"product": "P", "step": "Mix", "machine": "Mixer", "time": 100, "crew": "Bob"},
        {"product": "P", "step": "Bake", "machine": "Oven", "time": 50},
    ],
    "orders": [{"order": "A", "product": "P", "quantity": 14, "lot_size": 10}],
    "crews": [{"crew": "Ann", "size": 1}, {"crew": "Bob", "size": 1, "calendar": "Early"}],
    "shifts": [{"calendar": "Early", "days": "Mon-Fri", "from": "00:00", "to": "01:00"}],
    "setups": [{"machine": "Oven", "from": "(start)", "to": "P", "time": 30}],
}
MIX = {"order": "A", "step": "Mix", "machine": "Mixer"}
BAKE = {"order": "A", "step": "Bake", "machine": "Oven"}
MIXED = [MIX | {"lot": 1, "start": 0, "end": 40}, MIX | {"lot": 2, "start": 40, "end": 80}]


def work(rows, now=100):
    return read_state(read_plant(PLANT), rows, now).work


def test_the_quantity_done_counts_against_the_lot_and_the_time_is_the_crews():
    [actual] = work([MIX | {"lot": 2, "crew": "bob", "start": 0, "quantity_done": 1}])
    # The second lot has 4 units, so three quarters of Bob's 100 minutes are left.
    assert (actual.lot, actual.crew, actual.remaining) == (2, "Bob", 75)


def test_running_work_has_not_advanced_while_its_crew_was_away():
    [actual] = work([MIX | {"lot": 1, "crew": "Bob", "start": 0}], now=90)
    assert actual.remaining == 100 - 60


@pytest.mark.parametrize(
    ("cells", "complaint"),
    [
        ({"lot": 2, "quantity_done": 5}, "quantity_done: it must be from 0 to the lot's .* 4"),
        ({}, "lot: order A is in lots"),
        ({"lot": 1, "crew": "Anne"}, "crew: there is no crew 'Anne'"),
    ],
)
def test_a_bad_lot_or_crew_is_refused(cells, complaint):
    with pytest.raises(InputError, match=f"row 1, column {complaint}"):
        work([MIX | {"start": 0} | cells])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("column", "left"), [("start", 40), ("setup_start", 20)])
def test_the_members_of_a_batch_share_their_machine(column, left):
    batch = [BAKE | {"lot": lot, column: 90} for lot in (1, 2)]
    assert [actual.remaining for actual in work(MIXED + batch)[2:]] == [left, left]


def test_work_that_joins_a_running_batch_gets_a_note():
    batch = [BAKE | {"lot": 1, "start": 90}, BAKE | {"lot": 2, "start": 95}]
    with pytest.warns(InputWarning, match="row 4, column start: Oven still held the work of row 3"):
        assert len(work(MIXED + batch)) == 4


def test_the_time_left_of_one_member_holds_for_its_batch():
    batch = [BAKE | {"lot": 1, "start": 90}, BAKE | {"lot": 2, "start": 90, "remaining": 5}]
    assert [actual.remaining for actual in work(MIXED + batch)[2:]] == [5, 5]


def test_work_that_leaves_a_running_batch_gets_a_note():
    batch = [BAKE | {"lot": 1, "start": 90}, BAKE | {"lot": 2, "start": 90, "end": 95}]
    with pytest.warns(InputWarning, match="row 4, column end: .* row 3 of the same batch has not"):
        work(MIXED + batch)


def test_a_breakdown_of_a_crew_points_to_downtime():
    events = [{"time": 5, "event": "breakdown", "target": "Mixer, Ann", "value": 10}]
    with pytest.raises(InputError, match=r"Ann is a crew.*downtime"):
        read_state(read_plant(PLANT), None, 10, events)
    with pytest.raises(InputError, match=r"Ann is a crew.*downtime"):
        read_plant(PLANT | {"events": events})
