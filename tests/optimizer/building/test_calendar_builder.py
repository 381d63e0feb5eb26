"""Rows of shifts, downtime and holidays that are refused, each with one message."""

from datetime import date, datetime

import pytest

from shoptwin import Builder, InputError
from tests.optimizer.building.samples import DAYS, problem_of, tables
from tests.plants import one_machine

STOP = {"machine": "M", "start": "2027-03-02 10:00", "end": "2027-03-02 12:00"}
DATED = {**DAYS, "days": "2027-03-02"}


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ({**DAYS, "days": "Someday"}, "column days: cannot read"),
        ({**DAYS, "from": "closed"}, "under holidays or downtime"),
        ({**DAYS, "to": None}, "under holidays or downtime"),
        ({**DAYS, "every": "2 weeks"}, "column every: weekdays come every week"),
        ({**DATED, "every": 8}, "column every: shifts repeat after whole days"),
        ({**DATED, "every": "36 h"}, "column every: shifts repeat after whole days"),
        ({**DATED, "until": "2027-04-01"}, "column every: with an until"),
        ({**DATED, "every": "2 d", "until": "2027-03-01"}, "column until: it is before"),
    ],
)
def test_a_bad_shift_is_not_also_an_unknown_calendar(row, expected):
    assert expected in problem_of(tables(machine={"calendar": "Days"}, shifts=[row]))


def test_nor_is_it_from_python():
    builder = one_machine(1, calendar="Days")
    builder.add_shift("Days", "Someday", "08:00", "16:00")
    with pytest.raises(InputError) as caught:
        builder.build()
    assert len(caught.value.problems) == 1


@pytest.mark.parametrize(
    ("table", "row", "expected"),
    [
        ("downtime", {**STOP, "start": "2027-03-02", "end": "2027-03-02"}, "end it on 2027-03-03"),
        ("downtime", {**STOP, "every": 7}, "column every: it must be longer than the stop"),
        ("downtime", {**STOP, "every": "2 h"}, "column every: it must be longer than the stop"),
        ("downtime", {**STOP, "until": "2027-04-01"}, "column every: with an until"),
        ("downtime", {**STOP, "machine": "Nobody"}, "there is no machine or stage 'Nobody'"),
        ("holidays", {"from": "2027-03-02", "to": "2027-03-01"}, "column to: the last day"),
        ("holidays", {"from": "2027-03-02", "calendar": "Nights"}, "column calendar: there is no"),
    ],
)
def test_bad_stops_and_holidays(table, row, expected):
    assert expected in problem_of(tables(**{table: [row]}))


def test_a_misspelt_crew_in_downtime():
    source = tables(
        crews=[{"crew": "Fitters", "size": 1}], downtime=[{**STOP, "machine": "Fiters"}]
    )
    assert "no machine, stage or crew 'Fiters'. Did you mean 'fitters'?" in problem_of(source)


def test_a_holiday_needs_a_start():
    assert "Add the setting start" in problem_of(tables(None, holidays=[{"from": "2027-03-02"}]))


def _midnight(day):
    return datetime(day.year, day.month, day.day)


DAY = date(2027, 3, 2)
WITH_A_DATE = {
    "orders, row 2, column due": lambda builder, day: builder.add_order("X", "P1", due=day),
    "orders, row 2, column release": lambda builder, day: builder.add_order(
        "X", "P1", release=_midnight(day)
    ),
    "events, row 1, column value": lambda builder, day: builder.add_event(1, "due", "O1", day),
    "holds, row 1, column until": lambda builder, day: builder.add_hold("O1", 1, day),
    "holidays, row 1, column to": lambda builder, day: builder.add_holiday(DAY, day),
    "shifts, row 1, column days": lambda builder, day: builder.add_shift("C", day, "22", "6"),
    "shifts, row 1, column until": lambda builder, day: builder.add_shift(
        "C", "Mon", "22", "6", until=day
    ),
    "downtime, row 1, column end": lambda builder, day: builder.add_downtime(
        "M", 1, _midnight(day)
    ),
}


@pytest.mark.parametrize("day", [date.min, date.max])
@pytest.mark.parametrize("place", WITH_A_DATE)
@pytest.mark.parametrize("unit", ["minutes", "days"])
def test_a_date_at_the_edge_of_the_calendar_is_refused_by_row(unit, place, day):
    builder = one_machine(1, start=datetime(2027, 3, 1), timezone="Asia/Tokyo", time_unit=unit)
    WITH_A_DATE[place](builder, day)
    with pytest.raises(InputError) as caught:
        builder.build()
    (problem,) = caught.value.problems
    assert problem.startswith(f"{place}: {day} is too far")


@pytest.mark.parametrize("start", [datetime.min, datetime.max])
def test_so_is_such_a_start(start):
    with pytest.raises(InputError, match="start: the year"):
        Builder(start=start, timezone="Asia/Tokyo")
