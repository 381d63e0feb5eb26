"""Each product's steps, with their machines, times, lags and overlap."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations, pairwise
from statistics import fmean, median
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from scenarios.calibration.history import PastOperation, PastOrder
from scenarios.calibration.log import WORK
from scenarios.calibration.resources import Resources
from scenarios.files.tables import Row

_ENOUGH_FOR_A_LINE = 5
_USUAL_STEP_SHARE = 0.3
_USUAL_MACHINE_SHARE = 0.1
_NO_OVERLAP_SHARE = 0.99
"""A step that is usually this far done when the next starts does not overlap it."""


class RegressionLine(NamedTuple):
    """Minutes as `time + per_unit * quantity`, fitted to so many `samples`."""

    time: float
    per_unit: float
    samples: int = 0

    def at(self, quantity: float) -> float:
        return self.time + self.per_unit * quantity


@dataclass
class FittedStep:
    """One step of a product.

    Attributes:
        name: The step's name.
        share: The share of the orders that take it. Every order gets that share of its time.
        lines: Its time on each of its usual machines.
        operations: The operations that it was fitted to.
        lag: The minutes between its end and the next step's earliest start.
        overlap: The share of it that is done before the next step may start.
        pooled: Whether it has so few operations that its line's shape is from all products.
    """

    name: str
    share: float
    lines: dict[str, RegressionLine]
    operations: list[PastOperation]
    lag: float = 0.0
    overlap: float = 1.0
    pooled: bool = False


@dataclass
class Routing:
    """A product's usual `steps` in turn, and the names of the `rare_steps` that were left out."""

    product: str
    steps: list[FittedStep]
    rare_steps: list[str] = field(default_factory=list)

    def rows(self) -> list[Row]:
        """Return its rows of the routings table."""
        return [
            {
                "product": self.product,
                "step": step.name,
                "machine": machine,
                "time": round(step.share * line.time, 1),
                "time_per_unit": float(f"{step.share * line.per_unit:.4g}") or None,
                "lag": round(step.lag) or None,
                "overlap": None if step.overlap == 1 else step.overlap,
                "after": self._after(index),
                "# samples": line.samples,
            }
            for index, step in enumerate(self.steps)
            for machine, line in step.lines.items()
        ]

    def _after(self, index: int) -> str | None:
        """Only a numbered step needs this, since it would otherwise go by its number."""
        if not self.steps[index].name.replace(".", "").isdigit():
            return None
        return self.steps[index - 1].name if index else "none"


def amount(operation: PastOperation) -> float:
    """Return the quantity that an operation's time is for: as reported, or else the order's."""
    return operation.done or operation.order.quantity


def fit_line(
    operations: Sequence[PastOperation], shape: RegressionLine | None = None
) -> RegressionLine:
    """Fit by least squares, or with few samples scale a pooled `shape`. Total time is kept."""
    quantities = np.array([amount(operation) for operation in operations])
    minutes = np.array([operation.minutes(WORK) for operation in operations])
    if len(operations) >= _ENOUGH_FOR_A_LINE and len(set(quantities)) > 2:
        # The scatter grows with the time, so large orders must not decide the line alone.
        weights = 1 / (quantities + quantities.mean() / 4)
        solution, _ = nnls(np.column_stack((weights, weights * quantities)), weights * minutes)
        time, per_unit = solution.tolist()
        shape = RegressionLine(time, per_unit)
    elif shape is None or shape.at(1) == 0:
        if (quantities == 1).all():
            shape = RegressionLine(time=1, per_unit=0)
        else:
            shape = RegressionLine(time=0, per_unit=1)
    total_by_shape = shape.time * len(operations) + shape.per_unit * quantities.sum()
    scale = float(minutes.sum() / total_by_shape)
    return RegressionLine(shape.time * scale, shape.per_unit * scale, len(operations))


def pooled_lines(orders: Sequence[PastOrder]) -> dict[str, RegressionLine]:
    """Return each step's line over all products."""
    return {step: fit_line(_finished(operations)) for step, operations in _by_step(orders).items()}


