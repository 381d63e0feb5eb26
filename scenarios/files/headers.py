"""Matches the names of sheets and columns, as typed, to the known ones."""

import difflib
import re
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from optimizer.model.names import fold
from scenarios.files.erp_headings import USUAL_HEADINGS
from scenarios.files.schema import SYNONYMS, TABLES

_WITH_UNIT = re.compile(r"(?P<name>.+?)\s*[(\[]\s*(?P<unit>[a-z]+)\s*[)\]]")
_WITH_ANY_UNIT = re.compile(r"(?P<name>[^(\[]+)[(\[](?P<unit>[^()\[\]]+)[)\]]")
_LONGEST_HEADING = 39
_COMPARED_LETTERS = 60
_SLIP_LIKENESS = 0.78
"""A name this like a known one is taken for a slip, which is an error."""
_HINT_LIKENESS = 0.65
"""A name this like a known one only earns a question."""
_LONG_NAME = 8
"""A name of so many letters may be two letters too long or too short, and any other one."""


class Heading(NamedTuple):
    """A heading taken apart: `Time (min)` has the squashed `name` time and the `unit` min."""

    name: str
    unit: str


def squash(typed: Any) -> str:
    """Return a name without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", fold(str(typed)))


def parse_heading(cell: Any) -> Heading:
    """Return a heading's name, with any synonym resolved, and its unit or nothing."""
    with_unit = _WITH_UNIT.fullmatch(fold(str(cell)))
    name = squash(with_unit["name"] if with_unit else cell)
    unit = with_unit["unit"] if with_unit else ""
    return Heading(SYNONYMS.get(name, name), unit)


def split_unit(heading: str) -> Heading:
    """Return a heading's squashed name, and whatever follows it in brackets, such as `pcs/h`."""
    with_unit = _WITH_ANY_UNIT.fullmatch(fold(heading))
    if with_unit is None:
        return Heading(squash(heading), "")
    return Heading(squash(with_unit["name"]), with_unit["unit"].strip())


_ALL_HEADINGS = {squash(column.name) for columns in TABLES.values() for column in columns} | {
    squash(heading)
    for usual in USUAL_HEADINGS.values()
    for headings in usual.values()
    for heading in headings
}


def known_headings(row: Iterable[Any], known: Collection[str] = _ALL_HEADINGS) -> int:
    """Count the different column names in a row that are among the `known` squashed ones."""
    cells = (cell for cell in row if isinstance(cell, str) and 0 < len(cell) <= _LONGEST_HEADING)
    names = {parse_heading(cell).name for cell in cells}
    return sum(name in known for name in names)


def misspelling_of(typed: str, known: Iterable[str]) -> str | None:
    """Return the known name that this one differs from by no more than a slip of the fingers."""
    word = squash(typed)
    likeliest_first = sorted(known, key=lambda name: -_likeness(word, squash(name)))
    return next((name for name in likeliest_first if _is_slip(word, squash(name))), None)


def _is_slip(word: str, proper: str) -> bool:
    leeway = 2 if len(proper) >= _LONG_NAME else 1
    if abs(len(word) - len(proper)) > leeway:
        return False
    letters_swapped = sorted(word) == sorted(proper)
    one_letter_wrong = len(word) == len(proper) > 2 and sum(map(str.__ne__, word, proper)) == 1
    return letters_swapped or one_letter_wrong or _likeness(word, proper) >= _SLIP_LIKENESS


def resemblance(typed: str, known: Iterable[str]) -> str:
    """Return a question about a known name that the typed one may mean, or nothing."""
    word = squash(typed)
    for name in known:
        if len(name) <= 2:
            continue  # Too many words contain `to`.
        if squash(name) in word or _likeness(word, squash(name)) >= _HINT_LIKENESS:
            return f" Did you mean '{name}'?"
    return ""


def _likeness(word: str, proper: str) -> float:
    """Return 1 for equal names, and 0 for names with no letter in common."""
    return difflib.SequenceMatcher(None, word[:_COMPARED_LETTERS], proper).ratio()
