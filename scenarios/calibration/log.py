"""A production log: one report for each stretch of work, setup or breakdown."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from optimizer.model.clock import Clock

# The kinds of report.
WORK = "work"
SETUP = "setup"
BREAKDOWN = "breakdown"


class FloorReport(NamedTuple):
    """A row of the log. Times are minutes since the log's clock began.

    Attributes:
        kind: `WORK`, `SETUP` or `BREAKDOWN`.
        order: The order's name, which a breakdown may lack.
        product: The product's name, or else the order's.
        step: The activity as reported, or else the machine's name.
        machine: The resource's name. It may turn out to be a pool of machines.
        start: When the stretch began.
        end: When it ended, which is later.
        quantity: The whole order's quantity, if the log says.
        done: The units finished in this stretch, if the log says.
        due: When the order is due, if the log says.
    """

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

    @property
    def minutes(self) -> float:
        return self.end - self.start


@dataclass(frozen=True)
class Log:
    """The usable rows of a log, and an account of the others.

    Attributes:
        name: The file's name without its ending.
        clock: Counts minutes from the first day's midnight, or from 0 if the log has no dates.
        reports: The reports in order of start.
        left_out: The number of each unused row, with the reason.
        columns: The heading that was taken for each role.
        notes: Warnings about rows that were used, but may not be read as they were meant.
    """

    name: str
    clock: Clock
    reports: list[FloorReport]
    left_out: list[tuple[int, str]]
    columns: dict[str, str]
    notes: list[str] = field(default_factory=list)

    @property
    def span(self) -> tuple[float, float]:
        """The first start and the last end."""
        return self.reports[0].start, max(report.end for report in self.reports)

    def before(self, time: float) -> "Log":
        """Return what was known at that time. A report still open then has no quantity yet."""
        known = [
            report if report.end <= time else report._replace(end=time, done=None)
            for report in self.reports
            if report.start < time
        ]
        return replace(self, reports=known)
