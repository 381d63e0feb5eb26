"""Shifts and stops that do not do what they seem to."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from optimizer.building.shifts import parse_days, parse_time_of_day
from optimizer.errors import Place
from optimizer.model.calendar import DAY_SECONDS, WEEK_SECONDS, Window, merge
from optimizer.model.names import fold
from scenarios.files.reading import PlantTables
from scenarios.files.tables import Row, Table
from scenarios.review.wording import Finding
from twin.plant import Plant


class _Hours(NamedTuple):
    """A row of `shifts`, in seconds of the wall clock from a Monday at 00:00."""

    place: Place
    weekly: list[Window]
    dated: list[Window]


def whole_day_shifts(tables: PlantTables) -> Iterator[Finding]:
    """Yield the shifts from one time to the same, in a calendar that also has shorter ones."""
    shifts = tables.tables.get("shifts", Table())
    with_shorter = {fold(row["calendar"]) for row in shifts.rows if not _lasts_all_day(row)}
    for place, row in shifts:
        if _lasts_all_day(row) and fold(row["calendar"]) in with_shorter:
            text = (
                "a shift that ends when it begins is open for 24 hours. If these days are closed, "
                "remove the row. To close a date, list it under holidays."
            )
            yield place, "to", text


def _lasts_all_day(row: Row) -> bool:
    return parse_time_of_day(row["from"]) == parse_time_of_day(row["to"])


def shifts_that_add_nothing(tables: PlantTables) -> Iterator[Finding]:
    """Yield the rows whose hours are open anyway, as when a short day is listed beside the week."""
    calendars: dict[str, list[_Hours]] = {}
    for place, row in tables.tables.get("shifts", Table()):
        # Hours that rotate or come to an end are no steady week.
        if "every" not in row and "until" not in row:
            calendars.setdefault(fold(row["calendar"]), []).append(_hours(place, row))
    for rows in calendars.values():
        weekly = [hours for hours in rows if hours.weekly]
        for hours in rows:
            # Of two equal rows, only the later one is in vain.
            others = [
                other
                for other in weekly
                if other.weekly != hours.weekly or other.place < hours.place
            ]
            if _is_covered(hours, others):
                text = (
                    "this row adds no hours, since rows add up and others cover it. For a short "
                    "day, take that day out of the other row, or put the rest under downtime."
                )
                yield hours.place, None, text


def _hours(place: Place, row: Row) -> _Hours:
    begins = parse_time_of_day(row["from"])
    ends = parse_time_of_day(row["to"])
    if ends <= begins:
        ends += DAY_SECONDS
    hours = _Hours(place, [], [])
    for day in parse_days(row["days"]):
        if isinstance(day, date):
            midnight = day.weekday() * DAY_SECONDS
            hours.dated.append((midnight + begins, midnight + ends))
        else:
            hours.weekly.append((day * DAY_SECONDS + begins, day * DAY_SECONDS + ends))
    return hours


def _is_covered(hours: _Hours, others: list[_Hours]) -> bool:
    # The weeks before and after bring in the nights that cross from Sunday to Monday.
    open_spans = merge(
        (begins + week, ends + week)
        for other in others
        for begins, ends in other.weekly
        for week in (-WEEK_SECONDS, 0, WEEK_SECONDS)
    )
    return all(
        any(opens <= begins and ends <= closes for opens, closes in open_spans)
        for begins, ends in (*hours.weekly, *hours.dated)
    )


def stops_that_end_at_midnight(tables: PlantTables) -> Iterator[Finding]:
    """Yield the stops whose end is a bare date, which does not include that day."""
    for place, row in tables.tables.get("downtime", Table()):
        end = row["end"]
        if isinstance(end, datetime) and end.time() == time():
            day_after = end.date() + timedelta(days=1)
            text = (
                f"the stop ends as {end:%a %d %b} begins, so that day is worked. To include it, "
                f"write {day_after}, or list the days under holidays."
            )
            yield place, "end", text


def stops_in_the_past(tables: PlantTables, plant: Plant) -> Iterator[Finding]:
    """Yield the stops and holidays that are over before time 0."""
    start = plant.clock.start
    if start is None:
        return
    text = f"it is over before the start, {start:%d %b %Y}, so it has no effect."
    for place, row in tables.tables.get("downtime", Table()):
        end = row["end"]
        if "every" not in row and isinstance(end, datetime) and plant.clock.time_of(end) <= 0:
            yield place, "end", text
    for place, row in tables.tables.get("holidays", Table()):
        if (row.get("to") or row["from"]) < start.date():
            yield place, None, text


def days_on_shifts(tables: PlantTables) -> Iterator[Finding]:
    """Yield the steps of several days on a machine with shifts, where a day is 24 working hours.

    One day is passed over, since 24 h is the way to write three days of eight hours.
    """
    with_shifts = {
        fold(row[column])
        for row in tables.rows("machines")
        for column in ("machine", "stage")
        if "calendar" in row and column in row
    }
    day = timedelta(days=1)
    for place, row in tables.tables.get("routings", Table()):
        length = row.get("time")
        if not isinstance(length, timedelta) or length <= day or length % day:
            continue
        if fold(row["machine"]) in with_shifts:
            text = (
                f"{length.days} days count as {24 * length.days} working hours, and "
                f"'{row['machine']}' has shifts. For working days, write their hours."
            )
            yield place, "time", text
