"""The setting `headings`."""

import pytest

from shoptwin import convert, read_plan, read_plant, read_state
from tests.scenarios.files.samples import errors, small_plant, with_cells

GERMAN = "Auftrag = order; orders.Termin = due; Menge = quantity; Beginn = start"
ORDERS = [{"Auftrag": "A", "product": "P", "Menge": 4, "Termin (h)": 2}]


def test_the_setting_holds_for_orders_plans_and_actuals_and_in_a_copy(tmp_path):
    convert(small_plant(orders=ORDERS, settings={"headings": GERMAN}), tmp_path / "copy")
    plant = read_plant(tmp_path / "copy", new_orders=[ORDERS[0] | {"Auftrag": "B"}])
    orders = [(order.name, order.quantity, plant.clock.time(order.due)) for order in plant.orders]
    assert orders == [("A", 4, 120), ("B", 4, 120)]
    rows = [{"Auftrag": "A", "step": 1, "machine": "Saw", "Beginn": 3, "end": 21}]
    assert read_plan(rows, plant).rows[0].start == 3
    assert read_state(plant, rows, 30).work[0].start == 3


def test_the_setting_may_take_several_rows_and_ignore_a_heading():
    settings = [
        {"key": "headings", "value": "Start Date = ignore"},
        {"key": "headings", "value": "Prio = weight"},
    ]
    tables = with_cells(small_plant(settings=settings), "orders", {"Start Date": 50, "Prio": 3})
    plant = read_plant(tables)
    assert (plant.orders[0].release, plant.orders[0].weight, plant.notes) == (0, 3, ())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Auftrag", "is not a heading and its column"),
        ("A = order, B = due", "is not a heading and its column"),
        ("Auftrag = ordre", "Did you mean 'order'?"),
        ("machines.Termin = due", "there is no column 'due' for 'Termin'"),
        ("T = due; T = release", "two meanings in orders"),
        ("time = time_per_unit", "is itself a column's name"),
    ],
)
def test_a_bad_setting_is_refused(text, expected):
    assert expected in errors(small_plant(settings={"headings": text}))


@pytest.mark.parametrize(
    ("table", "heading", "column"),
    [
        ("machines", "efficiency", "speed"),
        ("routings", "batch_size", "per_cycle"),
        ("orders", "Priority", "weight"),
    ],
)
def test_a_heading_of_doubtful_meaning_is_ignored_with_a_hint(table, heading, column):
    (note,) = read_plant(with_cells(small_plant(), table, {heading: 2})).notes
    assert f"'{heading}' is ignored" in note
    assert note.endswith(f"call it '{column}'.")


def test_an_error_names_the_column_that_was_ignored_for_its_unit():
    routings = [{"product": "P", "step": 1, "machine": "Saw", "Time per unit (min/100 pcs)": 60}]
    assert "Its unit does not fit 'time_per_unit'" in errors(small_plant(routings=routings))


def test_a_setting_the_wrong_way_round_is_turned_for_the_user():
    plant = small_plant(settings={"headings": "order = Auftrag"})
    assert "Write: Auftrag = order" in errors(plant)
