"""What a log says happened: reports joined into operations, and those into orders."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field

import numpy as np

from optimizer.model.names import fold
from scenarios.calibration.log import BREAKDOWN, WORK, FloorReport, Log

_MACHINE_IN_NAME = re.compile(r"\W*\bmachine\s*\d+\b\W*", re.IGNORECASE)
_OPENING_SHARE = 0.05
"""An order first seen this early in the log may have begun before it."""


@dataclass(eq=False)
class PastOperation:
    """All of an order's reports for one step. Its `machine` is the one that did most of it."""

    order: "PastOrder"
    step: str
    reports: list[FloorReport] = field(default_factory=list)

    def minutes(self, kind: str) -> float:
        return sum(each.end - each.start for each in self.reports if each.kind == kind)

    @property
    def machine(self) -> str:
        shares: dict[str, float] = defaultdict(float)
        for each in self.reports:
            shares[each.machine] += each.end - each.start
        return max(shares, key=shares.__getitem__)

    @property
    def start(self) -> float:
        return next((each for each in self.reports if each.kind == WORK), self.reports[0]).start

    @property
    def end(self) -> float:
        return max(each.end for each in self.reports)

    @property
    def done(self) -> float:
        """The quantity that its time was spent on. Some steps count each piece twice."""
        return min(self.order.quantity, sum(max(0, each.done or 0) for each in self.reports))


@dataclass(eq=False)
class PastOrder:
    """`whole` means that the log has its first step, and `complete` that it has its last."""

    name: str
    product: str
    quantity: float
    due: float | None
    operations: list[PastOperation] = field(default_factory=list)
    whole: bool = True
    complete: bool = True

    @property
    def release(self) -> float:
        return min(each.reports[0].start for each in self.operations)

    @property
    def end(self) -> float:
        return max(each.end for each in self.operations)


def step_name(report: FloorReport) -> str:
    """Return the activity without its machine, as `Milling` for `Milling - Machine 4`."""
    return _MACHINE_IN_NAME.sub(" ", report.step).replace(",", " ").strip() or report.step


def past_orders(log: Log) -> list[PastOrder]:
    orders: dict[str, PastOrder] = {}
    operations: dict[tuple[str, str], PastOperation] = {}
    for report in (each for each in log.reports if each.kind != BREAKDOWN):
        order = orders.setdefault(
            report.order, PastOrder(report.order, report.product, 0, report.due)
        )
        order.quantity = max(order.quantity, report.quantity or 0)
        key = report.order, fold(step_name(report))
        operations.setdefault(key, PastOperation(order, step_name(report))).reports.append(report)
    for operation in sorted(operations.values(), key=lambda each: each.start):
        operation.order.operations.append(operation)
    for order in orders.values():
        order.quantity = (
            order.quantity
            or max(sum(r.done or 0 for r in each.reports) for each in order.operations)
            or 1
        )
    _mark_cut_off(list(orders.values()), log)
    return list(orders.values())


def _mark_cut_off(orders: list[PastOrder], log: Log) -> None:
    """An order near an end of the log is cut off, unless orders usually begin or end so."""
    first, last = log.span
    gaps = [
        later.start - earlier.end
        for order in orders
        for earlier, later in zip(order.operations, order.operations[1:], strict=False)
    ]
    silence = float(np.quantile(gaps, 0.99)) if gaps else 0.0
    uses = Counter(each.step for order in orders for each in order.operations)
    openers, closers = (
        Counter(order.operations[index].step for order in orders) for index in (0, -1)
    )
    for order in orders:
        opener = order.operations[0]
        early = order.release < first + _OPENING_SHARE * (last - first)
        order.whole = not early or openers[opener.step] > uses[opener.step] / 2
        # The last two steps are often reported out of turn.
        closed = any(
            closers[each.step] > uses[each.step] / 2 and each.minutes(WORK)
            for each in order.operations[-2:]
        )
        order.complete = (closed and order.end < last) or last - order.end > silence
