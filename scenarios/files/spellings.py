"""Finds names that look alike to a reader, but differ in a stray mark or in their letters' width."""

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
    return [note for column in columns for note in first_of_column(_twins(routings, column))]


def _twins(table: Table, column: str) -> list[str]:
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
                f"{place.describe(column)}: '{name}' and '{earlier}' do not share their setups. "
                "If they are one, spell them alike."
            )
    return notes
