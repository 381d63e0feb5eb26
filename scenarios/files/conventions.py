"""How a file writes numbers and dates."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import tzinfo
from functools import cached_property
from typing import Any

from scenarios.files.dates import order_shown_by

DIGITS = re.compile(r"\d[\d.,]*\d")
IN_DOUBT = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


class AmbiguityError(ValueError):
    """A cell can be read in two ways, and nothing in the file decides."""

    def __init__(self, doubt: str, setting: str, choices: str) -> None:
        super().__init__(f"{doubt} Set {setting} to {choices} in the settings table.")
        self.doubt, self.setting = doubt, setting


@dataclass(frozen=True)
class Conventions:
    """The settings that say how a plant's files are written."""

    encoding: str | None = None
    decimal: str | None = None
    day_first: bool | None = None
    zone: tzinfo | None = None
    dated: bool = False


class Evidence:
    """What the cells of a file show of its decimal mark and its order of dates."""

    def __init__(self, cells: Callable[[], Iterable[Any]]) -> None:
        self._cells = cells

    @cached_property
    def _texts(self) -> set[str]:
        return {cell for cell in self._cells() if isinstance(cell, str)}

    @cached_property
    def decimal(self) -> str | None:
        plain = (text for text in self._texts if not re.search(r"[(:/]|\d-\d|\.\d\d?\.", text))
        numbers = (number for text in plain for number in DIGITS.findall(text))
        clear = (number for number in numbers if not IN_DOUBT.fullmatch(number))
        marks = set(map(decimal_mark, clear)) - {None}
        return marks.pop() if len(marks) == 1 else None

    @cached_property
    def day_first(self) -> bool | None:
        shown = set(map(order_shown_by, self._texts)) - {None}
        return shown.pop() if len(shown) == 1 else None


def decimal_mark(number: str) -> str | None:
    """Return the decimal mark that a number's own shape implies, if it has any separator."""
    last = max(number.rfind("."), number.rfind(","))
    if last < 0:
        return None
    return ".,".replace(number[last], "") if number.count(number[last]) > 1 else number[last]
