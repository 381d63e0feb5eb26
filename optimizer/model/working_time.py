"""Arithmetic on a calendar's open hours, for Python code that cannot know its horizon."""

from bisect import bisect_left, bisect_right
from functools import lru_cache
from itertools import accumulate
from typing import Final

from optimizer.model.calendar import Calendar
from optimizer.model.clock import FOREVER
from optimizer.model.entities import Option
from optimizer.model.joint_calendar import JointCalendar

NEVER: Final = 1 << 61
"""No time at all. It lies beyond FOREVER, since `scale` counts time more finely than in ticks."""


class WorkingTime:
    """A calendar counted in `scale` parts of a tick. Answers are `NEVER` once it has run out."""

    def __init__(self, calendar: Calendar | JointCalendar, scale: int = 1) -> None:
        self.calendar = calendar
        self.scale = scale
        self.opens: list[int] = []
        self.closes: list[int] = []
        self._worked: list[int] = []
        self.known_until = 0
        self._unroll(4 * calendar.week)

    @staticmethod
    @lru_cache(maxsize=1024)
    def of(calendar: Calendar | JointCalendar, scale: int = 1) -> "WorkingTime":
        """Return a shared instance, so that a calendar is unrolled only once."""
        return WorkingTime(calendar, scale)

    def _unroll(self, horizon: int) -> None:
        windows = self.calendar.windows(horizon)
        spans = [
            (begin * self.scale, NEVER if end == FOREVER else end * self.scale)
            for begin, end in windows
        ]
        self.opens = [begin for begin, _ in spans] + [NEVER]
        self.closes = [end for _, end in spans] + [2 * NEVER]
        self._worked = [0, *accumulate(end - begin for begin, end in spans)]
        unfinished = self.calendar.repeats and horizon < self.calendar.last_tick
        self.known_until = horizon * self.scale if unfinished else 2 * NEVER

    def extend(self) -> None:
        """Double the span of time that the lists cover."""
        self._unroll(2 * self.known_until // self.scale)

    def window(self, time: int) -> tuple[int, int]:
        """Return the open span that holds `time`, or else the next one."""
        while True:
            index = bisect_right(self.closes, time)
            if self.closes[index] <= self.known_until:
                return self.opens[index], self.closes[index]
            self.extend()

    def next_open(self, time: int) -> int:
        """Return the first open instant from `time` on."""
        return max(time, self.window(time)[0])

    def worked(self, time: int) -> int:
        """Return the open time between 0 and `time`."""
        while time > self.known_until:
            self.extend()
        index = bisect_right(self.closes, time)
        return self._worked[index] + max(0, time - self.opens[index])

    def reach(self, worked: int) -> int:
        """Return the first instant by which `worked` open time has passed."""
        while True:
            index = max(0, bisect_left(self._worked, worked) - 1)
            time = self.opens[index] + worked - self._worked[index]
            if time <= self.known_until:
                return min(time, NEVER)
            self.extend()

    def finish(self, start: int, work: int) -> int:
        """Return when this much work is done, if it may begin at `start`."""
        return self.reach(self.worked(start) + work) if work > 0 else start

    def stretches(self, begin: int, end: int) -> list[tuple[int, int]]:
        """Return the open spans between two instants."""
        spans = []
        while begin < end:
            opens, closes = self.window(begin)
            if opens < end:
                spans.append((max(begin, opens), min(end, closes)))
            begin = closes
        return spans

    def ready_after(self, option: Option, start: int) -> int:
        """Return when the successors of an option that starts then may start. The scale is 1."""
        return self.finish(start, option.handover) + option.lag

    def start_to_end_at(self, end: int, work: int) -> int:
        """Return the earliest start from which `work` does not finish before `end`."""
        if work == 0:
            return end
        target = self.worked(end)
        opens, _ = self.window(end - 1)
        if opens >= end:
            # Nothing can end while closed, so one tick of the work is left for the reopening.
            target += min(self.scale, work)
        return self.reach(target - work) if target > work else 0
