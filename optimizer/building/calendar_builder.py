"""The part of a builder that takes shifts, planned stops and holidays."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta

from optimizer.building import rows
from optimizer.building.calendars import Calendars
from optimizer.building.shifts import parse_days, parse_time_of_day
from optimizer.building.values import Duration, Instant, ValueReader, midnight_if_date
from optimizer.errors import Place
from optimizer.model.calendar import DAY_SECONDS, LONGEST_RUN_SECONDS, RepeatingStop, Shift
from optimizer.model.clock import Clock
from optimizer.model.names import MachineNames

_HOUR = timedelta(hours=1)
_DAY = timedelta(days=1)
_WEEK = timedelta(weeks=1)


class CalendarBuilder(ValueReader):
    """Gathers the rows of `shifts`, `downtime` and `holidays`."""

    def __init__(self, clock: Clock) -> None:
        super().__init__(clock)
        # These include the calendars whose rows are at fault, which are not unknown as well.
        self._calendar_names: list[str] = []
        self._shifts: list[rows.ShiftRow] = []
        self._downtime: list[rows.DowntimeRow] = []
        self._holidays: list[rows.HolidayRow] = []

    def add_shift(
        self,
        calendar: str,
        days: str | date,
        from_: str | time,
        to: str | time,
        *,
        every: Duration | None = None,
        until: Instant | date | None = None,
    ) -> None:
        """Add working hours to a calendar.

        Args:
            calendar: The calendar's name, which machines and crews refer to.
            days: Weekdays, such as `Mon-Fri` or `Sat, Sun`. Or a date, or several in ISO form with
                commas, for overtime or a rotating shift.
            from_: The time of day at which the shift begins, such as `06:00`.
            to: The time of day at which it ends. One that is not later lies on the next day.
            every: The duration, in whole days, after which the dates come again.
            until: The last date, or instant, at which a repeat may begin. Without it, the shift
                repeats for ever.

        `build` refuses days or times that cannot be read, and a date in a plant with no `start`.
        """
        place = self._place("shifts")
        self._calendar_names.append(str(calendar))
        column = "days"
        try:
            parsed = parse_days(days)
            column = "from"
            begins = parse_time_of_day(from_)
            column = "to"
            ends = parse_time_of_day(to)
        except ValueError as error:
            self._faults.add(place, column, str(error))
            return
        if ends <= begins:
            ends += DAY_SECONDS
        dates = [day for day in parsed if isinstance(day, date)]
        if not all(self._is_usable_date(day, place, "days") for day in dates):
            return
        period = self._days_between_shifts(every, len(dates) < len(parsed), place)
        first = datetime.combine(min(dates), time()) + timedelta(seconds=begins) if dates else None
        before = self._end_of_repeats(until, every, first, place)
        for day in parsed:
            shift = Shift(day, begins, ends, period if isinstance(day, date) else 0)
            self._shifts.append(rows.ShiftRow(place, str(calendar), shift, before))

    def add_downtime(
        self,
        machine: str,
        start: Instant,
        end: Instant,
        *,
        every: Duration | None = None,
        until: Instant | date | None = None,
    ) -> None:
        """Add a planned stop. Work pauses during it.

        Args:
            machine: A machine, a stage, `*` for all machines, or a crew.
            start: The instant at which the stop begins.
            end: The instant at which it ends.
            every: The duration after which it comes again by the wall clock, an hour at least.
            until: The last date, or instant, at which a repeat may begin. Without it, the stop
                repeats for ever.

        `build` refuses an unknown name, an end that is not after the start, and a stop that would
        come again before it is over.
        """
        place = self._place("downtime")
        begins = self._instant(start, place, "start")
        ends = self._instant(end, place, "end")
        if self._is_bad_date(start, place, "start") or self._is_bad_date(end, place, "end"):
            return
        if ends <= begins:
            self._faults.add(place, "end", _end_too_early(start, end))
        repeat = None
        before = None
        if every is not None or until is not None:
            first = self._wall_clock(begins, place, "start")
            length = self._wall_clock(ends, place, "end") - first
            repeat = self._repeating_stop(first, length, every, place)
            before = self._end_of_repeats(until, every, first, place)
        self._downtime.append(rows.DowntimeRow(place, str(machine), begins, ends, repeat, before))

    def add_holiday(
        self, from_: date, to: date | None = None, *, calendar: str | None = None
    ) -> None:
        """Close whole days, from midnight to midnight, for machines and crews alike.

        A night shift stops at midnight, and dated hours do not open a holiday.

        Args:
            from_: The first closed day.
            to: The last closed day. By default it is the first.
            calendar: The calendar that is closed, or several with commas. Without one the whole
                plant is closed, also the machines and crews that have no calendar.

        `build` refuses an unknown calendar, a last day before the first, and a plant with no
        `start`.
        """
        place = self._place("holidays")
        first = self._whole_day(from_, place, "from")
        last = first if to is None else self._whole_day(to, place, "to")
        if first is None or last is None:
            return
        if last < first:
            self._faults.add(place, "to", "the last day comes before the first. Swap them.")
        begins = self._instant(datetime.combine(first, time()), place, "from")
        ends = self._due(last, place, "to")
        self._holidays.append(rows.HolidayRow(place, calendar, first, last, begins, ends))

    def _calendars(self, machines: MachineNames, crews: Iterable[str], clock: Clock) -> Calendars:
        calendars = Calendars(self._calendar_names, self._shifts, clock, self._faults)
        calendars.add_holidays(self._holidays)
        calendars.add_downtime(self._downtime, machines, crews)
        return calendars

    def _calendar_figures(self) -> Iterator[float]:
        """Yield the times of opening and closing, which should be whole numbers of ticks."""
        for stop in self._downtime:
            yield from (stop.start, stop.end)
        for holiday in self._holidays:
            yield from (holiday.start, holiday.end)
        seconds = {stop.repeat.every.total_seconds() for stop in self._downtime if stop.repeat}
        origin = self._clock.origin
        midnight = origin.hour * 3600 + origin.minute * 60 + origin.second
        for row in self._shifts:
            seconds.update((row.shift.begins - midnight, row.shift.ends - midnight))
        if seconds:
            # Daylight saving moves what repeats by the hour.
            seconds.add(_HOUR.total_seconds())
        yield from (offset / self._clock.unit_seconds for offset in seconds)

    def _is_bad_date(self, value: Instant | date, place: Place, column: str) -> bool:
        return isinstance(value, date) and not self._is_usable_date(value, place, column)

    def _whole_day(self, value: date, place: Place, column: str) -> date | None:
        moment = midnight_if_date(value)
        if not isinstance(moment, datetime) or moment.time() != time():
            message = f"'{value}' is not a date with no time. Put part of a day under downtime."
            self._faults.add(place, column, message)
            return None
        return moment.date() if self._is_usable_date(moment, place, column) else None

    def _period(self, every: Duration, place: Place) -> timedelta:
        seconds = self._duration(every, place, "every") * self._clock.unit_seconds
        if seconds > LONGEST_RUN_SECONDS:
            self._faults.add(place, "every", "no plan reaches so far. Check its unit.")
        return timedelta(seconds=round(min(seconds, LONGEST_RUN_SECONDS)))

    def _days_between_shifts(self, every: Duration | None, has_weekdays: bool, place: Place) -> int:
        if every is None:
            return 0
        period = self._period(every, place)
        if period < _DAY or period % _DAY:
            message = "shifts repeat after whole days. Write it with its unit, such as 8 days."
            self._faults.add(place, "every", message)
        elif has_weekdays and period != _WEEK:
            message = "weekdays come every week. For another cycle, put its first dates under days."
            self._faults.add(place, "every", message)
        return period.days

    def _repeating_stop(
        self, first: datetime, length: timedelta, every: Duration | None, place: Place
    ) -> RepeatingStop | None:
        if every is None:
            return None
        period = self._period(every, place)
        if period <= length or period < _HOUR:
            message = (
                "it must be longer than the stop, and an hour at least. "
                "Write it with its unit, such as 7 days."
            )
            self._faults.add(place, "every", message)
            return None
        return RepeatingStop(first, length, period)

    def _end_of_repeats(
        self,
        until: Instant | date | None,
        every: Duration | None,
        first: datetime | None,
        place: Place,
    ) -> datetime | None:
        """Return the reading of the wall clock from which no repeat begins, or None for never.

        `first` is when the row begins, or None if it has only weekdays.
        """
        if until is None or self._is_bad_date(until, place, "until"):
            return None
        last = self._due(until, place, "until")
        before = self._wall_clock(last, place, "until")
        is_whole_day = isinstance(until, date) and not isinstance(until, datetime)
        if not is_whole_day:
            before += timedelta(seconds=1)  # A repeat may begin at that very instant.
        if first is not None and every is None:
            self._faults.add(place, "every", "with an until, say how often the row repeats.")
        elif first is not None and before <= first:
            self._faults.add(place, "until", "it is before the row first begins. Check the date.")
        return before if last * self._clock.unit_seconds < LONGEST_RUN_SECONDS else None


def _end_too_early(start: Instant, end: Instant) -> str:
    message = "the end must come after the start."
    if isinstance(end, datetime) and end == start and end.time() == time():
        return (
            f"{message} For that whole day, end it on {end.date() + _DAY}, "
            "or list the day under holidays."
        )
    return message
