"""The hours that two calendars have in common."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

from optimizer.model.calendar import Calendar, Window, common_period
from optimizer.model.clock import FOREVER


@dataclass(frozen=True)
class JointCalendar:
    """The hours in which two calendars are both open. Its members are as those of `Calendar`."""

    machine: Calendar
    crew: Calendar

    @property
    def always_open(self) -> bool:
        return self.machine.always_open and self.crew.always_open

    @property
    def week(self) -> int:
        return self.machine.week

    @property
    def last_tick(self) -> int:
        return self.machine.last_tick

    @cached_property
    def last_change(self) -> int:
        return max(self.machine.last_change, self.crew.last_change)

    @cached_property
    def repeats(self) -> bool:
        """Whether the two go on meeting and parting for ever."""
        period = common_period([self.machine, self.crew])
        if not period:
            return False
        # If they do not meet in one whole period after the last change, they never will.
        looked_ahead = self.week
        while True:
            windows = self._meetings(self.last_change + looked_ahead)
            if windows and windows[-1][1] > self.last_change:
                return True
            if looked_ahead >= period:
                return False
            looked_ahead *= 4

    def windows(self, horizon: float) -> list[Window]:
        """Return the spans of joint time, complete up to `horizon`, or for good."""
        return self._meetings(horizon if self.repeats else self.last_change)

    def _meetings(self, horizon: float) -> list[Window]:
        return list(_intersect(self.machine.windows(horizon), self.crew.windows(horizon)))


def _intersect(first: list[Window], second: list[Window]) -> Iterator[Window]:
    """Yield the spans that lie in both lists. Each is in order, and free of overlaps."""
    others = iter(second)
    beyond_all = (FOREVER, FOREVER + 1)
    other_opens, other_closes = next(others, beyond_all)
    for opens, closes in first:
        while other_opens < closes:
            if opens < other_closes:
                yield max(opens, other_opens), min(closes, other_closes)
            if other_closes > closes:
                break
            other_opens, other_closes = next(others, beyond_all)


@lru_cache(maxsize=1024)
def both_open(machine: Calendar, crew: Calendar) -> Calendar | JointCalendar:
    """Return the simplest calendar of the hours in which both are open."""
    if crew.always_open or crew == machine:
        return machine
    if machine.always_open:
        return crew
    return JointCalendar(machine, crew)
