"""Finds plain numbers in a column of times that were probably meant as dates."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Any

from optimizer.errors import Faults, Place
from scenarios.files.conventions import Conventions
from scenarios.files.dates import with_separators
from scenarios.files.excel_times import look_like_excel_dates

_DAY = r"(0?[1-9]|[12]\d|3[01])"
_MONTH = r"(0[1-9]|1[0-2])"
_TWO_DIGIT_DAY = r"(0[1-9]|[12]\d|3[01])"
_DAY_AND_MONTH = re.compile(rf"{_DAY}\.{_MONTH}")
_YEAR_LAST = re.compile(rf"({_DAY}{_MONTH}|(0?[1-9]|1[0-2]){_TWO_DIGIT_DAY})20[2-4]\d")
_SHORT_YEAR = re.compile(rf"[23]\d{_MONTH}{_TWO_DIGIT_DAY}|{_DAY}{_MONTH}[23]\d")
_OCTOBER = re.compile(rf"{_DAY}\.1")
"""A number loses the last zero of 12.10."""


def review_numbers(
    times: Sequence[tuple[Place, Any]], column: str, conventions: Conventions, faults: Faults
) -> list[str]:
    """Refuse the numbers that must be dates, and return a note about those that may be.

    Args:
        times: The place and the value of each filled cell of the column.
        column: Its name.
        conventions: They say whether the plant can take dates, and whether to keep numbers.
        faults: Where to report.
    """
    numbers = [(place, value) for place, value in times if isinstance(value, float)]
    if not numbers:
        return []
    texts = [f"{value:.15g}" for _, value in numbers]
    place, first = numbers[0]
    where = place.describe(column)
    keep = f"put a time unit in its heading, as in '{column} (min)'"
    if not conventions.dated:
        if not all(map(with_separators, texts)):
            return []
        return [
            f"{where}: {first:.15g} looks like a date, but is read as the time since 0. Add the "
            f"setting start, or {keep}."
        ]
    among_dates = any(isinstance(value, date) for _, value in times)
    is_day_counts = look_like_excel_dates([value for _, value in numbers])
    may_refuse = is_day_counts or not conventions.keeps_numbers
    if may_refuse and _refuse(numbers, among_dates, column, keep, faults):
        return []
    if among_dates or all(map(_could_be_a_date, texts)) or _are_days_and_months(texts):
        return [
            f"{where}: {first:.15g} is read as the time since the start, not as a date. Write a "
            f"date like 2027-03-01, leave it blank, or {keep}."
        ]
    return []


def _could_be_a_date(text: str) -> bool:
    return bool(_SHORT_YEAR.fullmatch(text) or _YEAR_LAST.fullmatch(text) or with_separators(text))


def _refuse(
    numbers: list[tuple[Place, float]], among_dates: bool, column: str, keep: str, faults: Faults
) -> bool:
    """Report the first number that must be a date, and return whether there is one.

    Among dates each number is judged alone, and otherwise all together. `keep` is the advice on
    how to keep them as numbers.
    """
    groups = [[number] for number in numbers] if among_dates else [numbers]
    for group in groups:
        if problem := _problem([value for _, value in group], among_dates):
            place, _ = group[0]
            faults.add(place, column, f"{problem}, or {keep}.")
            return True
    return False


def _problem(values: list[float], among_dates: bool) -> str | None:
    """Say what these numbers all look like, and how to mend them, if they look like dates."""
    texts = [f"{value:.15g}" for value in values]
    first = texts[0]
    if look_like_excel_dates(values):
        return (
            f"{first} looks like a date that Excel has saved as a number. "
            "Format the column as dates"
        )
    if all(map(_YEAR_LAST.fullmatch, texts)):
        return f"{first} looks like a date. Write it like 2027-03-01"
    # One figure such as 8.05 is too little to go by.
    if _are_days_and_months(texts) and (among_dates or len(set(texts)) > 1):
        return f"{first} looks like a day and a month. Write it like 2027-03-01"
    return None


def _are_days_and_months(texts: list[str]) -> bool:
    clear = [text for text in texts if not _OCTOBER.fullmatch(text)]
    return bool(clear) and all(map(_DAY_AND_MONTH.fullmatch, clear))
