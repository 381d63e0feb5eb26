"""How numbers, times and the names of measures are written for a planner."""

import math
from collections.abc import Sequence

from optimizer.model.clock import UNIT_SYMBOLS, Clock

_MISSING = "n/a"
_ROUNDING_NOISE = 1e-9
_MEASURES_WITHOUT_UNIT = (
    "objective",
    "tardy_orders",
    "total_cost",
    "mean_wip",
    "replans",
    "start_shifts",
    "machine_changes",
    "changed_promises",
    "waits_exceeded",
)
_SPELT_OUT = {"mean_wip": "Mean work in progress", "tardy_orders": "Tardy orders, weighted"}


def format_number(value: float | None, *, signed: bool = False) -> str:
    """Return a number with no more digits than a planner wants: 12,346, 123.5, 1.23 or 0.0012.

    Args:
        value: The number. None and NaN are written as missing.
        signed: Whether a number above 0 gets a plus sign, as a difference should.
    """
    if value is None or math.isnan(value):
        return _MISSING
    if abs(value) < _ROUNDING_NOISE:
        return "0"
    sign = "+" if signed else ""
    decimals = _decimals_for(abs(value))
    text = f"{value:{sign},.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def _decimals_for(size: float) -> int:
    if size >= 1000:
        return 0
    if size >= 100:
        return 1
    for_two_significant_digits = 1 - math.floor(math.log10(size))
    return max(2, for_two_significant_digits)


def format_interval(bounds: Sequence[float], *, signed: bool = False) -> str:
    """Return a low and a high bound as "1 to 2". A single replication gives NaN, so none."""
    low, high = bounds
    if math.isnan(low):
        return _MISSING
    return f"{format_number(low, signed=signed)} to {format_number(high, signed=signed)}"


def format_percent(share: float | None) -> str:
    """Return a share of 1 in whole percent."""
    return _MISSING if share is None else f"{share:.0%}"


def format_count(count: float, noun: str) -> str:
    """Return a count with its noun, such as "1 order" or "2 orders"."""
    plural = "" if count == 1 else "s"
    return f"{format_number(count)} {noun}{plural}"


def format_duration(time: float, clock: Clock) -> str:
    """Return a length of time with the plant's unit, such as "90 minutes"."""
    return f"{format_number(time)} {clock.unit}"


def format_instant(time: float | None, clock: Clock) -> str:
    """Return a time as a date where the plant has a start, and else as a number. None is blank."""
    if time is None:
        return ""
    return format_number(time) if clock.start is None else clock.describe(time)


def in_words(name: str) -> str:
    """Return a name such as `total_setup` as it reads in a sentence."""
    return name.replace("_", " ")


def measure_label(name: str, clock: Clock) -> str:
    """Return the heading for a measure, with its unit if it has one."""
    words = _SPELT_OUT.get(name, in_words(name).capitalize())
    symbol = UNIT_SYMBOLS[clock.unit]
    if name in _MEASURES_WITHOUT_UNIT:
        return words
    if name == "throughput":
        return f"{words} (orders/{symbol})"
    return f"{words} ({symbol})"
