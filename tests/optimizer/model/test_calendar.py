from datetime import datetime

import pytest

from scenarios.generators import generate
from shoptwin import (
    read_plant,
    solve,
)
from tests.plants import one_machine


def only_row(builder):
    (row,) = solve(builder.build(), iterations=0).plan
    return row.start, row.end


def test_work_pauses_for_a_break():
    builder = one_machine(6)
    builder.add_downtime("M", 4, 5)
    assert only_row(builder) == (0, 7)


def test_work_waits_for_the_first_shift_and_pauses_overnight():
    builder = one_machine(8, calendar="Days", time_unit="hours")
    builder.add_shift("Days", "Mon-Fri", "08:00", "15:00")
    assert only_row(builder) == (8, 24 + 9)


@pytest.mark.parametrize(
    ("saturday", "hours"), [(datetime(2027, 3, 27), 7), (datetime(2027, 10, 30), 9)]
)
def test_night_shift_across_a_daylight_saving_change(saturday, hours):
    def end(work):
        builder = one_machine(
            work, calendar="Night", time_unit="hours", start=saturday, timezone="Europe/Berlin"
        )
        builder.add_shift("Night", "Sat", "22:00", "06:00")
        return only_row(builder)[1]

    assert end(hours) == 22 + hours
    assert end(hours + 1) > 7 * 24


def test_an_always_open_calendar_gives_the_same_plan_as_none():
    tables = generate("gravdal", 8, 1)
    plain = solve(read_plant(tables), iterations=500).plan
    tables["machines"] = [{**row, "calendar": "All"} for row in tables["machines"]]
    tables["shifts"] = [
        {"calendar": "All", "days": "Mon-Sun", "from": a, "to": b}
        for a, b in (("06:00", "18:00"), ("18:00", "06:00"))
    ]
    assert solve(read_plant(tables), iterations=500).plan == plain


def test_calendars_are_unrolled_for_as_long_as_the_work_takes():
    builder = one_machine(100, calendar="Rare", time_unit="hours")
    builder.add_shift("Rare", "Mon", "00:00", "01:00")
    assert only_row(builder) == (0, 99 * 168 + 1)
