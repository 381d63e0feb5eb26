"""How a file writes numbers and dates: as the settings say, or as its own cells show."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, tzinfo
from functools import cached_property
from typing import Any

from scenarios.files.dates import order_shown_by

DIGITS = re.compile(r"\d[\d.,]*\d")
"""A number of two or more digits, with any separators."""
IN_DOUBT = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
"""A number such as 1.250, whose separator may group thousands or begin decimals."""
_NO_PLAIN_NUMBER = re.compile(r"[(:/]|\d-\d|\.\d\d?\.")
"""Distributions, times of day and dates, whose points and commas prove nothing."""
_FULL_YEAR = re.compile(r"^(20\d\d)[./-]\d\d?[./-]|\d[./-]\d\d?[./-](20\d\d)\b")


class AmbiguityError(ValueError):
    """A cell can be read in two ways, and nothing in the file decides.

    Attributes:
        doubt: A sentence with the two readings.
        setting: The setting that would decide.
        choices: Its possible values, in words.
    """

    def __init__(self, doubt: str, setting: str, choices: str) -> None:
        super().__init__(f"{doubt} Set {setting} to {choices} in the settings table.")
        self.doubt = doubt
        self.setting = setting
        self.choices = choices


@dataclass(frozen=True)
class Conventions:
    """What the settings say of how a plant's files are written. None means that they are silent.

    Attributes:
        encoding: The code page of text that is not Unicode.
        decimal: The decimal mark, "." or ",".
        day_first: Whether 02/04/2027 is in April.
        year_first: Whether 27-03-02 is in 2027.
        zone: The time zone of dates that name none.
        dated: Whether the plant has a start, so that instants are expected to be dates.
        keeps_numbers: Whether a time that only resembles a date, such as 2.03, stays a number.
            It does in format version 1, whose files must go on opening.
        compact_dates: Whether 20270302 is a date, where dates are expected.
    """

    encoding: str | None = None
    decimal: str | None = None
    day_first: bool | None = None
    year_first: bool = False
    zone: tzinfo | None = None
    dated: bool = False
    keeps_numbers: bool = False
    compact_dates: bool = True


class Evidence:
    """What some cells show of their decimal mark and their order of dates.

    Args:
        cells: Returns the cells. It is called only once a cell is in doubt, which is rare.
            Without it there is no evidence.
    """

    def __init__(self, cells: Callable[[], Iterable[Any]] = tuple) -> None:
        self._cells = cells

    @cached_property
    def _texts(self) -> set[str]:
        return {cell for cell in self._cells() if isinstance(cell, str)}

    @cached_property
    def decimal(self) -> str | None:
        """The decimal mark on which all clear numbers agree, or None."""
        plain = (text for text in self._texts if not _NO_PLAIN_NUMBER.search(text))
        numbers = (number for text in plain for number in DIGITS.findall(text))
        clear = (number for number in numbers if not IN_DOUBT.fullmatch(number))
        marks = set(map(decimal_mark, clear)) - {None}
        return marks.pop() if len(marks) == 1 else None

    @cached_property
    def day_first(self) -> bool | None:
        """Whether the day comes first, if all clear dates agree on that. Otherwise None."""
        shown = set(map(order_shown_by, self._texts)) - {None}
        return shown.pop() if len(shown) == 1 else None

    @cached_property
    def years(self) -> set[int]:
        """The years of the dates that give theirs in full."""
        written = filter(None, map(_FULL_YEAR.search, self._texts))
        years = {int(match[1] or match[2]) for match in written}
        return years | {cell.year for cell in self._cells() if isinstance(cell, date)}


def other_mark(mark: str) -> str:
    """Return a comma for a point, and a point for a comma."""
    return "," if mark == "." else "."


def decimal_mark(number: str) -> str | None:
    """Return the decimal mark that a number's own shape implies, if it has any separator."""
    position = max(number.rfind("."), number.rfind(","))
    if position < 0:
        return None
    last = number[position]
    groups_thousands = number.count(last) > 1
    return other_mark(last) if groups_thousands else last
