"""Holidays, rotating shifts and repeating stops, with ends that are worked out by hand."""

from datetime import date, datetime, timedelta
from random import Random

import pytest

from optimizer.model.working_time import WorkingTime
from shoptwin import Builder, read_plant, simulate, solve
from tests.optimizer.building.samples import DAYS, end, makespan, reading, tables

ROTA = {
    "calendar": "Rota",
    "days": "2027-03-01 - 2027-03-04",
    "from": "06:00",
    "to": "18:00",
    "every": "8 days",
}
CLEANING = {"machine": "M", "start": "2027-03-01 10:00", "end": "2027-03-01 12:00", "every": "1 d"}


def on_days(time, start="2027-03-01 08:00", shifts=(DAYS,), **others):
    machine = {"calendar": shifts[0]["calendar"]}
    return tables(start, machine=machine, step={"time": time}, shifts=list(shifts), **others)


def test_holidays_include_their_last_day():
    holidays = [{"from": "2027-05-03", "to": "2027-05-04"}]
    assert end(on_days("4 h", "2027-05-03 08:00", holidays=holidays)) == "2027-05-05 12:00"


@pytest.mark.parametrize(
    ("calendar", "expected"), [(None, "2027-03-03 08:00"), ("Days", "2027-03-02 08:00")]
)
def test_only_a_holiday_of_the_whole_plant_closes_a_machine_with_no_calendar(calendar, expected):
    holidays = [{"from": "2027-03-02", "calendar": calendar}]
    assert end(tables(step={"time": "24 h"}, shifts=[DAYS], holidays=holidays)) == expected


def test_a_holiday_closes_a_calendar_that_is_otherwise_always_open():
    always = {"calendar": "Always", "days": "Mon-Sun", "from": "00:00", "to": "24:00"}
    holidays = [{"from": "2027-03-02", "calendar": "always"}]
    assert end(on_days("24 h", shifts=[always], holidays=holidays)) == "2027-03-03 08:00"


def test_a_night_shift_stops_for_a_holiday_from_midnight_to_midnight():
    nights = {**DAYS, "from": "22:00", "to": "06:00"}
    # Two hours on Monday night, and the third from the midnight that ends Tuesday.
    source = on_days("3 h", shifts=[nights], holidays=[{"from": "2027-03-02"}])
    assert end(source) == "2027-03-03 01:00"


def test_overtime_on_a_holiday_is_not_worked_and_gets_a_note():
    overtime = {**DAYS, "days": "2027-03-02"}
    source = on_days("9 h", shifts=[DAYS, overtime], holidays=[{"from": "2027-03-02"}])
    assert end(source) == "2027-03-03 09:00"
    assert any("2027-03-02 is a holiday" in note for note in read_plant(source).notes)


@pytest.mark.parametrize(
    "closed",
    [
        {"holidays": [{"from": "2027-03-08"}]},
        {"holidays": [{"from": "2027-03-08", "calendar": "Days"}]},
        {"downtime": [{"machine": "*, fitters", "start": "2027-03-08", "end": "2027-03-09"}]},
        {
            "downtime": [
                {"machine": "Fitters", "start": "2027-02-01", "end": "2027-02-02", "every": "1 w"}
            ]
        },
    ],
)
def test_a_crew_does_not_repair_on_its_day_off(closed):
    # The machine fails on Friday at 15:00 with an hour to go, and two hours of repair are left.
    source = on_days(
        "8 h",
        "2027-03-05 08:00",
        crews=[{"crew": "Fitters", "size": 1, "calendar": "Days"}],
        failures=[{"machine": "M", "time_between": "7 h", "repair": "3 h", "crew": "Fitters"}],
        **closed,
    )
    plant = read_plant(source)
    simulated = simulate(plant, iterations=10).measures["makespan"].mean
    assert reading(plant, simulated) == "2027-03-09 11:00"


def test_a_day_that_stops_all_machines_but_no_crew_gets_a_note():
    def notes(names, until):
        stop = {"machine": names, "start": "2027-03-08 00:00", "end": until}
        source = tables(crews=[{"crew": "Fitters", "size": 1}], downtime=[stop])
        return [note for note in read_plant(source).notes if "the crews work on" in note]

    assert notes("*", "2027-03-09 00:00")
    assert not notes("*", "2027-03-08 02:00")
    assert not notes("*, Fitters", "2027-03-09 00:00")


@pytest.mark.parametrize(
    ("hours", "expected"),
    [
        (30, "2027-03-03 12:00"),
        (49, "2027-03-09 07:00"),
        # Twenty rounds of 48 hours take 160 days, and lead into summer time.
        (20 * 48 + 1, "2027-08-08 07:00"),
    ],
)
def test_four_days_on_and_four_days_off(hours, expected):
    assert end(on_days(f"{hours} h", "2027-03-01 00:00", [ROTA])) == expected


def test_a_rota_that_began_years_ago_keeps_its_rhythm():
    first = date(2027, 3, 3) - timedelta(days=8 * 500)
    assert end(on_days("1 h", shifts=[{**ROTA, "days": str(first)}])) == "2027-03-03 07:00"


def test_until_is_the_last_day_on_which_a_shift_comes():
    later = {**ROTA, "days": "2027-04-01", "every": None}
    shifts = [{**ROTA, "until": "2027-03-09"}, later]
    assert end(on_days("60 h", "2027-03-01 00:00", shifts)) == "2027-03-09 18:00"
    assert end(on_days("61 h", "2027-03-01 00:00", shifts)) == "2027-04-01 07:00"


