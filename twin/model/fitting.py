"""Where work fits into open hours. Times are on the scale of the hours that are given."""

from functools import lru_cache

from optimizer.model.calendar import Calendar, common_period
from optimizer.model.entities import Option
from optimizer.model.working_time import NEVER, WorkingTime


def earliest_fit(hours: WorkingTime, option: Option, time: int) -> int:
    """Return the first start from `time` on that keeps an option's `pauses` and `max_time`.

    It goes by the planned time, and is NEVER if there is no such start.
    """
    longest = option.max_time if option.pauses else option.time
    if longest is None:
        return hours.next_open(min(time, NEVER))
    return earliest_within(hours, time, option.time * hours.scale, longest * hours.scale)


def earliest_within(hours: WorkingTime, time: int, work: int, longest: int) -> int:
    """Return the first start from `time` on from which `work` takes at most `longest` clock time.

    It is NEVER if there is none.
    """
    start = hours.next_open(min(time, NEVER))
    while start < NEVER and hours.finish(start, work) - start > longest:
        if start > _seen_all_by(hours, time):
            return NEVER
        # A later start in the same open period would only meet more stops.
        _, closes = hours.window(start)
        start = hours.next_open(min(closes, NEVER))
    return min(start, NEVER)


def _seen_all_by(hours: WorkingTime, time: int) -> int:
    """Return when the hours from `time` on have shown every pattern that they have."""
    last_change, period = _rhythm(hours)
    return max(time, last_change) + 2 * period


@lru_cache(maxsize=1024)
def _rhythm(hours: WorkingTime) -> tuple[int, int]:
    """Return from when the hours only repeat, and after how long they do."""
    calendar = hours.calendar
    parts = [calendar] if isinstance(calendar, Calendar) else [calendar.machine, calendar.crew]
    return calendar.last_change * hours.scale, common_period(parts) * hours.scale
