"""Fits setups."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean

from scenarios.calibration.history import PastOperation, PastOrder
from scenarios.calibration.log import SETUP
from scenarios.calibration.variability import (
    ENOUGH_FOR_A_FIT,
    Fit,
    Rows,
    fit_or_pool,
)

_ENOUGH_SETUPS = 5


def fit_setups(orders: Sequence[PastOrder]) -> tuple[Rows, list[Fit]]:
    """Return each machine's mean changeover, and one for each pair of products seen often."""
    by_machine: dict[str, list[PastOperation]] = defaultdict(list)
    for operation in sorted(
        (each for order in orders for each in order.operations), key=lambda each: each.start
    ):
        by_machine[operation.machine].append(operation)
    rows, ratios = [], defaultdict[str, list[float]](list)
    for machine, operations in sorted(by_machine.items()):
        pairs = defaultdict(list)
        for earlier, later in pairwise(operations):
            pairs[earlier.order.product, later.order.product].append(later.minutes(SETUP))
        groups = {
            key: times
            for key, times in pairs.items()
            if len(times) >= _ENOUGH_SETUPS or key[0] == key[1]
        }
        changes = [times for (old, new), times in pairs.items() if old != new]
        groups["*", "*"] = [each for times in changes for each in times] or [
            operations[0].minutes(SETUP)
        ]
        for (old, new), times in groups.items():
            if any(times) or (old != new and any(groups["*", "*"])):
                row = {"machine": machine, "from": old, "to": new, "time": round(fmean(times), 1)}
                rows.append(
                    {**row, "anticipatory": _set_up_ahead(operations), "# samples": len(times)}
                )
        for key, times in pairs.items():
            usual = [each for each in groups.get(key, groups["*", "*"]) if each]
            ratios[machine] += [
                each / fmean(usual) for each in times if each and len(usual) >= _ENOUGH_SETUPS
            ]
    sampled = {name: each for name, each in ratios.items() if each}
    return rows, list(fit_or_pool("setup", sampled, ENOUGH_FOR_A_FIT, 1.0))


def _set_up_ahead(operations: Sequence[PastOperation]) -> bool:
    """Return whether a fair share of the setups began before the order's previous step was over."""
    ahead = []
    for each in operations:
        place = each.order.operations.index(each)
        if place and each.reports[0].kind == SETUP:
            ahead.append(each.reports[0].start < each.order.operations[place - 1].end)
    return bool(ahead) and fmean(ahead) > 0.1
