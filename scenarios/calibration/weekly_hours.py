"""Working hours as the half-hour slots of a week, and from how busy each slot was to shifts."""

from collections import defaultdict
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from scenarios.files.tables import Row

SLOT_MINUTES = 30
_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_DAY_SLOTS = 24 * 60 // SLOT_MINUTES
WEEK_SLOTS = len(_DAYS) * _DAY_SLOTS

Hours = NDArray[np.bool_]
"""Whether each slot of the week is open."""
Usage = NDArray[np.float64]
"""For each slot of the week, the share of weeks in which it was in use."""

_BUSY_QUANTILE = 0.9
_OPEN_SHARE = 0.25
_LONGEST_BREAK_SLOTS = 4
_SHORTEST_SHIFT_SLOTS = 2


def slot_of_week(moment: datetime) -> int:
    return moment.weekday() * _DAY_SLOTS + (moment.hour * 60 + moment.minute) // SLOT_MINUTES


def open_hours(usage: Usage) -> Hours:
    """Open means in use a quarter as often as at its busy times. Short gaps and blips are noise.

    Where that leaves nothing, the machine is taken to be always open.
    """
    always = np.ones(WEEK_SLOTS, bool)
    if not usage.any():
        return always
    hours: Hours = usage >= _OPEN_SHARE * np.quantile(usage[usage > 0], _BUSY_QUANTILE)
    for begin, end in _stretches(~hours):
        if end - begin <= _LONGEST_BREAK_SLOTS and usage[begin:end].any():
            hours[begin:end] = True
    for begin, end in _stretches(hours):
        if end - begin < _SHORTEST_SHIFT_SLOTS:
            hours[begin:end] = False
    return hours if hours.any() else always


def shift_rows(calendar: str, hours: Hours) -> list[Row]:
    """Return a calendar's rows of the shifts table. One that is always open needs none."""
    if hours.all():
        return []
    days_of_shift: dict[tuple[int, int], list[str]] = defaultdict(list)
    for day, slots in zip(_DAYS, hours.reshape(len(_DAYS), _DAY_SLOTS), strict=True):
        for shift in _stretches(slots):
            days_of_shift[shift].append(day)
    return [
        {
            "calendar": calendar,
            "days": ", ".join(days),
            "from": _time_of_day(begin),
            "to": _time_of_day(end),
        }
        for (begin, end), days in days_of_shift.items()
    ]


def _stretches(slots: Hours) -> list[tuple[int, int]]:
    """Return the first slot of each stretch of true ones, and the slot after its last."""
    edges = np.flatnonzero(np.diff(slots, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _time_of_day(slot: int) -> str:
    hours, minutes = divmod(slot * SLOT_MINUTES, 60)
    return f"{hours:02}:{minutes:02}"
