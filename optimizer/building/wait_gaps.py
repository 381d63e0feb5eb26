"""Finds where working hours keep a step's successor from ever starting within its maximum wait."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from optimizer.building.work_hours import WorkHours
from optimizer.model.entities import Option
from optimizer.model.working_time import NEVER

_WEEKS_TRIED_FIRST = 2


class Gap(NamedTuple):
    """From the tick at which a feeder's hours close to the one at which its successor's open."""

    feeder: Option
    successor: Option
    closes: int
    opens: int

    @property
    def excess(self) -> int:
        """The ticks by which it is longer than the maximum wait."""
        return self.opens - self.closes - (self.feeder.max_wait or 0)


def unbridgeable_gap(
    feeders: Sequence[Option], successors: Sequence[Option], hours: WorkHours
) -> Gap | None:
    """Return the gap that comes closest, if no options of two steps can ever keep the wait.

    Only the hours are looked at, so None does not promise that there is a plan.
    """
    # Work of no time is not tied to hours, and an overlap lets the successor start during a pause.
    is_free = any(
        option.max_wait is None or not option.time or option.handover < option.time
        for option in feeders
    )
    if is_free or not feeders or not all(option.time for option in successors):
        return None
    calendar = hours.machines[feeders[0].machine].calendar
    closest = None
    # A single dated shift, or a change of the clocks, may close the gap far in the future.
    for horizon in (_WEEKS_TRIED_FIRST * calendar.week, calendar.last_tick):
        for gap in _gaps(feeders, successors, hours, horizon):
            if gap.excess <= 0:
                return None
            if closest is None or gap.excess < closest.excess:
                closest = gap
    return closest


def _gaps(
    feeders: Sequence[Option], successors: Sequence[Option], hours: WorkHours, horizon: int
) -> Iterator[Gap]:
    """Yield a gap for each open period of a feeder. It is negative where the hours overlap."""
    # Equal machines have equal hours, and need to be tried only once.
    ending = {
        (hours.of(option.machine, option.crew), option.lag, option.max_wait): option
        for option in reversed(feeders)
    }
    starting = {hours.of(option.machine, option.crew): option for option in reversed(successors)}
    for (own_hours, lag, _), feeder in ending.items():
        for begins, closes in own_hours.calendar.windows(horizon):
            for next_hours, successor in starting.items():
                opens = next_hours.next_open(begins + lag)
                if opens < NEVER:
                    yield Gap(feeder, successor, closes, opens)
