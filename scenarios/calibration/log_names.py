"""Finds the names in a log that are nearly others. Each would be fitted as a thing of its own."""

from collections import Counter
from collections.abc import Iterator, Mapping

from optimizer.errors import Place
from optimizer.model.names import fold
from scenarios.files.spellings import bare_name
from scenarios.files.tables import Row
from scenarios.review.near_names import NearNames
from scenarios.review.wording import Finding, as_notes

_ROLES = ("product", "machine", "step")


def near_name_notes(rows: Mapping[int, Row], label: str) -> list[str]:
    """Return notes on names that may be mistyped. `rows` are by number, and `label` is the log."""
    return [note for role in _ROLES for note in as_notes(_near_names(rows, label, role))]


def _near_names(rows: Mapping[int, Row], label: str, role: str) -> Iterator[Finding]:
    """Yield the first row of each name that is near a more common one."""
    first_rows: dict[str, int] = {}
    counts: Counter[str] = Counter()
    for number, row in rows.items():
        if role in row:
            name = fold(row[role])
            first_rows.setdefault(name, number)
            counts[name] += 1
    for rarer, commoner in _near_pairs([name for name, _ in counts.most_common()]):
        typed = rows[first_rows[rarer]][role]
        meant = rows[first_rows[commoner]][role]
        text = f"'{typed}' and '{meant}' count as two {role}s. If they are one, spell them alike."
        yield Place(label, first_rows[rarer]), role, text


def _near_pairs(names: list[str]) -> Iterator[tuple[str, str]]:
    """Yield each name that is near an earlier one, together with that one."""
    bare_names = [bare_name(name) for name in names]
    near = NearNames(bare_names)
    earlier: dict[str, str] = {}
    for name, bare in zip(names, bare_names, strict=True):
        twin = bare if bare in earlier else near.find(bare)
        if twin is not None and twin in earlier:
            yield name, earlier[twin]
        earlier.setdefault(bare, name)