def fit_routing(
    product: str,
    orders: Sequence[PastOrder],
    pooled: dict[str, RegressionLine],
    resources: Resources,
) -> Routing:
    """Return the routing that these orders suggest. `pooled` is from `pooled_lines`."""
    by_step = _by_step(orders)
    sequence = _usual_sequence(by_step, orders)
    shares = {
        step: len(by_step[step]) / _orders_in_view(sequence, position, orders)
        for position, step in enumerate(sequence)
    }
    # However rare it is, the commonest step is kept.
    least_share = min(_USUAL_STEP_SHARE, max(shares.values()))
    steps = [
        _fit_step(step, shares[step], _finished(by_step[step]), pooled[step])
        for step in sequence
        if shares[step] >= least_share
    ]
    for step, following in pairwise(steps):
        _fit_handover(step, by_step[following.name], resources)
    rare_steps = [step for step in sequence if shares[step] < least_share]
    return Routing(product, steps, rare_steps)


def _by_step(orders: Sequence[PastOrder]) -> dict[str, list[PastOperation]]:
    by_step = defaultdict(list)
    for order in orders:
        for operation in order.operations:
            by_step[operation.step].append(operation)
    return by_step


def _finished(operations: list[PastOperation]) -> list[PastOperation]:
    """Return the finished operations, or all if none is."""
    return list(filter(_is_finished, operations)) or operations


def _is_finished(operation: PastOperation) -> bool:
    """Whether its time is for a known quantity, and not cut off by the end of the log."""
    order = operation.order
    may_go_on = not order.complete and operation is order.operations[-1]
    return operation.minutes(WORK) > 0 and (operation.done > 0 or not may_go_on)


def _usual_sequence(
    by_step: dict[str, list[PastOperation]], orders: Sequence[PastOrder]
) -> list[str]:
    """Insert each step, the commonest first, where it contradicts the fewest orders."""
    times_before = Counter(
        (earlier.step, later.step)
        for order in orders
        for earlier, later in combinations(order.operations, 2)
    )
    sequence: list[str] = []
    for step in sorted(by_step, key=lambda step: -len(by_step[step])):
        contradictions = [
            sum(times_before[step, earlier] for earlier in sequence[:position])
            + sum(times_before[later, step] for later in sequence[position:])
            for position in range(len(sequence) + 1)
        ]
        sequence.insert(contradictions.index(min(contradictions)), step)
    return sequence


def _orders_in_view(sequence: list[str], position: int, orders: Sequence[PastOrder]) -> int:
    """Count the orders that the log would have shown at this step, had they taken it."""
    count = 0
    for order in orders:
        seen = [sequence.index(operation.step) for operation in order.operations]
        was_past_it = not order.seen_from_start and min(seen) > position
        is_short_of_it = not order.complete and max(seen) < position
        if not was_past_it and not is_short_of_it:
            count += 1
    return count


def _fit_step(
    name: str, share: float, operations: list[PastOperation], shape: RegressionLine
) -> FittedStep:
    """A machine with enough samples gets a line of its own, and the others share the step's."""
    shared = fit_line(operations, shape)
    by_machine = defaultdict(list)
    for operation in operations:
        by_machine[operation.machine].append(operation)
    # However seldom it is used, the busiest machine is kept.
    least = min(_USUAL_MACHINE_SHARE * len(operations), max(map(len, by_machine.values())))
    lines = {
        machine: fit_line(own, shared) if len(own) >= _ENOUGH_FOR_A_LINE else shared
        for machine, own in sorted(by_machine.items())
        if len(own) >= least
    }
    return FittedStep(name, share, lines, operations, pooled=len(operations) < _ENOUGH_FOR_A_LINE)


def _fit_handover(step: FittedStep, following: list[PastOperation], resources: Resources) -> None:
    """Give the step its overlap with the `following` operations, or else its lag."""
    feeders = {operation.order: operation for operation in step.operations}
    pairs = [
        (feeders[later.order], later)
        for later in following
        if later.order in feeders and feeders[later.order].start <= later.start
    ]
    if not pairs:
        return
    shares = [_share_done_by(feeder, later.start) for feeder, later in pairs]
    if median(shares) < _NO_OVERLAP_SHARE:
        step.overlap = round(fmean(shares), 2)
        return
    # A wait is a lag only up to when the next machine was last open and idle. The rest is a queue.
    waits = [
        resources.last_idle(later.machine, feeder.end, later.first_report.start) - feeder.end
        for feeder, later in pairs
    ]
    step.lag = max(0.0, median(waits))


def _share_done_by(operation: PastOperation, time: float) -> float:
    work = (report for report in operation.reports if report.kind == WORK)
    minutes = sum(max(0, min(report.end, time) - report.start) for report in work)
    return minutes / (operation.minutes(WORK) or 1)
