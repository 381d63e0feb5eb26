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
        return any(isinstance(shift.day, int) for shift in self.shifts)

    @property
    def always_open(self) -> bool:
        return not self.shifts and not self.downtime

    @property
    def week(self) -> int:
        return self.clock.ticks_up(WEEK_SECONDS / self.clock.unit_seconds)

    @property
    def last_tick(self) -> int:
        return self.clock.ticks_up(LONGEST_RUN_SECONDS / self.clock.unit_seconds)

    @property
    def last_change(self) -> int:
        """A tick after which only the weekly shifts matter."""
        days = [
            (each.day - self.clock.origin.date()).days + 3
            for each in self.shifts
            if isinstance(each.day, date)
        ]
        return max([0, *(end for _, end in self.downtime), *(day * self.week // 7 for day in days)])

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
    weekly = [shift for shift in shifts if isinstance(shift.day, int)]
    spans = merge(
        (offset + day * DAY_SECONDS + begins, offset + day * DAY_SECONDS + ends)
        for day, begins, ends in weekly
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
    # The day before time 0 may have a night shift that is still running.
    eve = clock.origin.date() - timedelta(days=1)
    spans = []
    for day, begins, ends in shifts:
        if isinstance(day, int):
            first = eve + timedelta(days=(day - eve.weekday()) % 7)
            dates = [first + timedelta(weeks=week) for week in range(weeks + 1)]
        else:
            dates = [day]
        for each in dates:
            midnight = datetime.combine(each, time())
            opens, closes = (
                round(clock.time_of(midnight + timedelta(seconds=offset)) * clock.unit_seconds)
                for offset in (begins, ends)
            )
            spans.append((max(opens, 0), closes))
    # Shifts are joined before rounding, or a coarse tick would open a gap between them.
    return tuple(
        merge(
            (clock.ticks_up(begin / clock.unit_seconds), clock.ticks_down(end / clock.unit_seconds))
            for begin, end in merge(spans)
        )
    )


def _subtract(spans: Iterable[Window], stops: list[Window]) -> list[Window]:
    remaining, next_stop = [], 0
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
