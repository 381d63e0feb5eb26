"""When a machine may work: weekly shifts, dated overtime and downtime."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from optimizer.model.clock import FOREVER, Clock

DAY_SECONDS = 86400
WEEK_SECONDS = 7 * DAY_SECONDS
LONGEST_RUN_SECONDS = 50 * 365 * DAY_SECONDS
"""Weekly shifts are unrolled no further, so that work which never fits ends in an error."""

Window = tuple[int, int]


class Shift(NamedTuple):
    """Wall-clock hours on a weekday (Monday is 0) or a date, in seconds from its midnight."""

    day: int | date
    begins: int
    ends: int


@dataclass(frozen=True)
class Calendar:
    """Open hours in ticks. Without shifts, a machine is open except during its downtime."""

    clock: Clock = field(default_factory=Clock)
    shifts: tuple[Shift, ...] = ()
    downtime: tuple[Window, ...] = ()

    @property
    def repeats(self) -> bool:
        """Whether it has weekly shifts, which go on for ever."""
        return any(isinstance(shift.day, int) for shift in self.shifts)

    @property
    def always_open(self) -> bool:
        return not self.shifts and not self.downtime

    @property
    def week(self) -> int:
        """The ticks in a week."""
        return self.clock.ticks_up(WEEK_SECONDS / self.clock.unit_seconds)

    @property
    def last_tick(self) -> int:
        """The tick up to which weekly shifts are unrolled at most."""
        return self.clock.ticks_up(LONGEST_RUN_SECONDS / self.clock.unit_seconds)

    @property
    def last_change(self) -> int:
        """A tick after which only the weekly shifts matter."""
        first_day = self.clock.origin.date()
        # Three days on, even a dated night shift in another time zone is over.
        days = [
            (shift.day - first_day).days + 3 for shift in self.shifts if isinstance(shift.day, date)
        ]
        ends = [end for _, end in self.downtime] + [day * self.week // 7 for day in days]
        return max([0, *ends])

    def windows(self, horizon: float) -> list[Window]:
        """Return the half-open spans of open time, in order.

        The list is complete up to `horizon`; it is complete for good unless the shifts repeat.
        """
        if not self.shifts:
            spans: Iterable[Window] = [(0, FOREVER)]
        else:
            # Rounding up to a power of two lets replans share one unrolled calendar.
            weeks = 1 << int(min(horizon, self.last_tick) // self.week + 1).bit_length()
            spans = _unroll(self.clock, self.shifts, weeks)
        return _subtract(spans, merge(self.downtime))


def covers_whole_week(shifts: Iterable[Shift]) -> bool:
    """Return whether the weekly shifts leave no gap, so that the calendar is always open."""
    spans = merge(
        (offset + day * DAY_SECONDS + begins, offset + day * DAY_SECONDS + ends)
        for day, begins, ends in shifts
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


def _dates(clock: Clock, shift: Shift, weeks: int) -> list[date]:
    if isinstance(shift.day, date):
        return [shift.day]
    # The day before time 0 may have a night shift that is still running.
    eve = clock.origin.date() - timedelta(days=1)
    first = eve + timedelta(days=(shift.day - eve.weekday()) % 7)
    return [first + timedelta(weeks=week) for week in range(weeks + 1)]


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