@pytest.mark.parametrize(
    ("until", "expected"), [("2027-03-02", "2027-03-02 17:00"), ("2026-12-31", "2027-03-03 10:00")]
)
def test_until_also_ends_weekly_hours(until, expected):
    longer = {**DAYS, "to": "17:00", "until": until}
    assert end(on_days("18 h", shifts=[DAYS, longer])) == expected


@pytest.mark.parametrize(
    ("until", "expected"),
    [(None, "2027-03-03 14:00"), ("2027-03-02", "2027-03-03 12:00")],
)
def test_a_daily_stop_on_a_machine_with_no_calendar(until, expected):
    source = tables(step={"time": "48 h"}, downtime=[{**CLEANING, "until": until}])
    assert end(source) == expected


def test_a_stop_keeps_its_time_of_day_across_daylight_saving():
    # The clocks go forward on 28 March.
    source = tables("2027-03-27 12:00", step={"time": "22 h"}, downtime=[CLEANING])
    assert end(source) == "2027-03-28 13:00"


def test_a_stop_repeats_for_as_long_as_the_work_takes():
    source = tables("2027-03-01 12:00", step={"time": f"{22 * 100} h"}, downtime=[CLEANING])
    # An hour is lost to summer time.
    assert end(source) == "2027-06-09 13:00"


def test_a_stop_still_applies_to_a_shift_on_a_distant_date():
    distant = {**DAYS, "days": "2029-03-01"}
    assert end(on_days("3 h", shifts=[distant], downtime=[CLEANING])) == "2029-03-01 13:00"


def test_a_stop_repeats_in_a_plant_with_no_dates():
    builder = Builder(time_unit="hours")
    builder.add_machine("M")
    builder.add_step("P", 1, "M", 10)
    builder.add_order("A", "P")
    builder.add_downtime("M", 3, 3.5, every=4, until=7)
    assert makespan(builder.build()) == 11


def test_cp_sat_may_wait_a_whole_period_for_the_best_hour():
    # Only every 30th day is long enough for the work in one go, and the first is over by then.
    short = {**ROTA, "days": "2027-03-01", "to": "12:00", "every": "1 day"}
    long = {**ROTA, "days": "2027-02-28", "every": "30 days"}
    plant = read_plant(on_days("7 h", shifts=[short, long]))
    proven = solve(plant.with_objective("total_time_in_shop"), method="cp-sat", threads=1)
    assert proven.objective == 7 * 60


def _with_repeats(seed, the_long_way):
    """Return a plant with random repeats. The long way lists each date for over half a year."""
    random = Random(seed)
    start = datetime(2027, random.choice((3, 10)), random.randint(1, 25), random.randint(0, 23))
    builder = Builder(start=start, timezone="Europe/Berlin", resolution=1)
    builder.add_machine("A", calendar="Rota")
    builder.add_machine("B")
    for machine in "AB":
        builder.add_step("P", machine, machine, time_per_unit=random.randint(60, 600))
    for number in range(3):
        builder.add_order(f"O{number}", "P", random.randint(1, 4))
    last_day = start.date() + timedelta(days=200)
    for number in range(random.randint(1, 3)):
        day = start.date() + timedelta(days=random.randint(-20, 5))
        every = timedelta(days=random.randint(1, 9))
        begins = random.randint(0, 23)
        hours = (f"{begins}:00", f"{(begins + random.randint(10, 20)) % 24}:30")
        until = day + timedelta(days=random.randint(0, 40)) if number else None
        if not the_long_way:
            builder.add_shift("Rota", day, *hours, every=every, until=until)
        while the_long_way and day <= (until or last_day):
            builder.add_shift("Rota", day, *hours)
            day += every
    for machine in ("*", random.choice("AB")):
        begins = start + timedelta(minutes=random.randint(-9000, 9000))
        length = timedelta(minutes=random.randint(10, 180))
        every = timedelta(hours=random.choice((13, 24, 25, 168, 240)))
        until = random.choice((None, begins.date() + timedelta(days=random.randint(0, 30))))
        if not the_long_way:
            builder.add_downtime(machine, begins, begins + length, every=every, until=until)
        while the_long_way and begins.date() <= (until or last_day):
            builder.add_downtime(machine, begins, begins + length)
            begins += every
    first = start.date() + timedelta(days=random.randint(-1, 6))
    last = first + timedelta(days=random.randint(0, 3))
    if the_long_way:
        midnights = (datetime(*day.timetuple()[:3]) for day in (first, last + timedelta(days=1)))
        builder.add_downtime("*", *midnights)
    else:
        builder.add_holiday(first, last)
    return builder.build()


@pytest.mark.parametrize("seed", range(24))
def test_repeats_and_holidays_equal_the_plant_written_the_long_way(seed):
    short = _with_repeats(seed, the_long_way=False)
    long = _with_repeats(seed, the_long_way=True)
    hours_apart = range(0, 190 * 24 * 60, 7 * 60 + 1)
    for one, other in zip(short.machines, long.machines, strict=True):
        worked = list(map(WorkingTime(one.calendar).worked, hours_apart))
        assert worked == list(map(WorkingTime(other.calendar).worked, hours_apart))
    if seed % 3 == 0:
        assert makespan(short) == solve(long, iterations=300, threads=1).objective
