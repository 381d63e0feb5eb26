"""Shows on standard error how far a command has come."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from dashboards.text.waiting import FIRST_COMPILE
from shoptwin.cli.terminal import printable, tell

if TYPE_CHECKING:
    import rich.progress

    from optimizer.solving import Progress

_COMPILING = (
    f"Compiling the fast code for this machine. This happens once, and takes {FIRST_COMPILE}."
)
_ALMOST_DONE = 0.999
"""Rich stops the clock of a bar that is full, but another activity may follow."""


class ProgressBar:
    """A bar whose methods are the library's `progress` callbacks.

    Without a terminal there is no bar, only a line for each new activity.
    """

    def __init__(self, display: rich.progress.Progress) -> None:
        self._display = display
        self._bar = display.add_task("Preparing", total=1, detail="")
        self._told: set[str] = set()

    def show(self, activity: str, share: float, detail: str = "") -> None:
        """Show what is being done, and the share of it that is done, from 0 to 1."""
        completed = min(share, _ALMOST_DONE)
        self._display.update(
            self._bar, description=printable(activity), completed=completed, detail=detail
        )
        if not self._display.console.is_terminal:
            self.tell_once(f"{activity} ...")

    def show_search(self, progress: Progress) -> None:
        """Show how far a search is."""
        self.show("Planning", progress.share)

    def show_best_plan(self, progress: Progress) -> None:
        """Show how far a search is, and what stopping it now would give."""
        detail = f"objective {progress.objective:,.6g}; Ctrl-C keeps it"
        self.show("Planning", progress.share, detail)

    def tell_once(self, line: str) -> None:
        """Print a line, unless this bar has printed it before."""
        if line not in self._told:
            self._told.add(line)
            tell(line)


@contextmanager
def progress_bar() -> Iterator[ProgressBar]:
    """Yield a bar that is gone afterwards, and announce any compiling meanwhile."""
    import rich.console
    import rich.progress

    from optimizer.compiled.jit import watch_compiling

    console = rich.console.Console(stderr=True)
    display = rich.progress.Progress(
        rich.progress.TextColumn("{task.description}", markup=False),
        rich.progress.BarColumn(),
        rich.progress.TaskProgressColumn(),
        rich.progress.TimeElapsedColumn(),
        rich.progress.TextColumn("{task.fields[detail]}", markup=False),
        console=console,
        transient=True,
        disable=not console.is_terminal,
        refresh_per_second=4,
    )
    bar = ProgressBar(display)
    with display, watch_compiling(lambda: bar.tell_once(_COMPILING)):
        yield bar
