"""What a log says happened: reports joined into operations, and those into orders.

Times are minutes on the log's clock.
"""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from optimizer.model.names import fold
from scenarios.calibration.log import BREAKDOWN, WORK, FloorReport, Log

_MACHINE_IN_NAME = re.compile(r"\W*\bmachine\s*\d+\b\W*", re.IGNORECASE)
_OPENING_SHARE = 0.05
"""An order first seen this early in the log may have begun before it."""
_SILENCE_QUANTILE = 0.99
"""An order is over once it has been silent for longer than this share of all waits."""


@dataclass(eq=False)
class PastOperation:
    """All of an order's reports for one step, in order of start."""

    order: "PastOrder"
    step: str
    reports: list[FloorReport] = field(default_factory=list)

    def minutes(self, kind: str) -> float:
        """Return its total time of work, or of setup."""
        return sum(report.minutes for report in self.reports if report.kind == kind)

    @property
    def machine(self) -> str:
        """The machine that did most of it."""
        minutes: dict[str, float] = defaultdict(float)
        for report in self.reports:
            minutes[report.machine] += report.minutes
        return max(minutes, key=lambda machine: minutes[machine])

    @property
    def first_report(self) -> FloorReport:
        return self.reports[0]

    @property
    def start(self) -> float:
        """The start of its work, or if it has none that of its setup."""
        work = (report for report in self.reports if report.kind == WORK)
        return next(work, self.first_report).start

    @property
    def end(self) -> float:
        return max(report.end for report in self.reports)

    @property
    def done(self) -> float:
        """The quantity that its time was spent on. Some steps count each piece twice."""
        reported = sum(max(0, report.done or 0) for report in self.reports)
        return min(self.order.quantity, reported)


@dataclass(eq=False)
class PastOrder:
    """An order as the log shows it.

    Attributes:
        name: The order's name.
        product: The product in its first report.
        quantity: The largest quantity reported for it, else the most that one step made, else 1.
        due: The due date in its first report.
        operations: Its operations in order of start.
        seen_from_start: Whether the log has its first step.
        complete: Whether the log has its last step.
    """

    name: str
    product: str
    quantity: float
    due: float | None
    operations: list[PastOperation] = field(default_factory=list)
    seen_from_start: bool = True
    complete: bool = True

    @property
    def release(self) -> float:
        """The start of its first report, since a log does not say when it could have begun."""
        return min(operation.first_report.start for operation in self.operations)

    @property
    def end(self) -> float:
        return max(operation.end for operation in self.operations)


def step_name(report: FloorReport) -> str:
    """Return the activity without its machine, as `Milling` for `Milling - Machine 4`."""
    # A comma would split the name where a routing lists it under `after`.
    return _MACHINE_IN_NAME.sub(" ", report.step).replace(",", " ").strip() or report.step


def past_orders(log: Log) -> list[PastOrder]:
    """Return the log's orders, as they first appear."""
    by_name: dict[str, PastOrder] = {}
    operations: dict[tuple[str, str], PastOperation] = {}
    for report in log.reports:
        if report.kind == BREAKDOWN:
            continue
        if report.order not in by_name:
            by_name[report.order] = PastOrder(report.order, report.product, 0, report.due)
        order = by_name[report.order]
        order.quantity = max(order.quantity, report.quantity or 0)
        step = step_name(report)
        operation = operations.setdefault((order.name, fold(step)), PastOperation(order, step))
        operation.reports.append(report)
    for operation in sorted(operations.values(), key=lambda operation: operation.start):
        operation.order.operations.append(operation)
    orders = list(by_name.values())
    for order in orders:
        order.quantity = order.quantity or _most_made_in_a_step(order) or 1
    _mark_cut_off(orders, log)
    return orders


def _most_made_in_a_step(order: PastOrder) -> float:
    return max(
        sum(report.done or 0 for report in operation.reports) for operation in order.operations
    )


def _mark_cut_off(orders: list[PastOrder], log: Log) -> None:
    """An order near an end of the log is cut off, unless orders usually begin or end so."""
    first, last = log.span
    longest_wait = _longest_usual_wait(orders)
    openers = _steps_usually_at(0, orders)
    closers = _steps_usually_at(-1, orders)
    for order in orders:
        is_early = order.release < first + _OPENING_SHARE * (last - first)
        order.seen_from_start = not is_early or order.operations[0].step in openers
        # The last two steps are often reported out of turn.
        is_closed = any(
            operation.step in closers and operation.minutes(WORK)
            for operation in order.operations[-2:]
        )
        order.complete = (is_closed and order.end < last) or last - order.end > longest_wait


def _longest_usual_wait(orders: list[PastOrder]) -> float:
    waits = [
        later.start - earlier.end
        for order in orders
        for earlier, later in pairwise(order.operations)
    ]
    return float(np.quantile(waits, _SILENCE_QUANTILE)) if waits else 0.0


def _steps_usually_at(position: int, orders: list[PastOrder]) -> set[str]:
    """Return the steps that stand at this position in most of the orders that take them."""
    uses = Counter(operation.step for order in orders for operation in order.operations)
    there = Counter(order.operations[position].step for order in orders)
    return {step for step, count in there.items() if count > uses[step] / 2}
