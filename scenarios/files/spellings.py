"""Finds names that look alike, but differ in a stray mark or in the width of their letters."""

import re
import unicodedata
from collections.abc import Collection

from optimizer.errors import Place
from optimizer.model.names import fold
from scenarios.files.tables import Table, first_of_column

_STRAY_MARK = re.compile(
    r"""
    \x1b\[[\d;]*m                   # a terminal's colour code
    | (?<!\d)[.,] | [.,](?!\d)      # a point or a comma that is not inside a number
    """,
    re.VERBOSE,
)


def bare_name(name: str) -> str:
    """Return a folded name in plain letters, and without stray marks."""
    return fold(_STRAY_MARK.sub(" ", unicodedata.normalize("NFKC", name)))


def twin_family_notes(routings: Table, attributes: Collection[str]) -> list[str]:
    """Return notes on families that are spelt in two ways, so that one misses the other's setups.

    `attributes` are the folded headings of the other columns that setups depend on.
    """
    headings = dict.fromkeys(heading for row in routings.rows for heading in row)
    columns = [heading for heading in headings if fold(heading) in ("family", *attributes)]
    effect = "do not share their setups"
    return [note for column in columns for note in _twin_notes(routings, column, effect)]


def twin_customer_notes(orders: Table) -> list[str]:
    """Return a note if a customer is spelt in two ways, so that a filter would miss some orders."""
    return _twin_notes(orders, "customer", "count as two customers")


def _twin_notes(table: Table, column: str, effect: str) -> list[str]:
    first_places: dict[str, Place] = {}
    for place, row in table:
        if isinstance(row.get(column), str):
            first_places.setdefault(row[column], place)
    spellings: dict[str, str] = {}
    notes = []
    for name, place in first_places.items():
        earlier = spellings.setdefault(bare_name(name), name)
        if fold(earlier) != fold(name):
            notes.append(
                f"{place.describe(column)}: '{name}' and '{earlier}' {effect}. "
                "If they are one, spell them alike."
            )
    return first_of_column(notes)
