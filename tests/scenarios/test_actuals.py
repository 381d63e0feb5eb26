"""Reading the floor's state from its actuals."""

import pytest

from shoptwin import InputError, InputWarning, read_plant, read_state
from tests.plants import line
from tests.twin.actuals import state_from


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        ("O1,1,M1,,0,5\nO9,1,M1,,5,6", "row 3, column order"),
        ("O1,1,M2,,0,5", "row 2, column machine"),
        ("O1,1,M1,,4,3", "row 2, column end: it is before the start"),
        ("O1,1,M1,,4,30", "row 2, column end: it is after now"),
        ("O1,1,M1,,,5", "row 2, column start"),
        (
            "O1,1,M1,,0,5\nO2,1,M1,,4,9",
            "row 3, column start: M1 was still working on order O1 step 1 \\(row 2\\)",
        ),
        ("O1,1,M1,,0,\nO2,1,M1,,8,", "row 3, column start"),
        ("O1,1,M1,,0,5\nO1,1,M1,,6,9", "row 3: this row and row 2"),
        ("O1,2,M2,,6,9", "row 2, column step: order O1 step 1 comes first"),
        ("O1,1,M1,,0,5\nO1,2,M2,,3,9", "row 3, column start: it is before the end"),
        ("O1,1,M1,,0,,-1", "row 2, column remaining"),
        ("O1,1,M1,,0,,,50%", "row 2, column quantity_done: it is a percentage"),
        ("O1,1,M1,,0,,,7", "row 2, column quantity_done"),
    ],
)
def test_impossible_actuals_are_refused_by_row(rows, complaint, tmp_path):
    with pytest.raises(InputError, match=complaint):
        state_from(line((5, 5), (5, 5)), rows, 20, tmp_path)


def kiln(**tables):
    return read_plant(
        {
            "settings": {"start": "2027-03-01 08:00", "time_unit": "hours"},
            "machines": [{"machine": "Kiln"}],
            "routings": [{"product": "P", "step": 1, "machine": "Kiln", "time": 48}],
            "orders": [{"order": "A", "product": "P", "quantity": 100}],
            **tables,
        }
    )


SINCE_YESTERDAY = {"order": "A", "step": 1, "machine": "Kiln", "start": "2027-02-28 08:00"}


def test_work_from_before_the_start_counts_on_a_machine_that_is_always_open():
    assert read_state(kiln(), [SINCE_YESTERDAY], 2).work[0].remaining == 48 - 24 - 2


def test_work_from_before_the_start_gets_a_note_on_a_machine_with_shifts():
    plant = kiln(
        machines=[{"machine": "Kiln", "calendar": "Days"}],
        shifts=[{"calendar": "Days", "days": "Mon-Fri", "from": "08:00", "to": "16:00"}],
    )
    with pytest.warns(InputWarning, match="before the plant's start is not counted"):
        read_state(plant, [SINCE_YESTERDAY], 2)


def test_an_end_with_only_a_part_of_the_quantity_gets_a_note():
    with pytest.warns(InputWarning, match="25% of the order"):
        read_state(kiln(), [{**SINCE_YESTERDAY, "end": 1, "quantity_done": 25}], 2)


def test_a_due_date_from_during_the_final_lag_gets_a_note():
    plant = kiln(routings=[{"product": "P", "step": 1, "machine": "Kiln", "time": 4, "lag": 48}])
    actuals = [{"order": "A", "step": 1, "machine": "Kiln", "start": 0, "end": 4}]
    news = {"event": "due", "target": "A", "value": 30}
    assert read_state(plant, actuals, 10, [{**news, "time": 3}]).due == {"A": 30}
    with pytest.warns(InputWarning, match="due date of order A at .*14:00 has no effect.*ended"):
        assert read_state(plant, actuals, 10, [{**news, "time": 6}]).due == {}


def test_news_of_an_order_that_is_not_known_yet_gets_a_note():
    plant = kiln(orders=[{"order": "A", "product": "P", "release": 20, "known_at": 20}])
    with pytest.warns(InputWarning, match="cancellation of order A .* known_at is after now"):
        read_state(plant, None, 10, [{"time": 6, "event": "cancel", "target": "A"}])
