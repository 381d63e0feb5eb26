"""Matches the names of sheets and columns, as typed, to the known ones."""

import difflib
import re
from collections.abc import Collection, Iterable
from typing import Any

from optimizer.model.names import fold
from scenarios.files.schema import SYNONYMS, TABLES

_WITH_UNIT = re.compile(r"(.+?)\s*[(\[]\s*([a-z]+)\s*[)\]]")


def squash(heading: Any) -> str:
    """Return a name without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", fold(str(heading)))


def split_unit(heading: Any) -> tuple[str, str]:
    """Return the squashed name and the unit in a heading such as `Time (min)`."""
    with_unit = _WITH_UNIT.fullmatch(fold(str(heading)))
    name, unit = with_unit.groups() if with_unit else (heading, "")
    return SYNONYMS.get(squash(name), squash(name)), unit


_ALL_HEADINGS = {squash(column.name) for columns in TABLES.values() for column in columns}


def known_headings(row: Iterable[Any], known: Collection[str] = _ALL_HEADINGS) -> int:
    """Count the different known column names in a row."""
    cells = (cell for cell in row if isinstance(cell, str) and 0 < len(cell) < 40)
    return len({name for name, _ in map(split_unit, cells) if name in known})


def misspelling_of(typed: str, known: Iterable[str]) -> str | None:
    """Return the known name that this one differs from by no more than a slip of the fingers."""
    word = squash(typed)
    for name in sorted(known, key=lambda name: -_likeness(word, squash(name))):
        proper = squash(name)
        alike = _likeness(word, proper) >= 0.78 or sorted(word) == sorted(proper)
        one_off = len(word) == len(proper) > 2 and sum(map(str.__ne__, word, proper)) == 1
        if (alike or one_off) and abs(len(word) - len(proper)) <= (1 if len(proper) < 8 else 2):
            return name
    return None


def resemblance(typed: str, known: Iterable[str]) -> str:
    """Return a question about a known name that the typed one may mean, or nothing."""
    word = squash(typed)
    for name in known:
        if len(name) > 2 and (squash(name) in word or _likeness(word, squash(name)) >= 0.65):
            return f" Did you mean '{name}'?"
    return ""


def _likeness(one: str, other: str) -> float:
    return difflib.SequenceMatcher(None, one[:60], other).ratio()
