"""Excel keeps dates, times of day and durations all as days since 1900, and may mix them up."""

import math
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

_EPOCH = datetime(1899, 12, 31)
_DAYS_TO_2010 = 40_179
_DAYS_TO_2050 = 54_789


def look_like_excel_dates(values: Sequence[Any]) -> bool:
    """Return whether these are all the day counts that Excel shows for unformatted dates."""
    return bool(values) and all(
        type(value) is float and _DAYS_TO_2010 <= value <= _DAYS_TO_2050 for value in values
    )


def is_real_date(cell: Any) -> bool:
    """Return whether a cell is a date. One in 1900 is a duration of a day or more."""
    return isinstance(cell, date) and cell.year > 1900


def midnight_if_date(day: date) -> datetime:
    return day if isinstance(day, datetime) else datetime.combine(day, time())


def as_elapsed(cell: Any) -> timedelta | None:
    """Return the duration in a cell that is formatted as a time, or None for any other cell."""
    if isinstance(cell, timedelta):
        return cell
    if isinstance(cell, time):
        return datetime.combine(date.min, cell) - datetime.min
    if isinstance(cell, date) and not is_real_date(cell):
        return midnight_if_date(cell) - _EPOCH
    return None


def as_time_of_day(cell: Any) -> str | None:
    """Return a time or a number as text such as 06:30, or None for any other cell."""
    elapsed = as_elapsed(cell)
    if isinstance(cell, float) and 0 < cell <= 24:
        # Excel stores a time of day as a fraction of the day; a larger number is in hours.
        elapsed = timedelta(days=cell) if cell < 1 else timedelta(hours=cell)
    if elapsed is None:
        return None
    if isinstance(cell, date):
        elapsed %= timedelta(days=1)
    minutes, seconds = divmod(math.floor(elapsed.total_seconds() + 0.5), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours:02}:{minutes:02}:{seconds:02}" if seconds else f"{hours:02}:{minutes:02}"
