"""Names that are nearly others. A mistyped one silently makes a new product, step or stage."""

import re
from collections.abc import Iterable, Iterator

from optimizer.errors import Place
from optimizer.model.names import fold, split_list
from scenarios.files.reading import PlantTables
from scenarios.files.spellings import bare_name
from scenarios.files.tables import Table
from scenarios.review.wording import Finding

_SHORTEST_WORD = 4
"""Shorter words that differ by a letter, such as A and B or S and XS, usually do so on purpose."""


class NearNames:
    """Finds, among many names, one that is a single slip of the hand away."""

    def __init__(self, names: Iterable[str]) -> None:
        self._by_remainder: dict[str, list[str]] = {}
        for name in names:
            for remainder in _remainders(name):
                self._by_remainder.setdefault(remainder, []).append(name)

    def find(self, name: str) -> str | None:
        """Return another name with one letter added, lost, changed or moved, or None."""
        for remainder in _remainders(name):
            for other in self._by_remainder.get(remainder, ()):
                if fold(other) != fold(name):
                    return other
        return None


def _remainders(name: str) -> Iterator[str]:
    """Yield the name without its spaces and marks, whole and less each letter of a longer word.

    Two names are near if they share one. Digits never go, since they tell sizes and models apart.
    """
    parts = re.findall(r"[^\W\d_]+|[\d.,]+", bare_name(name))
    yield _joined(parts)
    for index, part in enumerate(parts):
        if part.isalpha() and len(part) >= _SHORTEST_WORD:
            for place in range(len(part)):
                shorter = part[:place] + part[place + 1 :]
                yield _joined([*parts[:index], shorter, *parts[index + 1 :]])


def _joined(parts: list[str]) -> str:
    return "".join(part if part.isalpha() else f"({part})" for part in parts)


def near_products(tables: PlantTables) -> Iterator[Finding]:
    """Yield each product that nobody orders, and that looks like a part of one that is ordered."""
    wanted = {fold(row["product"]) for name in ("orders", "arrivals") for row in tables.rows(name)}
    routings = tables.tables.get("routings", Table())
    first_rows: dict[str, tuple[Place, str]] = {}
    for place, row in routings:
        first_rows.setdefault(fold(row["product"]), (place, row["product"]))
    unwanted = [first for key, first in first_rows.items() if key not in wanted]
    if not unwanted:
        return
    ways: dict[str, set[tuple[str, str]]] = {}
    for row in routings.rows:
        ways.setdefault(fold(row["product"]), set()).add((fold(row["step"]), fold(row["machine"])))
    ordered = NearNames(name for key, (_, name) in first_rows.items() if key in wanted)
    for place, name in unwanted:
        meant = ordered.find(name)
        # A whole routing of the same shape is a sister product, and no stray row.
        if meant is not None and ways[fold(name)] != ways[fold(meant)]:
            text = f"no order is for '{name}'. Did you mean '{meant}'? Its orders lack this row."
            yield place, "product", text


def near_steps(tables: PlantTables) -> Iterator[Finding]:
    """Yield each step that is nearly another of its product, so that the work is done twice."""
    steps: dict[str, dict[str, Place]] = {}
    for place, row in tables.tables.get("routings", Table()):
        steps.setdefault(row["product"], {}).setdefault(row["step"], place)
    # Most products have the same few step names, so each list is looked at once.
    distinct = {tuple(places): places for places in reversed(steps.values())}
    for places in reversed(distinct.values()):
        for place, name, meant in _later_twins(places):
            yield place, "step", f"'{name}' and '{meant}' count as two steps. Are they one?"


def near_stages(tables: PlantTables) -> Iterator[Finding]:
    """Yield each stage that is nearly another, so that its machines miss that one's work."""
    places: dict[str, Place] = {}
    for place, row in tables.tables.get("machines", Table()):
        if "stage" in row:
            places.setdefault(row["stage"], place)
    for place, name, meant in _later_twins(places):
        yield place, "stage", f"'{name}' and '{meant}' count as two stages. Are they one?"


def near_families(tables: PlantTables) -> Iterator[Finding]:
    """Yield each family or attribute's value that no setup names, but is nearly one that is."""
    cells: dict[str, set[str]] = {}
    for row in tables.rows("setups"):
        own = cells.setdefault(fold(row.get("attribute", "family")), set())
        own.update((row["from"], row["to"]))
    for column, listed in cells.items():
        named = {fold(name) for cell in listed for name in (cell, *split_list(cell))}
        places = _first_places(tables.tables.get("routings", Table()), column)
        with_setups = NearNames(name for name in places if fold(name) in named)
        for name, place in places.items():
            meant = None if fold(name) in named else with_setups.find(name)
            # The reader has a note of its own on names that differ only in a stray mark.
            if meant is not None and bare_name(meant) != bare_name(name):
                text = f"no setup names '{name}', so it misses those of '{meant}'. Are they one?"
                yield place, column, text


def _first_places(routings: Table, column: str) -> dict[str, Place]:
    """Return where each value first stands in a column, given by its folded heading."""
    headings = {heading for row in routings.rows for heading in row if fold(heading) == column}
    places: dict[str, Place] = {}
    for place, row in routings:
        for heading in headings.intersection(row):
            places.setdefault(str(row[heading]), place)
    return places


def _later_twins(places: dict[str, Place]) -> Iterator[tuple[Place, str, str]]:
    """Yield each name that is near an earlier one, with its place and that one."""
    names = NearNames(places)
    seen = set()
    for name, place in places.items():
        meant = names.find(name)
        if meant is not None and meant in seen:
            yield place, name, meant
        seen.add(name)
