"""A maximum wait is refused if the hours never allow it, and only then."""

import pytest

from shoptwin import InputError, read_plant

LATE = {"calendar": "Late", "days": "Mon-Fri", "from": "14:00", "to": "22:00"}
NIGHT = {"calendar": "Night", "days": "Mon-Fri", "from": "23:00", "to": "05:00"}
MOULD = {"product": "P", "step": "Mould", "machine": "Press", "time": 60, "max_wait": 30}
TRIM = {"product": "P", "step": "Trim", "machine": "Bench", "time": 10, "crew": "Ann"}


def plant(routings=(MOULD, TRIM), shifts=(LATE, NIGHT), order=(), **settings):
    return {
        "settings": {"start": "2027-03-01 00:00", **settings},
        "machines": [{"machine": "Press", "calendar": "Late"}, {"machine": "Bench"}],
        "crews": [{"crew": "Ann", "size": 1, "calendar": "Night"}, {"crew": "Bob", "size": 1}],
        "shifts": list(shifts),
        "routings": list(routings),
        "orders": [{"order": "A", "product": "P", **dict(order)}],
    }


def test_the_error_names_the_row_and_the_hours():
    with pytest.raises(InputError) as caught:
        read_plant(plant([{**MOULD, "max_wait": 59}, TRIM]))
    (problem,) = caught.value.problems
    assert problem.startswith("routings, row 1, column max_wait: it is 59 min, but")
    assert "22:00 and Bench with Ann opens at" in problem
    assert "23:00, which is 60 min later" in problem


def test_hours_that_meet_only_during_the_lag_are_refused():
    early = {**NIGHT, "from": "13:00", "to": "14:10"}
    with pytest.raises(InputError, match="column max_wait"):
        read_plant(plant([{**MOULD, "lag": 20}, TRIM], [LATE, early]))


POSSIBLE = {
    "a wait as long as the gap": plant([{**MOULD, "max_wait": 60}, TRIM]),
    "another crew": plant([MOULD, TRIM, {**TRIM, "crew": "Bob"}]),
    "another machine": plant([MOULD, {**MOULD, "machine": "Bench"}, TRIM]),
    "an overlap": plant([{**MOULD, "overlap": 0.5}, TRIM]),
    "a successor of no time": plant([MOULD, {**TRIM, "time": 0}]),
    "an order that is past the step": plant(order={"at_step": "Trim"}),
    "one late shift in three years": plant(
        shifts=[LATE, NIGHT, {**LATE, "days": "2030-03-04", "to": "22:30"}]
    ),
    "a night that is an hour short": plant(
        [{**MOULD, "max_wait": 300}, TRIM],
        [{**LATE, "days": "Sat"}, {**NIGHT, "days": "Sun", "from": "04:00"}],
        timezone="Europe/Berlin",
    ),
}


@pytest.mark.parametrize("case", POSSIBLE)
def test_a_plant_that_has_a_plan_is_accepted(case):
    assert read_plant(POSSIBLE[case]).operations
