"""Rows for a step that an order's `at_step` has dropped."""

import pytest

from scenarios.files.notes import InputWarning
from shoptwin import InputError, read_plan, read_plant, read_state
from tests.scenarios.files.samples import small_plant

ROUTINGS = [{"product": "P", "step": step, "machine": "Saw", "time": 5} for step in (1, 2)]
ROWS = [{"order": "A", "step": 1, "machine": "Saw", "start": 0, "end": 5}]


@pytest.mark.parametrize(
    ("others", "expected"),
    [
        ([{"order": "B", "product": "P"}], "by its at_step, order A is past step '1'"),
        ([], "If the order's at_step is past that step"),
    ],
)
def test_the_message_names_the_at_step(others, expected):
    orders = [{"order": "A", "product": "P", "at_step": 2}, *others]
    plant = read_plant(small_plant(routings=ROUTINGS, orders=orders))
    with pytest.raises(InputError, match=expected):
        read_state(plant, ROWS, 10)
    with pytest.warns(InputWarning, match=expected):
        read_plan(ROWS, plant)
