"""The errors that a user can cause, and where in their input they point."""

from typing import NamedTuple

MOST_LISTED = 100


class Place(NamedTuple):
    """A table, and a row in it as a spreadsheet numbers it."""

    table: str
    row: int | None = None

    def describe(self, column: str | None = None) -> str:
        """Return the place as a message begins with it, such as `orders, row 3, column due`."""
        parts = [self.table]
        if self.row is not None:
            parts.append(f"row {self.row}")
        if column:
            parts.append(f"column {column}")
        return ", ".join(parts)


class InputError(ValueError):
    """The input cannot be used.

    Args:
        *problems: One message for each fault, which names its place and its cause. They are kept
            in the attribute `problems`.
    """

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        lines = list(self.problems[:MOST_LISTED])
        if len(self.problems) > MOST_LISTED:
            lines.append(f"... and {len(self.problems) - MOST_LISTED} more")
        return "\n".join(lines)


class InfeasibleError(Exception):
    """A plan breaks the plant's rules, or no plan that keeps them was found."""


class Faults:
    """Gathers faults, so that the user can mend them all after one run."""

    def __init__(self) -> None:
        self._messages: dict[str, None] = {}

    def add(self, place: Place, column: str | None, message: str) -> None:
        self._messages[f"{place.describe(column)}: {message}"] = None

    def conflict(self, place: Place, earlier: Place, subject: str) -> None:
        """Record that two rows disagree about the subject."""
        self.add(
            place,
            None,
            f"this row and row {earlier.row} say different things of {subject}. Keep one of them.",
        )

    def __bool__(self) -> bool:
        return bool(self._messages)

    def copy(self) -> "Faults":
        faults = Faults()
        faults._messages = dict(self._messages)
        return faults

    def raise_if_any(self) -> None:
        if self._messages:
            raise InputError(*self._messages)
