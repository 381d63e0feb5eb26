"""When a machine or a crew may work: shifts, less stops. Both may repeat by the wall clock."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from optimizer.model.clock import FOREVER, Clock

DAY_SECONDS = 86400
WEEK_SECONDS = 7 * DAY_SECONDS
LONGEST_RUN_SECONDS = 50 * 365 * DAY_SECONDS
"""What repeats is unrolled no further, so that work which never fits ends in an error."""

Window = tuple[int, int]


class Shift(NamedTuple):
    """Hours by the wall clock.

    Attributes:
        day: A weekday, where Monday is 0, or a date.
        begins: The seconds from that day's midnight.
        ends: The seconds from the same midnight, which for a night shift are more than a day.
        every: The days after which a dated shift comes again, for ever. With 0 it comes once.
    """

    day: int | date
    begins: int
    ends: int
    every: int = 0

    @property
    def period_days(self) -> int:
        """The days after which it comes again, or 0."""
        return self.every if isinstance(self.day, date) else 7


class RepeatingStop(NamedTuple):
    """A stop that comes again and again by the wall clock.

    Attributes:
        begins: When the first one begins, with no time zone.
        length: How far the wall clock moves on during each.
        every: How far it moves on from one's beginning to the next's.
    """

    begins: datetime
    length: timedelta
    every: timedelta

    def beginnings(self, clock: Clock, before: datetime) -> Iterator[datetime]:
        """Yield when each one begins, except those that are long over at time 0."""
        # A day's grace covers a change of the clocks.
        eve = clock.origin.replace(tzinfo=None) - timedelta(days=1)
        over = max(0, (eve - self.begins - self.length) // self.every)
        for number in range(over, math.ceil((before - self.begins) / self.every)):
            yield self.begins + number * self.every

    def windows(self, clock: Clock, before: datetime) -> Iterator[Window]:
        """Yield the ticks of those that begin before a reading of the wall clock."""
        for begins in self.beginnings(clock, before):
            yield closed_window(clock, clock.time_of(begins), clock.time_of(begins + self.length))


def closed_window(clock: Clock, begins: float, ends: float) -> Window:
    """Return the ticks that a stop touches, from its times in the plant's unit."""
    return clock.ticks_down(begins), clock.ticks_up(ends)


