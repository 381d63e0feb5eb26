"""Notes on a plan and on actuals reach the user."""

import pytest

from scenarios.files.notes import InputWarning, collected_notes
from shoptwin import read_plan, read_plant, read_state
from tests.scenarios.files.samples import small_plant

ROWS = [{"order": "A", "step": 1, "machine": "Saw", "start": 0, "end": 18, "Scrap": 1}]


def test_an_ignored_column_is_a_warning():
    plant = read_plant(small_plant())
    with pytest.warns(InputWarning, match="plan: the column 'Scrap' is ignored"):
        read_plan(ROWS, plant)
    with pytest.warns(InputWarning, match="actuals: the column 'Scrap' is ignored"):
        read_state(plant, ROWS, 20)


@pytest.mark.filterwarnings("error")
def test_collected_notes_are_no_warnings():
    with collected_notes() as notes:
        read_plan(ROWS, read_plant(small_plant()))
    assert notes == ["plan: the column 'Scrap' is ignored."]
