"""Durations as text: a number in the plant's unit, `90 min`, `1 h 30 min` or `1:30`."""

import re
from collections.abc import Callable

from optimizer.model.clock import UNIT_SECONDS

_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
    **dict.fromkeys(("d", "day", "days"), 86400),
    **dict.fromkeys(("w", "wk", "week", "weeks"), 604800),
}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_PART = re.compile(r"([\d.,' ]*\d)\s*([a-z]+)\.?\s*")
_STOPWATCH = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")

ReadNumber = Callable[[str], float]


def parse_number(text: str) -> float:
    """Read a plain decimal number. Unlike `float`, this refuses nan, inf and 1_000."""
    if not _NUMBER.fullmatch(text.strip()) or abs(float(text)) == float("inf"):
        raise ValueError(f"'{text.strip()}' is not a number.")
    return float(text)


def parse_unit(text: str) -> str:
    """Return the full name of a plant's time unit, given any usual spelling."""
    for name, seconds in UNIT_SECONDS.items():
        if _UNITS.get(text.strip().lower()) == seconds:
            return name
    raise ValueError(f"'{text}' is not a time unit. Use one of: {', '.join(UNIT_SECONDS)}.")


def parse_duration(text: str, unit_seconds: int, number: ReadNumber = parse_number) -> float:
    """Return the duration in units of `unit_seconds`, or raise ValueError."""
    body = text.strip().lower().replace("\u2212", "-")
    sign = 1
    rest = body.lstrip("+")
    if body.startswith("-"):
        sign = -1
        rest = body[1:].lstrip()
    if stopwatch := _STOPWATCH.fullmatch(rest):
        hours, minutes, seconds = (float(part or 0) for part in stopwatch.groups())
        return sign * (hours * 3600 + minutes * 60 + seconds) / unit_seconds
    if re.fullmatch(r"[\d.,'\s]*\d[.,]?(e[+-]?\d+)?", rest):
        return sign * number(rest)
    total = 0.0
    position = 0
    while (part := _PART.match(rest, position)) and part[2] in _UNITS:
        amount, unit = part.groups()
        total += number(amount) * _UNITS[unit]
        position = part.end()
    if not rest or position < len(rest):
        raise ValueError(
            f"'{text.strip()}' is not a duration. Write a number, or one with a unit such as "
            "90 min or 1.5 h."
        )
    return sign * total / unit_seconds


def parse_rate(text: str) -> float:
    """Return `120/h`, `2 per min`, `5/30 min` or a plain number as units an hour."""
    amount, *period = re.split(r"/|\bper\b", text.lower(), maxsplit=1)
    try:
        if not period:
            return parse_number(amount)
        span = period[0].strip()
        hours = parse_duration(f"1 {span}" if span in _UNITS else span, UNIT_SECONDS["hours"])
        if hours > 0 and not _NUMBER.fullmatch(span):
            return parse_number(amount) / hours
    except ValueError:
        pass
    raise ValueError(f"'{text.strip()}' is not a rate. Write it like 120/h or 2/min.")


def parse_cost_rate(text: str, unit_seconds: int) -> float:
    """Return `90/h` or a plain number as the cost of `unit_seconds`, or raise ValueError."""
    if _NUMBER.fullmatch(text.strip()):
        return parse_number(text)
    try:
        return parse_rate(text) * unit_seconds / UNIT_SECONDS["hours"]
    except ValueError:
        raise ValueError(f"'{text.strip()}' is not a cost rate. Write it like 90/h.") from None
