"""Weekdays and times of day, as they are written in a shift table."""

import re
from datetime import date, time

from optimizer.model.calendar import DAY_SECONDS

HOW_TO_CLOSE = "A closed weekday needs no row. To close a date, list it under holidays or downtime."
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_TIME_OF_DAY = re.compile(r"(\d{1,2})(?:[:.](\d\d)(?::(\d\d))?)?\s*(am|pm)?")


def parse_days(days: str | date) -> list[int | date]:
    """Read `Mon-Fri`, `Sat, Sun` or a date, as weekdays (Monday is 0) and dates."""
    if isinstance(days, date):
        return [date(days.year, days.month, days.day)]
    parsed: list[int | date] = []
    for part in days.lower().split(","):
        if re.fullmatch(r"\s*\d{4}-\d\d-\d\d\s*", part):
            parsed.append(date.fromisoformat(part.strip()))
            continue
        names = re.split(r"[-\u2013]|\bto\b", part, maxsplit=1)
        first = _weekday(names[0].strip(), days)
        last = _weekday(names[-1].strip(), days)
        count = (last - first) % 7 + 1
        parsed.extend((first + offset) % 7 for offset in range(count))
    return parsed


def _weekday(name: str, cell: str) -> int:
    for number, weekday in enumerate(_WEEKDAYS):
        if len(name) >= 2 and weekday.startswith(name):
            return number
    raise ValueError(
        f"cannot read '{cell}' as days. Write Mon-Fri, a list such as Sat, Sun, or a date."
    )


def parse_time_of_day(value: str | time) -> int:
    """Read `06:00`, `2:30 pm` or `24:00` as seconds from midnight."""
    if isinstance(value, time):
        return value.hour * 3600 + value.minute * 60 + value.second
    match = _TIME_OF_DAY.fullmatch(str(value).strip().lower())
    if match:
        hour, minute, second = (int(part or 0) for part in match.groups()[:3])
        valid = minute < 60 and second < 60
        if half_day := match[4]:
            valid = valid and 1 <= hour <= 12
            hour = hour % 12 + (12 if half_day == "pm" else 0)
        seconds = hour * 3600 + minute * 60 + second
        if valid and seconds <= DAY_SECONDS:
            return seconds
    has_no_time = not any(character.isdigit() for character in str(value))
    advice = f" {HOW_TO_CLOSE}" if has_no_time else ""
    raise ValueError(f"cannot read '{value}' as a time of day. Write it as 06:00 or 22:30.{advice}")
