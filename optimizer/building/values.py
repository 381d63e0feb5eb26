"""Checks the single values of a builder's rows, and turns times into the plant's unit."""

from collections import Counter
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from numbers import Real
from typing import TypeVar

from optimizer.errors import Faults, Place
from optimizer.model.clock import LARGEST_TIME, Clock

Duration = float | timedelta
Instant = float | datetime | timedelta
Other = TypeVar("Other")

FIRST_YEAR = 100
LAST_YEAR = 9800
"""Dates stay this far from the ends of Python's calendar, so that decades can be added to them."""

_SMALLEST_DIVISOR = 1e-9


def midnight_if_date(value: Other | date) -> Other | datetime:
    """Return a date with no time as the moment at which it begins, and anything else as it is."""
    if isinstance(value, date) and not isinstance(value, datetime):
        return datetime.combine(value, time())
    return value


def optional_name(name: object) -> str | None:
    """Return a name without its outer spaces, or None for a blank."""
    return None if name is None else str(name).strip() or None


class ValueReader:
    """The base of the builders. After a fault it gives a stand-in, so that others are found too."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._faults = Faults()
        self._calls: Counter[str] = Counter()
        # A reader of files sets this before each row, so that faults name the file's rows.
        self._source: Place | None = None

    def _place(self, table: str) -> Place:
        if self._source is not None:
            return self._source
        self._calls[table] += 1
        return Place(table, self._calls[table])

    def _number(
        self, value: float, place: Place, column: str, least: float = 0, most: float = LARGEST_TIME
    ) -> float:
        if type(value) not in (int, float) and not isinstance(value, Real):
            self._faults.add(place, column, f"{value!r} is not a number.")
        elif least <= value <= most:
            return float(value)
        elif value < 0 and least == 0:
            self._faults.add(place, column, f"it cannot be negative, but is {value:g}.")
        else:
            self._faults.add(
                place, column, f"it must be from {least:g} to {most:g}, not {value:g}."
            )
        return 0

    def _positive(self, value: float, place: Place, column: str) -> float:
        if isinstance(value, int | float) and value <= 0:
            self._faults.add(
                place, column, f"it must be above 0, not {value:g}. Or leave it blank."
            )
            return 1
        return self._number(value, place, column, least=_SMALLEST_DIVISOR) or 1

    def _flag(self, value: bool, place: Place, column: str) -> bool:
        # Any text would count as True, even "no".
        if value not in (True, False):
            self._faults.add(place, column, f"write True or False, not {value!r}.")
        return bool(value)

    def _count(
        self, value: float, place: Place, column: str, least: int, most: int = LARGEST_TIME
    ) -> int:
        number = self._number(value, place, column, least, most)
        if number != int(number):
            self._faults.add(place, column, f"it must be a whole number, not {number:g}.")
        return int(number)

    def _duration(self, value: Duration, place: Place, column: str, least: float = 0) -> float:
        if isinstance(value, timedelta):
            value = value.total_seconds() / self._clock.unit_seconds
        return self._number(value, place, column, least)

    def _is_usable_date(self, day: date, place: Place, column: str) -> bool:
        """Return whether a date can be turned into a time, and report it if not."""
        if self._clock.start is None:
            message = "a date needs to know when time 0 is. Add the setting start."
        elif not FIRST_YEAR <= day.year <= LAST_YEAR or self._distance(day) > LARGEST_TIME:
            message = (
                f"{day.isoformat()[:10]} is too far from the start. "
                "If it stands for no date, leave the cell blank."
            )
        else:
            return True
        self._faults.add(place, column, message)
        return False

    def _distance(self, day: date) -> float:
        """Return about how far a date lies from time 0, in the plant's unit."""
        days = abs(day.toordinal() - self._clock.origin.toordinal())
        return timedelta(days=days).total_seconds() / self._clock.unit_seconds

    def _instant(self, value: Instant, place: Place, column: str) -> float:
        if isinstance(value, datetime):
            if not self._is_usable_date(value, place, column):
                return 0
            value = self._clock.time_of(value)
        return self._duration(value, place, column, least=-LARGEST_TIME)

    def _due(self, value: Instant | date, place: Place, column: str) -> float:
        if isinstance(value, date) and not isinstance(value, datetime):
            if not self._is_usable_date(value, place, column):
                return 0
            value = datetime.combine(value + timedelta(days=1), time())
        return self._instant(value, place, column)

    def _wall_clock(self, instant: float, place: Place, column: str) -> datetime:
        """Return what the plant's clocks show at an instant, with no time zone."""
        with suppress(OverflowError):
            moment = self._clock.moment(instant)
            if FIRST_YEAR <= moment.year <= LAST_YEAR:
                # Rounding takes off the noise of a time that is not a whole number.
                seconds = timedelta(seconds=round(moment.microsecond / 1e6))
                return moment.replace(tzinfo=None, microsecond=0) + seconds
        self._faults.add(place, column, "it is too far from the start. Check its unit.")
        return self._clock.origin.replace(tzinfo=None)
