"""Counts the open hours between the given times of a plan.

The checker relies on this, so it shares nothing with `working_time`, with which plans are timed.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate

from optimizer.model.calendar import Calendar, Window

TOLERANCE = 1e-4
"""In ticks. Plans read from files carry rounded decimals."""


class OpenHours:
    """The time up to `horizon` in which all calendars are open, in ticks that need not be whole."""

    def __init__(self, calendars: Sequence[Calendar], horizon: float) -> None:
        self._windows = _common_windows(calendars, horizon)
        self._opens = [opens for opens, _ in self._windows]
        self._open_before = [0, *accumulate(closes - opens for opens, closes in self._windows)]

    def _until(self, time: float) -> float:
        index = bisect_right(self._opens, time) - 1
        if index < 0:
            return 0
        opens, closes = self._windows[index]
        return self._open_before[index] + min(time, closes) - opens

    def between(self, begin: float, end: float) -> float:
        """Return the open time from `begin` to `end`."""
        index = bisect_right(self._opens, begin) - 1
        if index >= 0 and begin <= end <= self._windows[index][1]:
            return end - begin
        return self._until(end) - self._until(begin)

    def is_open(self, time: float) -> bool:
        index = bisect_right(self._opens, time) - 1
        return index >= 0 and time < self._windows[index][1]

    def next_open(self, time: float) -> float:
        """Return the first open instant from `time` on, or `time` itself if there is none."""
        index = bisect_right(self._opens, time)
        return time if self.is_open(time) or index == len(self._opens) else self._opens[index]

    def latest_begin(self, end: float, work: float) -> float:
        """Return the last instant with `work` open time left before `end`; negative if none."""
        total = self._until(end) - work
        index = bisect_right(self._open_before, total + TOLERANCE) - 1
        if index < 0:
            return total
        return self._opens[index] + total - self._open_before[index]

    def stretches(self, begin: float, end: float, work: float) -> Iterator[tuple[float, float]]:
        """Yield the open spans from `begin`, until `end` comes or they add up to `work`."""
        first = max(0, bisect_right(self._opens, begin) - 1)
        for index in range(first, len(self._windows)):
            opens, closes = self._windows[index]
            if opens >= end or work <= TOLERANCE:
                return
            since = max(begin, opens)
            until = min(end, closes, since + work)
            if until > since:
                yield since, until
                work -= until - since


def _common_windows(calendars: Sequence[Calendar], horizon: float) -> list[Window]:
    if len(calendars) == 1:
        return calendars[0].windows(horizon)
    # At one tick, a closing sorts before an opening.
    changes = sorted(
        change
        for calendar in calendars
        for opens, closes in calendar.windows(horizon)
        for change in ((opens, 1), (closes, -1))
    )
    windows = []
    open_calendars = 0
    since = 0
    for tick, change in changes:
        if open_calendars == len(calendars):
            windows.append((since, tick))
        open_calendars += change
        since = tick
    return windows
