"""Reads a production log: one row for each stretch of work, setup or breakdown."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from optimizer.model.clock import Clock

WORK, SETUP, BREAKDOWN = "work", "setup", "breakdown"


class FloorReport(NamedTuple):
    """A row of the log. Times are minutes since the log's clock began."""

    kind: str
    order: str
    product: str
    step: str
    machine: str
    start: float
    end: float
    quantity: float | None
    done: float | None
    due: float | None


@dataclass(frozen=True)
class Log:
    """`reports` are in order of start. `left_out` holds row numbers, each with the reason."""

    name: str
    clock: Clock
    reports: list[FloorReport]
    left_out: list[tuple[int, str]]
    columns: dict[str, str]

    @property
    def span(self) -> tuple[float, float]:
        return self.reports[0].start, max(each.end for each in self.reports)

    def before(self, time: float) -> "Log":
        """Return what was known at that time. A report still open then has no quantity yet."""
        earlier = (each for each in self.reports if each.start < time)
        return replace(
            self,
            reports=[
                each if each.end <= time else each._replace(end=time, done=None) for each in earlier
            ],
        )
