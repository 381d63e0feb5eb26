"""From raw cells to rows."""

import pytest

from shoptwin import InputError, read_plant
from tests.scenarios.files.samples import TABLES, respelt, save, small_plant


def test_a_column_of_ones_own_may_be_headed_unreadable(tmp_path):
    orders = [["order", "product", "unreadable"], ["A", "Desk", "label"], ["B", "Desk", ""]]
    plant = read_plant(save(tmp_path, {**TABLES, "orders": orders}))
    assert [order.name for order in plant.orders] == ["A", "B"]


def test_an_excel_error_that_was_saved_as_a_name_is_noted(tmp_path):
    plant = read_plant(save(tmp_path, respelt({"0042": "#N/A"})))
    assert "orders.csv, row 2, column order: #N/A is an error from Excel" in "\n".join(plant.notes)


def test_a_doubtful_value_of_an_event_is_noted():
    event = {"time": 5, "event": "due", "target": "A", "value": "2027-03-02 12:00+01:00"}
    plant = read_plant(small_plant(settings={"start": "2027-03-01"}, events=[event]))
    (note,) = plant.notes
    assert note.startswith("events, row 1, column value: 2027-03-02 12:00+01:00 has an offset")


@pytest.mark.parametrize("every", ["1 month", "weekly"])
@pytest.mark.parametrize(
    ("table", "row"),
    [
        ("shifts", {"calendar": "Days", "days": "2027-03-01", "from": "06:00", "to": "14:00"}),
        ("downtime", {"machine": "Saw", "start": "2027-03-01", "end": "2027-03-15"}),
    ],
)
def test_an_unreadable_period_is_one_fault(every, table, row):
    rows = [{**row, "every": every, "until": "2027-12-31"}]
    with pytest.raises(InputError) as raised:
        read_plant(small_plant(settings={"start": "2027-03-01"}, **{table: rows}))
    (problem,) = raised.value.problems
    assert problem.startswith(f"{table}, row 1, column every:")
