"""What the commands print. Results go to standard output, and all else to standard error."""

from __future__ import annotations

import json
import math
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dashboards.wording import Listing

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_MOST_WARNINGS = 10
COMPILING = "Compiling the fast code for this machine. This happens once, and takes up to a minute."


def _safe(text: str) -> str:
    """Users' text must not move the cursor or recolour the terminal."""
    return _CONTROL.sub(" ", text)


def say(text: str = "") -> None:
    print(_safe(text))


def tell(text: str) -> None:
    print(_safe(text), file=sys.stderr, flush=True)


def warn(notes: Iterable[str]) -> None:
    listed = list(dict.fromkeys(notes))
    for note in listed[:_MOST_WARNINGS]:
        tell(f"Note: {note}")
    if len(listed) > _MOST_WARNINGS:
        tell(
            f"Note: there are {len(listed) - _MOST_WARNINGS} more notes. "
            "shoptwin check lists them all."
        )


def complain(message: str) -> None:
    tell(f"Error: {message}")


def print_json(data: dict[str, Any]) -> None:
    def plain(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: plain(each) for key, each in value.items()}
        if isinstance(value, list | tuple):
            return [plain(each) for each in value]
        return None if isinstance(value, float) and not math.isfinite(value) else value

    print(json.dumps(plain(data)))


def print_table(listing: Listing, title: str = "", most: int | None = None) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    rows = listing.rows[:most]
    for index, heading in enumerate(listing.headings):
        table.add_column(
            Text(_safe(heading)),
            justify="left" if index < listing.labels else "right",
            overflow="fold",
        )
    for row in rows:
        table.add_row(*(Text(_safe(cell)) for cell in row))
    console = Console(width=None if sys.stdout.isatty() else 160, highlight=False)
    console.print()
    if title:
        part = f" ({len(rows)} of {len(listing.rows)})" if len(rows) < len(listing.rows) else ""
        console.print(Text(_safe(title + part), style="bold"))
    console.print(table)


@contextmanager
def progress_bar() -> Iterator[Callable[..., None]]:
    """Yield a function of (what is being done, share done, detail), and announce any compiling.

    Without a terminal there is no bar, only a line for each new activity.
    """
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    from optimizer.compiled.jit import watch_compiling

    console, seen = Console(stderr=True), set[str]()
    words = [
        TextColumn(f"{{task.{field}}}", markup=False) for field in ("description", "fields[detail]")
    ]
    columns = (words[0], BarColumn(), TaskProgressColumn(), TimeElapsedColumn(), words[1])
    bar = Progress(
        *columns,
        console=console,
        transient=True,
        disable=not console.is_terminal,
        refresh_per_second=4,
    )
    task = bar.add_task("Preparing", total=1, detail="")

    def once(line: str) -> None:
        if line not in seen:
            seen.add(line)
            tell(line)

    def show(activity: str, share: float, detail: str = "") -> None:
        bar.update(task, description=_safe(activity), completed=min(share, 0.999), detail=detail)
        if not console.is_terminal:
            once(f"{activity} ...")

    with bar, watch_compiling(lambda: once(COMPILING)):
        yield show
