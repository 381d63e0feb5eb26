"""How the review's notes name their rows, without a note for each of a thousand."""

from collections.abc import Iterable

from optimizer.errors import Place

_MOST_OF_A_KIND = 5

Finding = tuple[Place, str | None, str]
"""A row, the column if one is to blame, and what to say of it."""


def as_notes(findings: Iterable[Finding], most: int = _MOST_OF_A_KIND) -> list[str]:
    """Return a note for each of the first few findings of one kind, and count the rest."""
    found = list(findings)
    notes = [f"{place.describe(column)}: {text}" for place, column, text in found[:most]]
    if rest := len(found) - len(notes):
        notes[-1] += f" There {'is' if rest == 1 else 'are'} {rest:,} more like this."
    return notes
