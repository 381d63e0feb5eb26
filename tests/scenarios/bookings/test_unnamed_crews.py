"""Actuals that name no crew, or one that cannot do the step."""

import pytest

from optimizer.plan import PlanRow
from shoptwin import InputWarning, Plan, read_plant, read_state

pytestmark = pytest.mark.filterwarnings("error")

# Ann works from minute 0 to 120, and Bob from 60 to 300.
PLANT = {
    "machines": [{"machine": "Saw", "count": 2}],
    "routings": [
        {"product": "P", "step": "Cut", "machine": "Saw", "time": 40, "crew": "Ann"},
        {"product": "P", "step": "Cut", "machine": "Saw", "time": 100, "crew": "Bob"},
    ],
    "orders": [{"order": "A", "product": "P"}, {"order": "B", "product": "P"}],
    "crews": [
        {"crew": "Ann", "size": 1, "calendar": "Early"},
        {"crew": "Bob", "size": 1, "calendar": "Late"},
        {"crew": "Cy", "size": 1},
    ],
    "shifts": [
        {"calendar": "Early", "days": "Mon-Fri", "from": "00:00", "to": "02:00"},
        {"calendar": "Late", "days": "Mon-Fri", "from": "01:00", "to": "05:00"},
    ],
}
CUT = {"order": "A", "step": "Cut", "machine": "Saw 1"}


def after_ten_minutes(start, others=(), plan=None, **cells):
    rows = [CUT | {"start": start} | cells, *others]
    work = read_state(read_plant(PLANT), rows, start + 10, plan=plan).work
    return next((row.crew, row.remaining) for row in work if row.order == "A")


def planned_for(crew):
    return Plan([PlanRow("A", "Cut", "Saw 1", 70, 70, 170, crew=crew)])


def test_it_is_the_crew_on_shift_whatever_the_plan_says():
    assert after_ten_minutes(150) == ("Bob", 90)
    assert after_ten_minutes(10, plan=planned_for("Bob")) == ("Ann", 30)


def test_it_is_not_a_crew_that_was_busy():
    other = CUT | {"order": "B", "machine": "Saw 2", "start": 65, "crew": "Ann"}
    assert after_ten_minutes(70, [other]) == ("Bob", 90)


def test_the_plan_decides_between_crews_that_were_there():
    assert after_ten_minutes(70, plan=planned_for("Bob")) == ("Bob", 90)


def test_a_guess_gets_a_note():
    with pytest.warns(InputWarning, match="may be run by Ann or Bob. It is timed with Ann"):
        assert after_ten_minutes(70) == ("Ann", 30)


def test_a_start_in_nobodys_hours_gets_a_note():
    with pytest.warns(InputWarning, match="outside the hours"):
        after_ten_minutes(400)


def test_a_crew_that_cannot_do_the_step_gets_a_note():
    with pytest.warns(InputWarning, match="takes Ann or Bob, not Cy. It is timed with Bob"):
        assert after_ten_minutes(150, crew="Cy") == ("Bob", 90)
