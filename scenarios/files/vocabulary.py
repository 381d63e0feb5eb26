"""Which heading stands for which column, by a plant's format version and its setting `headings`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum, auto
from typing import NamedTuple

from optimizer.model.names import fold, suggest
from scenarios.files.erp_headings import USUAL_HEADINGS
from scenarios.files.headers import split_unit, squash
from scenarios.files.schema import FORMAT_VERSION, JSON_KEYS, SYNONYMS, TABLES, Column

IGNORE = "ignore"
"""Stands in place of a column in the setting `headings`, for a heading that is not to be read."""

_COLUMNS = {
    table: {squash(column.name): column for column in columns} for table, columns in TABLES.items()
}
_USUAL = {
    table: {squash(heading): squash(name) for name, many in usual.items() for heading in many}
    for table, usual in USUAL_HEADINGS.items()
}

OwnHeadings = Mapping[tuple[str, str], str]
"""By table and squashed heading, the squashed name of a column, or `IGNORE`."""


class Claim(IntEnum):
    """Why a heading is taken for a column. Of two headings, the earlier reason wins."""

    EXACT = auto()
    SETTING = auto()
    SHORT_FORM = auto()
    """One of the few synonyms that format version 1 has."""
    USUAL = auto()
    JSON_KEY = auto()


class Meaning(NamedTuple):
    """The column that a heading stands for, and why."""

    column: Column
    claim: Claim


@dataclass(frozen=True)
class Vocabulary:
    """The headings that a plant's tables may have.

    Attributes:
        version: The format version that they are read by.
        own: What the setting `headings` says.
        json_tables: The tables in which the short keys of JSON plants count.
    """

    version: int = FORMAT_VERSION
    own: OwnHeadings = field(default_factory=dict)
    json_tables: tuple[str, ...] = ()

    def columns(self, table: str) -> list[Column]:
        """Return the columns that a table has in this version."""
        return [column for column in TABLES[table] if column.since <= self.version]

    def headings(self, table: str) -> list[str]:
        """Return every heading that may stand for one of a table's columns."""
        own = [heading for owner, heading in self.own if owner == table]
        return [*_COLUMNS[table], *_USUAL.get(table, ()), *own]

    def ignores(self, table: str, name: str) -> bool:
        return self.own.get((table, squash(name))) == IGNORE

    def meaning(self, table: str, name: str) -> Meaning | None:
        """Return what a heading without its unit means in the latest version, if anything."""
        word = squash(name)
        readings = {
            Claim.EXACT: word,
            Claim.SETTING: self.own.get((table, word)),
            Claim.SHORT_FORM: SYNONYMS.get(word),
            Claim.USUAL: _USUAL.get(table, {}).get(word),
        }
        if table in self.json_tables and (table, word) in JSON_KEYS:
            readings[Claim.JSON_KEY] = squash(JSON_KEYS[table, word])
        for claim, column_name in readings.items():
            if column_name in _COLUMNS[table]:
                return Meaning(_COLUMNS[table][column_name], claim)
        return None


def parse_headings(text: str) -> OwnHeadings:
    """Read a setting such as `Auftrag = order; orders.Termin = due`, or raise ValueError.

    An entry that names its table wins over one that does not.
    """
    review = review_headings(text)
    if review.problems:
        raise ValueError(review.problems[0])
    return review.own


class HeadingsReview(NamedTuple):
    """The setting `headings`, sorted into its good and its bad entries.

    Attributes:
        own: What the good entries say.
        text: The setting with only these.
        problems: What is wrong with each of the others.
    """

    own: OwnHeadings
    text: str
    problems: list[str]


def review_headings(text: str) -> HeadingsReview:
    """Read each entry of the setting on its own, so that a bad one does not void the others."""
    general: dict[tuple[str, str], str] = {}
    specific: dict[tuple[str, str], str] = {}
    good = []
    problems = []
    for entry in filter(str.strip, re.split(r"[;\n]", text)):
        try:
            heading, column = _heading_and_column(entry)
            prefix, _, rest = heading.partition(".")
            if fold(prefix) in TABLES and rest:
                _add_entry(specific, [fold(prefix)], rest, column)
            else:
                _add_entry(general, list(TABLES), heading, column)
        except ValueError as error:
            problems.append(str(error))
        else:
            good.append(entry)
    return HeadingsReview(general | specific, ";".join(good) if problems else text, problems)


def _heading_and_column(entry: str) -> tuple[str, str]:
    heading, _, column = (part.strip() for part in entry.partition("="))
    if not squash(heading) or not column or "=" in column:
        raise ValueError(
            f"'{entry.strip()}' is not a heading and its column. "
            "Write them as in: Auftrag = order; orders.Termin = due"
        )
    return heading, column


def _add_entry(
    entries: dict[tuple[str, str], str], tables: list[str], heading: str, column: str
) -> None:
    """Enter a heading for each of the tables that has the column."""
    word = squash(split_unit(heading).name)
    target = squash(column)
    holders = [table for table in tables if target == IGNORE or target in _COLUMNS[table]]
    if not holders and any(word in _COLUMNS[table] for table in tables):
        raise ValueError(f"the file's heading comes first. Write: {column} = {heading}")
    if not holders:
        known = [known.name for table in tables for known in TABLES[table]]
        raise ValueError(f"there is no column '{column}' for '{heading}'. {suggest(column, known)}")
    # A column's own name must keep its meaning, since `convert` writes the tables under these.
    free = [table for table in holders if word == target or word not in _COLUMNS[table]]
    if not free or (target == IGNORE and free != holders):
        raise ValueError(f"'{heading}' is itself a column's name. Rename it in the table instead.")
    for table in free:
        if entries.setdefault((table, word), target) != target:
            raise ValueError(f"'{heading}' is given two meanings in {table}. Keep one of them.")
