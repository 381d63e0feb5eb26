"""Names as planners type them: any letter case, stray spaces, lists and misspellings."""

import difflib
import re
import unicodedata
from collections.abc import Container, Iterable, Mapping, Sequence
from enum import IntEnum
from functools import lru_cache
from typing import Generic, TypeVar

from optimizer.errors import Faults, Place

ANY = "*"
Value = TypeVar("Value")


@lru_cache(maxsize=1 << 16)
def fold(name: str) -> str:
    """Return the form in which two spellings of one name are equal."""
    return unicodedata.normalize("NFC", " ".join(name.split())).casefold()


def suggest(name: str, known: Iterable[str]) -> str:
    """Return a sentence with the likeliest intended name, or with the choices."""
    spellings = {fold(spelling): spelling for spelling in known}
    close = difflib.get_close_matches(fold(name), spellings, n=1, cutoff=0.6)
    if close:
        return f"Did you mean '{spellings[close[0]]}'?"
    if not spellings:
        return "None is listed yet."
    choices = list(spellings.values())
    return f"Use one of: {', '.join(choices[:10])}{', ...' if len(choices) > 10 else '.'}"


def split_list(cell: str | Sequence[str], known: Container[str] = ()) -> list[str]:
    """Split a cell at its commas, unless the whole cell is one of the `known` folded names."""
    if not isinstance(cell, str):
        return [str(part) for part in cell]
    if fold(cell) in known:
        return [cell]
    return [part.strip() for part in cell.split(",") if part.strip()]


class Directory(Generic[Value]):
    """Things of one kind by name. A failed look-up is recorded as a fault."""

    def __init__(self, kind: str, items: Iterable[tuple[str, Value]], faults: Faults) -> None:
        self._kind = kind
        self._items = {fold(name): (name, value) for name, value in items}
        self._faults = faults
        self._hints: dict[str, str] = {}

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and fold(name) in self._items

    def find(self, name: str, place: Place, column: str) -> Value | None:
        item = self._items.get(fold(name))
        if item is not None:
            return item[1]
        if name not in self._hints:
            # Matching is slow, and nobody reads past the first screen of errors.
            known = (known for known, _ in self._items.values())
            self._hints[name] = suggest(name, known) if len(self._hints) < 50 else ""
        self._faults.add(place, column, f"there is no {self._kind} '{name}'. {self._hints[name]}")
        return None

    def find_all(self, cell: str | Sequence[str], place: Place, column: str) -> list[Value]:
        found = (self.find(name, place, column) for name in split_list(cell, self))
        return [value for value in found if value is not None]


class Rank(IntEnum):
    """What a name in a `machine` cell stands for, from the most specific to the least."""

    MACHINE = 0
    EQUAL_MACHINES = 1
    STAGE = 2
    ALL = 3


class MachineGroup(tuple[int, ...]):
    """The machines that one name stands for."""

    rank: Rank

    @classmethod
    def of(cls, rank: Rank, machines: Iterable[int]) -> "MachineGroup":
        group = cls(machines)
        group.rank = rank
        return group


def without_number(name: str) -> str | None:
    """Return `Saw` for `Saw 2`, and None for a name that `count` would not give."""
    match = re.fullmatch(r"(.*\S)\s+[1-9]\d*", name)
    return match[1] if match else None


class MachineNames:
    """Resolves a `machine` cell, which lists machines, rows with a `count`, stages or `*`.

    Args:
        machines: Each machine's name and stage.
        faults: Where unknown names are recorded.
        counted: The machines of each row with a `count`, by its name. A built plant no longer
            has its rows, so by default `Saw 1`, `Saw 2` and so on are taken to be those of `Saw`.
    """

    def __init__(
        self,
        machines: Sequence[tuple[str, str]],
        faults: Faults,
        counted: Mapping[str, Sequence[int]] | None = None,
    ) -> None:
        stages: dict[str, list[int]] = {}
        for index, (_, stage) in enumerate(machines):
            stages.setdefault(stage, []).append(index)
        self.names = [name for name, _ in machines]
        if counted is None:
            counted = _numbered_alike(self.names, {fold(stage) for stage in stages})
        # Later entries win, so a machine hides a stage of the same name.
        groups = [
            (ANY, MachineGroup.of(Rank.ALL, range(len(machines)))),
            *((stage, MachineGroup.of(Rank.STAGE, members)) for stage, members in stages.items()),
            *((name, MachineGroup.of(Rank.EQUAL_MACHINES, counted[name])) for name in counted),
            *(
                (name, MachineGroup.of(Rank.MACHINE, [index]))
                for index, name in enumerate(self.names)
            ),
        ]
        self._groups = Directory("machine or stage", groups, faults)
        self._faults = faults
        self._found: dict[str, list[MachineGroup]] = {}

    def __contains__(self, name: object) -> bool:
        return name in self._groups

    def groups(self, cell: str, place: Place, column: str = "machine") -> list[MachineGroup]:
        if cell not in self._found:
            self._found[cell] = self._groups.find_all(cell, place, column)
            if not cell.strip(", "):
                self._faults.add(place, column, "name a machine, a stage or *.")
        return self._found[cell]

    def most_specific(
        self, rows: Iterable[tuple[str, Place, Value]], subject: str
    ) -> dict[int, Value]:
        """Return each machine's value from the row that names it most specifically."""
        chosen: dict[int, tuple[int, Value]] = {}
        seen: dict[tuple[int, int], tuple[Place, Value]] = {}
        for cell, place, value in rows:
            for group in self.groups(cell, place):
                for machine in group:
                    earlier, said = seen.setdefault((machine, group.rank), (place, value))
                    if said != value:
                        self._faults.conflict(place, earlier, f"{subject} on '{cell}'")
                    elif machine not in chosen or group.rank < chosen[machine][0]:
                        chosen[machine] = (group.rank, value)
        return {machine: chosen[machine][1] for machine in sorted(chosen)}


def _numbered_alike(names: Sequence[str], folded_stages: Container[str]) -> dict[str, list[int]]:
    """Return the machines that differ only in a final number, by the rest of their name."""
    alike: dict[str, list[int]] = {}
    for index, name in enumerate(names):
        stem = without_number(name)
        if stem and fold(stem) not in folded_stages:
            alike.setdefault(stem, []).append(index)
    return alike
