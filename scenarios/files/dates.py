"""Dates in their usual spellings."""

import re
from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo

_MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_TIME = re.compile(
    r"(?:,?\s+(?:at\s+)?|t)(\d{1,2})(?::(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?|(?=\s*[ap]))"
    r"\s*(?:([ap])\.?m\.?)?\s*(z|utc|gmt|(?:utc|gmt)?[+-]\d\d(?::?\d\d)?)?$"
)
_NUMERIC = re.compile(r"(\d{1,4})([./-])\s?(\d{1,2})\2\s?(\d{1,4})\.?")
_WORDED = re.compile(r"(\w+)[\s./-]+(\w+)[\s.,/-]+(\d{4}|\d\d)")


def parse_date(text: str, day_first: Callable[[str], bool]) -> date | datetime | None:
    """Return the date, or None if the text does not look like one. Raise ValueError if it is wrong.

    `day_first` is asked only about a date that could be read either way.
    """
    body = _WEEKDAY.sub("", " ".join(text.lower().split()))
    clock = _TIME.search(body)
    parts = _date_parts(body[: clock.start()] if clock else body, day_first)
    if parts is None:
        return None
    try:
        year, month, day = parts
        found = date(year + 2000 if year < 100 else year, month, day)
        if not 1900 <= found.year <= 2500:
            raise ValueError("the year is out of range")
        return _with_time(found, clock) if clock else found
    except ValueError as error:
        raise ValueError(f"'{text}' is not a real date: {error}.") from None


def order_shown_by(text: str) -> bool | None:
    """Return whether a date can only be read day first (True) or month first (False)."""
    match = _NUMERIC.match(_WEEKDAY.sub("", text.strip().lower()))
    if match is None or len(match[1]) > 2 or max(int(match[1]), int(match[3])) <= 12:
        return None
    return int(match[1]) > 12


def _date_parts(body: str, day_first: Callable[[str], bool]) -> tuple[int, int, int] | None:
    if match := _NUMERIC.fullmatch(body):
        first, middle, last = int(match[1]), int(match[3]), int(match[4])
        if len(match[1]) == 4:
            return first, middle, last
        if len(match[4]) not in (2, 4):
            return None
        shown = order_shown_by(body)
        # Dots are used only where the day comes first.
        is_day_first = (
            shown if shown is not None else first == middle or match[2] == "." or day_first(body)
        )
        return (last, middle, first) if is_day_first else (last, first, middle)
    if match := _WORDED.fullmatch(re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", body)):
        day, name = (match[1], match[2]) if match[1].isdecimal() else (match[2], match[1])
        months = [
            number
            for number, month in enumerate(_MONTHS, 1)
            if len(name) >= 3 and month.startswith(name)
        ]
        if months and day.isdecimal() and len(day) == 4:
            return int(day), months[0], int(match[3])
        if months and day.isdecimal() and len(day) <= 2:
            return int(match[3]), months[0], int(day)
    return None


def _with_time(day: date, clock: re.Match[str]) -> datetime:
    hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
    if (
        hour > (12 if clock[5] else 24)
        or max(minute, second) > 59
        or (hour == 24 and minute + second)
    ):
        raise ValueError("there is no such time of day")
    if clock[5]:
        hour = hour % 12 + (12 if clock[5] == "p" else 0)
    elapsed = timedelta(hours=hour, minutes=minute, seconds=second + float(f"0.{clock[4] or 0}"))
    return datetime(day.year, day.month, day.day, tzinfo=_zone(clock[6])) + elapsed


def _zone(text: str | None) -> tzinfo | None:
    if text is None:
        return None
    offset = re.search(r"([+-])(\d\d):?(\d\d)?", text)
    if offset is None:
        return UTC
    size = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
    return timezone(-size if offset[1] == "-" else size)


def clock_change_problem(moment: datetime, zone: tzinfo | None) -> str | None:
    """Say what is wrong with a local time that daylight saving skips or repeats."""
    if zone is None or moment.tzinfo is not None:
        return None
    first, second = (moment.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
    before, after = first.utcoffset() or timedelta(), second.utcoffset() or timedelta()
    if before == after:
        return None
    if before < after:
        return f"{moment:%Y-%m-%d %H:%M} does not exist in {zone}: the clocks skip that hour."
    spellings = " or ".join(each.isoformat(" ", "minutes") for each in (first, second))
    return f"{moment:%Y-%m-%d %H:%M} happens twice in {zone}. Write {spellings}."
