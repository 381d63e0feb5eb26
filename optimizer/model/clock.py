"""The plant's time scale: its unit, the optimizer's ticks, and dates."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from functools import cached_property
from typing import Final

UNIT_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
UNIT_SYMBOLS = {"seconds": "s", "minutes": "min", "hours": "h", "days": "d"}

FOREVER: Final = 1 << 50
"""A tick that no real plan reaches, and that sums of times cannot overflow from."""

LARGEST_TIME = 10**9
"""The largest figure accepted as a time, in the plant's unit."""

_MOST_TICKS_PER_UNIT = 86400
_FALLBACK_RESOLUTION = Fraction(1, 10000)
_MONDAY = datetime(2001, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class Clock:
    """Converts between times in the plant's `unit`, ticks of `resolution` units, and dates.

    `start` is time 0, with its time zone. A plant without one starts on a Monday at 00:00.
    """

    unit: str = "minutes"
    resolution: Fraction = Fraction(1)
    start: datetime | None = None

    @property
    def origin(self) -> datetime:
        return self.start or _MONDAY

    @property
    def unit_seconds(self) -> int:
        return UNIT_SECONDS[self.unit]

    @cached_property
    def _ratio(self) -> tuple[int, int]:
        return self.resolution.as_integer_ratio()

    def ticks(self, time: float) -> float:
        """Return `time` in ticks, as a whole number where only rounding noise hides one."""
        units, ticks = self._ratio
        exact = time * ticks / units
        nearest = round(exact)
        return nearest if abs(exact - nearest) < 1e-6 + 1e-14 * abs(exact) else exact

    def ticks_up(self, time: float) -> int:
        return math.ceil(self.ticks(time))

    def ticks_down(self, time: float) -> int:
        return math.floor(self.ticks(time))

    def time(self, ticks: float) -> float:
        """Return ticks as a time in the plant's unit."""
        units, per_ticks = self._ratio
        return ticks * units / per_ticks

    def time_of(self, moment: datetime) -> float:
        """Return the time of a date. One without a zone is read in the plant's."""
        if moment.tzinfo is None:
            moment = moment.replace(tzinfo=self.origin.tzinfo)
        # Dates in one zone subtract as wall-clock times, which would hide daylight saving.
        elapsed = moment.astimezone(UTC) - self.origin.astimezone(UTC)
        return elapsed.total_seconds() / self.unit_seconds

    def moment(self, time: float) -> datetime:
        """Return the date of a time, in the plant's zone."""
        elapsed = timedelta(seconds=time * self.unit_seconds)
        return (self.origin.astimezone(UTC) + elapsed).astimezone(self.origin.tzinfo)

    def describe(self, time: float) -> str:
        """Return an instant for people to read: a date where the plant has a start."""
        if self.start is None or abs(time) * self.unit_seconds > 1e11:
            return f"{round(time, 4):.12g}"
        moment = self.moment(time)
        year = "" if moment.year == self.start.year else f" {moment.year}"
        return f"{moment:%a %d %b}{year} {moment:%H:%M}"


def finest_resolution(figures: Iterable[float]) -> Fraction:
    """Return the largest fraction of a unit that divides every figure."""
    ticks_per_unit = 1
    for figure in set(figures):
        scaled = figure * ticks_per_unit
        if abs(scaled - round(scaled)) < 1e-6:
            continue
        ratio = Fraction(figure).limit_denominator(_MOST_TICKS_PER_UNIT)
        ticks_per_unit = math.lcm(ticks_per_unit, ratio.denominator)
        if ticks_per_unit > _MOST_TICKS_PER_UNIT or abs(ratio - figure) * ticks_per_unit > 1e-6:
            return _FALLBACK_RESOLUTION
    return Fraction(1, ticks_per_unit)
