"""What the commands print. Results go to standard output, and all else to standard error."""

import json
import math
import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from dashboards.text.listing import Listing
from shoptwin._packages import PACKAGES

EXIT_INFEASIBLE = 1
EXIT_BAD_INPUT = 2
EXIT_INTERNAL_ERROR = 3
EXIT_INTERRUPTED = 130
EXIT_CLOSED_PIPE = 141
"""The last two are what shells report for a program that the matching signal has ended."""

MOST_ROWS = 20
"""A table of operations or orders is cut to so many rows. The files have them all."""
MOST_ORDERS_AT_RISK = 8

_MOST_NOTES = 10
_WIDTH_WITHOUT_TERMINAL = 160
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
"""All but the newline, and the marks that turn the direction of text."""


def printable(text: str) -> str:
    """Return users' text so that it cannot move the cursor or recolour the terminal."""
    return _CONTROL_CHARACTERS.sub(" ", text)


def say(text: str = "") -> None:
    """Print a line of the result."""
    print(printable(text))


def tell(text: str) -> None:
    """Print a line that is no part of the result, to standard error."""
    print(printable(text), file=sys.stderr, flush=True)


def warn(notes: Iterable[str]) -> None:
    """Print the first few notes to standard error, each once."""
    distinct = list(dict.fromkeys(notes))
    for note in distinct[:_MOST_NOTES]:
        tell(f"Note: {note}")
    unprinted = len(distinct) - _MOST_NOTES
    if unprinted > 0:
        tell(f"Note: there are {unprinted} more notes. shoptwin check lists them all.")


@contextmanager
def warnings_as_notes() -> Iterator[None]:
    """Print each of Shoptwin's own warnings once, as a note. Others appear as Python shows them."""
    root = Path(__file__).parents[2]
    own_folders = [root / package for package in (*PACKAGES, "shoptwin")]
    show_as_usual = warnings.showwarning
    told: set[str] = set()

    def show(message: Warning | str, category: type[Warning], filename: str, *rest: Any) -> None:
        # A warning for users may name the file of any caller, so its class counts too.
        is_for_users = issubclass(category, UserWarning)
        if not is_for_users and not any(map(Path(filename).is_relative_to, own_folders)):
            show_as_usual(message, category, filename, *rest)
        elif str(message) not in told:
            told.add(str(message))
            tell(f"Note: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        yield


def print_json(data: dict[str, Any]) -> None:
    """Print one JSON object on one line."""
    print(json.dumps(_as_strict_json(data)))


def _as_strict_json(value: Any) -> Any:
    """Return the value with None for each NaN and infinity in it, which JSON does not have."""
    if isinstance(value, dict):
        return {key: _as_strict_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_strict_json(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def print_table(listing: Listing, title: str = "", most_rows: int | None = None) -> None:
    """Print a table. If it has more than `most_rows`, its title says how many are shown."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    # Rich would read markup such as [red] in a plain string, but it does not in a Text.
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for column, heading in enumerate(listing.headings):
        is_name = column < listing.name_columns
        table.add_column(
            Text(printable(heading)), justify="left" if is_name else "right", overflow="fold"
        )
    rows = listing.rows[:most_rows]
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))

    width = None if sys.stdout.isatty() else _WIDTH_WITHOUT_TERMINAL
    console = Console(width=width, highlight=False)
    console.print()
    if title:
        if len(rows) < len(listing.rows):
            title += f" ({len(rows)} of {len(listing.rows)})"
        console.print(Text(printable(title), style="bold"))
    console.print(table)
