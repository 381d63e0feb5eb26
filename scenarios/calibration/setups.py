"""Setup times between products, from the operations that followed each other on a machine."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean

from optimizer.model.names import ANY
from scenarios.calibration.history import PastOperation, PastOrder
from scenarios.calibration.log import SETUP
from scenarios.calibration.variability import Fit, fit_factors
from scenarios.files.tables import Row

Samples = dict[tuple[str, str], list[float]]
"""Minutes of setup, by the product before and the product after. No setup counts as 0."""

_ANY_CHANGE = (ANY, ANY)
_ENOUGH_SETUPS = 5
_ANTICIPATORY_SHARE = 0.1


def fit_setups(orders: Sequence[PastOrder]) -> tuple[list[Row], list[Fit]]:
    """Return the setups table, and the factors by which real setups vary around it.

    The table has each machine's mean changeover, and one for each pair of products seen often.
    """
    rows = []
    ratios = {}
    for machine, operations in sorted(_sequences(orders).items()):
        observed = _observed_setups(operations)
        by_rule = _samples_by_rule(observed, operations[0])
        rows += _rule_rows(machine, by_rule, _is_set_up_ahead(operations))
        ratios[machine] = _ratios_to_mean(observed, by_rule)
    return rows, fit_factors("setup", ratios)


def _sequences(orders: Sequence[PastOrder]) -> dict[str, list[PastOperation]]:
    """Return each machine's operations in order of start."""
    operations = [operation for order in orders for operation in order.operations]
    by_machine = defaultdict(list)
    for operation in sorted(operations, key=lambda operation: operation.start):
        by_machine[operation.machine].append(operation)
    return by_machine


def _observed_setups(operations: Sequence[PastOperation]) -> Samples:
    observed = defaultdict(list)
    for earlier, later in pairwise(operations):
        observed[earlier.order.product, later.order.product].append(later.minutes(SETUP))
    return observed


def _samples_by_rule(observed: Samples, first: PastOperation) -> Samples:
    """Return the pairs that get a rule of their own, and one rule for any change of product."""
    by_rule = {}
    changes = []
    for (old, new), times in observed.items():
        # A rule for any change does not cover a product that follows itself.
        if old == new or len(times) >= _ENOUGH_SETUPS:
            by_rule[old, new] = times
        if old != new:
            changes += times
    by_rule[_ANY_CHANGE] = changes or [first.minutes(SETUP)]
    return by_rule


def _rule_rows(machine: str, by_rule: Samples, anticipatory: bool) -> list[Row]:
    changes_take_time = any(by_rule[_ANY_CHANGE])
    return [
        {
            "machine": machine,
            "from": old,
            "to": new,
            "time": round(fmean(times), 1),
            "anticipatory": anticipatory,
            "# samples": len(times),
        }
        for (old, new), times in by_rule.items()
        # A time of 0 needs a row only where it overrides the rule for any change.
        if any(times) or (old != new and changes_take_time)
    ]


def _ratios_to_mean(observed: Samples, by_rule: Samples) -> list[float]:
    """Return each setup that took place, as a factor on the mean of those under its rule."""
    ratios = []
    for pair, times in observed.items():
        alike = [time for time in by_rule.get(pair, by_rule[_ANY_CHANGE]) if time]
        if len(alike) >= _ENOUGH_SETUPS:
            mean = fmean(alike)
            ratios += [time / mean for time in times if time]
    return ratios


def _is_set_up_ahead(operations: Sequence[PastOperation]) -> bool:
    """Return whether a fair share of the setups began before the order's previous step was over."""
    was_ahead = []
    for operation in operations:
        steps = operation.order.operations
        position = steps.index(operation)
        if position > 0 and operation.first_report.kind == SETUP:
            was_ahead.append(operation.first_report.start < steps[position - 1].end)
    return bool(was_ahead) and fmean(was_ahead) > _ANTICIPATORY_SHARE