@dataclass(frozen=True)
class Calendar:
    """Open hours in ticks. Without shifts, it is open except during its stops.

    Attributes:
        clock: The plant's time scale.
        shifts: When it is open.
        downtime: The stops that come once, holidays among them.
        repeating_stops: The stops that come again for ever.
    """

    clock: Clock = field(default_factory=Clock)
    shifts: tuple[Shift, ...] = ()
    downtime: tuple[Window, ...] = ()
    repeating_stops: tuple[RepeatingStop, ...] = ()

    @property
    def repeats(self) -> bool:
        """Whether it goes on opening and closing for ever."""
        if not self.shifts:
            return bool(self.repeating_stops)
        return any(shift.period_days for shift in self.shifts)

    @property
    def always_open(self) -> bool:
        return not self.shifts and not self.downtime and not self.repeating_stops

    @property
    def week(self) -> int:
        """The ticks in a week."""
        return self._ticks_in(WEEK_SECONDS)

    @property
    def period(self) -> int:
        """The ticks after which its hours are the same again. It is 0 unless it `repeats`."""
        return common_period([self])

    @property
    def last_tick(self) -> int:
        """The tick up to which what repeats is unrolled at most."""
        return self._ticks_in(LONGEST_RUN_SECONDS)

    @property
    def last_change(self) -> int:
        """A tick after which only what repeats matters, and all of that has begun."""
        dates = [shift.day for shift in self.shifts if isinstance(shift.day, date)]
        dates += [(stop.begins + stop.length).date() for stop in self.repeating_stops]
        first_day = self.clock.origin.date()
        # Three days on, even a dated night shift in another time zone is over.
        days = [(day - first_day).days + 3 for day in dates]
        ends = [end for _, end in self.downtime] + [day * self.week // 7 for day in days]
        return max([0, *ends])

    def windows(self, horizon: float) -> list[Window]:
        """Return the half-open spans of open time, in order.

        The list is complete up to `horizon`; it is complete for good unless the calendar `repeats`.
        """
        if self.repeating_stops and not self.repeats:
            horizon = self.last_change  # The stops matter for as long as there are shifts.
        # Rounding up to a power of two lets replans share one unrolled calendar.
        weeks = 1 << int(min(horizon, self.last_tick) // self.week + 1).bit_length()
        spans = _unroll(self.clock, self.shifts, weeks) if self.shifts else [(0, FOREVER)]
        stops = self.downtime
        if self.repeating_stops:
            stops += _unroll_stops(self.clock, self.repeating_stops, weeks)
            # Beyond the stops that are unrolled, nothing may pass for open.
            stops += ((weeks * self.week, FOREVER),)
        return _subtract(spans, merge(stops))

    def _ticks_in(self, seconds: int) -> int:
        return self.clock.ticks_up(seconds / self.clock.unit_seconds)


def common_period(calendars: Iterable[Calendar]) -> int:
    """Return the ticks after which all these calendars are the same again, or 0 if none repeats.

    It is at most `last_tick`, since nothing is planned beyond that.
    """
    repeating = [calendar for calendar in calendars if calendar.repeats]
    if not repeating:
        return 0
    periods: set[int] = set()
    for calendar in repeating:
        periods.update(shift.period_days * DAY_SECONDS for shift in calendar.shifts)
        periods.update(round(stop.every.total_seconds()) for stop in calendar.repeating_stops)
    seconds = min(math.lcm(*periods - {0}), LONGEST_RUN_SECONDS)
    clock = repeating[0].clock
    return clock.ticks_up(seconds / clock.unit_seconds)


def covers_whole_week(shifts: Iterable[Shift]) -> bool:
    """Return whether the weekly shifts leave no gap, so that the calendar is always open."""
    spans = merge(
        (offset + day * DAY_SECONDS + begins, offset + day * DAY_SECONDS + ends)
        for day, begins, ends, _ in shifts
        if isinstance(day, int)
        for offset in (0, WEEK_SECONDS)
    )
    return any(end - begin >= WEEK_SECONDS for begin, end in spans)


def merge(spans: Iterable[Window]) -> list[Window]:
    """Return the union of spans, as spans that neither touch nor overlap."""
    merged: list[Window] = []
    for begin, end in sorted(spans):
        if merged and begin <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        elif begin < end:
            merged.append((begin, end))
    return merged


@lru_cache(maxsize=64)
def _unroll(clock: Clock, shifts: tuple[Shift, ...], weeks: int) -> tuple[Window, ...]:
    """Return the shifts' windows in ticks, for this many weeks."""
    spans = [
        (max(_seconds_at(clock, day, shift.begins), 0), _seconds_at(clock, day, shift.ends))
        for shift in shifts
        for day in _dates(clock, shift, weeks)
    ]
    # Shifts are joined before rounding, or a coarse tick would open a gap between them.
    windows = (
        (clock.ticks_up(begin / clock.unit_seconds), clock.ticks_down(end / clock.unit_seconds))
        for begin, end in merge(spans)
    )
    return tuple(merge(windows))


@lru_cache(maxsize=64)
def _unroll_stops(clock: Clock, stops: tuple[RepeatingStop, ...], weeks: int) -> tuple[Window, ...]:
    """Return the stops' windows in ticks, for this many weeks and a day's grace."""
    before = clock.origin.replace(tzinfo=None) + timedelta(weeks=weeks, days=1)
    return tuple(merge(window for stop in stops for window in stop.windows(clock, before)))


def _dates(clock: Clock, shift: Shift, weeks: int) -> list[date]:
    if isinstance(shift.day, date) and not shift.every:
        return [shift.day]
    return dates_of(shift, clock, clock.origin.date() + timedelta(weeks=weeks + 1))


def dates_of(shift: Shift, clock: Clock, last: date) -> list[date]:
    """Return the dates of a shift that repeats, from the eve of time 0 up to and with `last`."""
    # The day before time 0 may have a night shift that is still running.
    eve = clock.origin.date() - timedelta(days=1)
    if isinstance(shift.day, date):
        first = max(shift.day, eve + timedelta(days=(shift.day - eve).days % shift.every))
    else:
        first = eve + timedelta(days=(shift.day - eve.weekday()) % 7)
    offsets = range(0, (last - first).days + 1, shift.period_days)
    return [first + timedelta(days=offset) for offset in offsets]


def _seconds_at(clock: Clock, day: date, wall_clock_seconds: int) -> int:
    """Return the seconds from time 0 to a reading of the wall clock, counted from a midnight."""
    moment = datetime.combine(day, time()) + timedelta(seconds=wall_clock_seconds)
    return round(clock.time_of(moment) * clock.unit_seconds)


def _subtract(spans: Iterable[Window], stops: list[Window]) -> list[Window]:
    """Return the spans without the stops. Both are in order, and free of overlaps."""
    remaining = []
    next_stop = 0
    for begin, end in spans:
        while next_stop < len(stops) and stops[next_stop][0] < end:
            stop_begin, stop_end = stops[next_stop]
            if begin < stop_begin:
                remaining.append((begin, stop_begin))
            begin = max(begin, stop_end)
            if stop_end > end:
                break
            next_stop += 1
        if begin < end:
            remaining.append((begin, end))
    return remaining
