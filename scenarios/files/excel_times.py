"""Excel keeps dates, times of day and durations all as days since 1900, and may mix them up."""

import math
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

_EPOCH = datetime(1899, 12, 31)
_DAYS_TO_2010 = 40_179
_DAYS_TO_2050 = 54_789
_LAST_PLACEHOLDER_YEAR = 1904
_FIRST_PLACEHOLDER_YEAR_AHEAD = 2501
_QUARTERS_AS_MINUTES = (15, 30, 45)
_QUARTERS_AS_HUNDREDTHS = (25, 50, 75)


class ClockTime(timedelta):
    """A day or more in a cell that shows only the time of day, as h:mm shows 30 hours as 6:00."""


def is_placeholder(day: date) -> bool:
    """Return whether this is a date such as 1900-01-01 or 9999-12-31, which stands for none."""
    return not _LAST_PLACEHOLDER_YEAR < day.year < _FIRST_PLACEHOLDER_YEAR_AHEAD


def look_like_excel_dates(values: Sequence[Any]) -> bool:
    """Return whether these are all the day counts that Excel shows for unformatted dates."""
    return bool(values) and all(
        isinstance(value, float) and _DAYS_TO_2010 <= value <= _DAYS_TO_2050 for value in values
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
    if isinstance(cell, datetime) and cell >= _EPOCH and not is_real_date(cell):
        return cell - _EPOCH
    return None


def as_time_of_day(cell: Any) -> str | None:
    """Return a time or a number as text such as 06:30, or None for any other cell."""
    elapsed = as_elapsed(cell)
    if isinstance(cell, float) and 0 < cell <= 24:
        elapsed = _number_as_time_of_day(cell)
    if elapsed is None:
        return None
    if isinstance(cell, date | ClockTime):
        elapsed %= timedelta(days=1)
    minutes, seconds = divmod(math.floor(elapsed.total_seconds() + 0.5), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours:02}:{minutes:02}:{seconds:02}" if seconds else f"{hours:02}:{minutes:02}"


def _number_as_time_of_day(number: float) -> timedelta:
    """Read 8.30 as half past eight, and also 8.5. A number below 1 is a fraction of the day."""
    hundredths = _hundredths(number)
    if hundredths in _QUARTERS_AS_MINUTES:
        return timedelta(hours=int(number), minutes=hundredths)
    if number < 1:
        return timedelta(days=number)
    if hundredths in range(5, 60, 5) and hundredths not in _QUARTERS_AS_HUNDREDTHS:
        return timedelta(hours=int(number), minutes=hundredths)
    return timedelta(hours=number)


def is_doubtful_time_of_day(cell: Any) -> bool:
    """Return whether a number's decimals could be minutes as well as parts of an hour."""
    if not isinstance(cell, float):
        return False
    hundredths = _hundredths(cell)
    return hundredths in _QUARTERS_AS_MINUTES if cell < 1 else 0 < hundredths < 60


def _hundredths(number: float) -> int:
    """Return 30 for 8.3, and 0 for a number that has no decimals or more than two."""
    return round(number * 100) % 100 if round(number, 2) == round(number, 9) else 0
