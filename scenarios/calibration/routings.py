"""Each product's steps, with their machines, times, lags and overlap."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import fmean, median
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import nnls

from scenarios.calibration.history import PastOperation, PastOrder
from scenarios.calibration.log import WORK
from scenarios.calibration.resources import Resources

ENOUGH_FOR_A_LINE = 5
_USUAL_STEP_SHARE, _USUAL_MACHINE_SHARE = 0.3, 0.1


class RegressionLine(NamedTuple):
    """Minutes as `time + per_unit * quantity`, from this many operations."""

    time: float
    per_unit: float
    samples: int

    def at(self, quantity: float) -> float:
        return self.time + self.per_unit * quantity


@dataclass
class FittedStep:
    """A step that only a `share` of the orders take gets that share of its time."""

    name: str
    share: float
    lines: dict[str, RegressionLine]
    operations: list[PastOperation]
    lag: float = 0.0
    overlap: float = 1.0
    pooled: bool = False


@dataclass
class Routing:
    product: str
    steps: list[FittedStep]
    rare_steps: list[str] = field(default_factory=list)

    def rows(self) -> list[dict[str, Any]]:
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
    return operation.done or operation.order.quantity


def is_finished(operation: PastOperation) -> bool:
    """Whether its time is for a known quantity, and not cut off by the end of the log."""
    order = operation.order
    return operation.minutes(WORK) > 0 and (
        operation.done > 0 or order.complete or operation is not order.operations[-1]
    )


def fit_line(
    operations: Sequence[PastOperation], shape: RegressionLine | None = None
) -> RegressionLine:
    """Fit by least squares, or with few samples scale a pooled `shape`. Total time is kept."""
    quantities = np.array([amount(each) for each in operations])
    minutes = np.array([each.minutes(WORK) for each in operations])
    if len(operations) >= ENOUGH_FOR_A_LINE and len(set(quantities)) > 2:
        # The scatter grows with the time, so large orders must not decide the line alone.
        weights = 1 / (quantities + quantities.mean() / 4)
        solution, _ = nnls(np.column_stack((weights, weights * quantities)), weights * minutes)
        time, per_unit = solution.tolist()
        shape = RegressionLine(time, per_unit, 0)
    elif shape is None or not shape.at(1):
        shape = RegressionLine(1, 0, 0) if (quantities == 1).all() else RegressionLine(0, 1, 0)
    scale = float(
        minutes.sum() / (shape.time * len(operations) + shape.per_unit * quantities.sum())
    )
    return RegressionLine(shape.time * scale, shape.per_unit * scale, len(operations))


def pooled_lines(orders: Sequence[PastOrder]) -> dict[str, RegressionLine]:
    """Return each step's line over all products."""
    return {step: fit_line(_finished(operations)) for step, operations in _by_step(orders).items()}


def _finished(operations: Sequence[PastOperation]) -> Sequence[PastOperation]:
    return [each for each in operations if is_finished(each)] or operations


def _by_step(orders: Sequence[PastOrder]) -> dict[str, list[PastOperation]]:
    found = defaultdict(list)
    for order in orders:
        for operation in order.operations:
            found[operation.step].append(operation)
    return found


def fit_routing(
    product: str,
    orders: Sequence[PastOrder],
    pooled: dict[str, RegressionLine],
    resources: Resources,
) -> Routing:
    by_step = _by_step(orders)
    ranked = _in_usual_order(by_step, orders)
    shares = {
        step: len(by_step[step]) / _chances(ranked, index, orders)
        for index, step in enumerate(ranked)
    }
    usual = [
        step for step in ranked if shares[step] >= min(_USUAL_STEP_SHARE, max(shares.values()))
    ]
    steps = []
    for name in usual:
        operations = _finished(by_step[name])
        shared, by_machine = fit_line(operations, pooled[name]), defaultdict(list)
        for each in operations:
            by_machine[each.machine].append(each)
        most = max(map(len, by_machine.values()))
        lines = {
            machine: fit_line(own, shared) if len(own) >= ENOUGH_FOR_A_LINE else shared
            for machine, own in sorted(by_machine.items())
            if len(own) >= min(most, _USUAL_MACHINE_SHARE * len(operations))
        }
        steps.append(
            FittedStep(
                name,
                shares[name],
                lines,
                list(operations),
                pooled=len(operations) < ENOUGH_FOR_A_LINE,
            )
        )
    for step, following in pairwise(steps):
        _fit_handover(step, by_step[following.name], resources)
    return Routing(product, steps, [step for step in ranked if step not in usual])


def _in_usual_order(
    by_step: dict[str, list[PastOperation]], orders: Sequence[PastOrder]
) -> list[str]:
    """Insert each step, the commonest first, where it contradicts the fewest orders."""
    before: dict[tuple[str, str], int] = defaultdict(int)
    for order in orders:
        for index, earlier in enumerate(order.operations):
            for later in order.operations[index + 1 :]:
                before[earlier.step, later.step] += 1
    ranked: list[str] = []
    for step in sorted(by_step, key=lambda name: -len(by_step[name])):
        clashes = [
            sum(before[step, each] for each in ranked[:place])
            + sum(before[each, step] for each in ranked[place:])
            for place in range(len(ranked) + 1)
        ]
        ranked.insert(clashes.index(min(clashes)), step)
    return ranked


def _chances(ranked: list[str], index: int, orders: Sequence[PastOrder]) -> int:
    """Count the orders that the log would have shown at this step, had they taken it."""
    places = ([ranked.index(each.step) for each in order.operations] for order in orders)
    return sum(
        (order.whole or min(own) <= index) and (order.complete or max(own) >= index)
        for order, own in zip(orders, places, strict=True)
    )


def _fit_handover(step: FittedStep, following: list[PastOperation], resources: Resources) -> None:
    """A wait counts as a lag only up to when the next machine was last open and idle."""
    earlier = {each.order: each for each in step.operations}
    pairs = [
        (earlier[each.order], each)
        for each in following
        if each.order in earlier and earlier[each.order].start <= each.start
    ]
    shares = [
        sum(max(0, min(r.end, later.start) - r.start) for r in first.reports if r.kind == WORK)
        / (first.minutes(WORK) or 1)
        for first, later in pairs
    ]
    if shares and median(shares) < 0.99:
        step.overlap = round(fmean(shares), 2)
    elif pairs:
        waits = (
            resources.last_idle(later.machine, first.end, later.reports[0].start) - first.end
            for first, later in pairs
        )
        step.lag = max(0.0, median(waits))
