"""Orders that are already at a later step, and steps that wait for a delivery."""

import pytest

from shoptwin import read_plant
from tests.optimizer.building.samples import end, makespan, problem_of, tables

TABLE = [
    {"product": "P", "step": "Saw top", "machine": "M", "time": 1, "lag": 100},
    {"product": "P", "step": "Sand top", "machine": "M", "time": 2},
    {"product": "P", "step": "Saw legs", "machine": "M", "time": 4, "after": "none"},
    {"product": "P", "step": "Turn legs", "machine": "M", "time": 8},
    {"product": "P", "step": "Join", "machine": "M", "time": 16, "after": "Sand top, Turn legs"},
]
"""Two branches that meet. Each time is a power of two, so a sum tells which steps were run."""


@pytest.mark.parametrize(
    ("at_step", "minutes"),
    [
        ("Saw top", 1 + 100 + 2 + 16),
        ("sand top", 2 + 4 + 8 + 16),
        ("Sand top, Turn legs", 2 + 8 + 16),
        ("Join", 16),
    ],
)
def test_the_steps_that_feed_at_step_are_done_and_their_lags_over(at_step, minutes):
    assert makespan(tables(routings=TABLE, order={"at_step": at_step})) == minutes


def test_at_step_leaves_other_orders_and_the_steps_own_release_alone():
    routings = [*TABLE[:4], {**TABLE[4], "release": 30}]
    source = tables(routings=routings, order={"at_step": "Join", "release": 5, "customer": "Ng"})
    source["orders"].append({"order": "B", "product": "P"})
    begun, whole = read_plant(source).orders
    assert [(step.step, step.release, step.after) for step in begun.operations] == [
        ("Join", 35, ())
    ]
    assert len(whole.operations) == len(TABLE)
    assert (begun.customer, whole.customer) == ("Ng", None)


@pytest.mark.parametrize(
    ("at_step", "expected"),
    [("Joint", "Did you mean 'Join'?"), ("Saw top, Join", "step Saw top feeds another step")],
)
def test_a_bad_at_step(at_step, expected):
    problem = problem_of(tables(routings=TABLE, order={"at_step": at_step}))
    assert "column at_step" in problem
    assert expected in problem


def test_a_hold_delays_one_step_of_one_order_and_the_latest_counts():
    holds = [
        {"order": "A", "step": "Join", "until": until} for until in ("2027-03-03 10:00", "1 h")
    ]
    source = tables(routings=TABLE, holds=holds)
    source["orders"].append({"order": "B", "product": "P"})
    assert end(source) == "2027-03-03 10:16"


def test_a_hold_on_an_unknown_step_is_refused():
    holds = [{"order": "A", "step": "Glue", "until": 5}]
    assert "column step: there is no step of order A" in problem_of(tables(holds=holds))


@pytest.mark.parametrize(("table", "row"), [("holds", {"until": 500}), ("fixed", {"machine": "M"})])
def test_a_row_about_a_step_that_is_done_gets_a_note(table, row):
    rows = {table: [{"order": "A", "step": "Saw top", **row}]}
    plant = read_plant(tables(routings=TABLE, order={"at_step": "Join"}, **rows))
    assert any("order A is past step Saw top" in note for note in plant.notes)
    assert makespan(plant) == 16


def in_lots(order=(), **others):
    """Return 25 units in lots of 10. Moulding makes 4 at a time."""
    return tables(
        machines=[{"machine": "M"}, {"machine": "N"}],
        routings=[
            {"product": "P", "step": "Mould", "machine": "*", "time_per_unit": 5, "per_cycle": 4},
            {"product": "P", "step": "Pack", "machine": "N", "time": 2, "time_per_unit": 1},
        ],
        order={"quantity": 25, "lot_size": 10, **dict(order)},
        **others,
    )


def test_each_lot_has_its_own_steps_with_the_whole_fixed_time():
    [order] = read_plant(in_lots()).orders
    assert [(work.lot, work.after, work.options[0].time) for work in order.operations] == [
        *((1, (), 15), (1, (0,), 12)),
        *((2, (), 15), (2, (2,), 12)),
        *((3, (), 10), (3, (4,), 7)),
    ]
    assert [order.quantity_of(lot) for lot in (1, 2, 3, None)] == [10, 10, 5, 25]


@pytest.mark.parametrize(
    ("quantity", "lot_size", "lots"), [(2.1, 0.3, 7), (10, 10, None), (0, 5, None)]
)
def test_an_order_is_split_only_as_far_as_it_must_be(quantity, lot_size, lots):
    plant = read_plant(in_lots({"quantity": quantity, "lot_size": lot_size}))
    assert plant.operations[-1].lot == lots


def test_a_hold_and_an_at_step_apply_to_every_lot():
    holds = [{"order": "A", "step": "Pack", "until": 90}]
    plant = read_plant(in_lots({"at_step": "Pack"}, holds=holds))
    assert [(work.step, work.release) for work in plant.operations] == [("Pack", 90)] * 3


def test_a_fixed_machine_is_for_every_lot_and_a_fixed_start_for_the_first():
    plant = read_plant(in_lots(fixed=[{"order": "A", "step": "Mould", "machine": "M", "start": 7}]))
    moulding = plant.operations[::2]
    assert [[option.machine for option in work.options] for work in moulding] == [[0]] * 3
    assert [work.fixed_start for work in moulding] == [7, None, None]
