"""Lower bounds on the objective. Each drops rules, so no plan can beat it."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from optimizer.compiled.flat_problem import FlatProblem, option_counts
from optimizer.compiled.records import Ints, Records
from optimizer.model.features import MACHINES_ONLY, REPLAN_PRICES
from optimizer.model.problem import Problem
from optimizer.search.operation_limits import OperationLimits, operation_limits

SUPPORTS = MACHINES_ONLY | REPLAN_PRICES
"""What the bounds are known to hold for.

A rule that only forbids plans leaves them valid. One that allows more does not: if a machine could
run two operations at once, its load would be no bound.
"""

_MOST_MACHINE_SETS = 200


def supported_bound(problem: Problem, flat: FlatProblem, sequence: Ints) -> float:
    """Return `lower_bound`, or 0 if the problem has a feature that it may not hold for."""
    return lower_bound(flat, sequence) if problem.plan_features <= SUPPORTS else 0.0


def lower_bound(flat: FlatProblem, sequence: Ints) -> float:
    """Return a bound in the objective's unit. `sequence` has each operation after its feeders."""
    settings = flat.settings[0]
    orders = flat.orders
    limits = operation_limits(flat, sequence)
    # `ready` brings in a final lag.
    done = np.maximum(limits["end"], limits["ready"])
    last_ends = np.maximum.reduceat(done, orders["first_operation"])
    completion = np.maximum(last_ends, orders["earliest_completion"])
    tardiness = np.where(orders["has_due"], np.maximum(completion - orders["due"], 0), 0)
    spans = np.maximum(limits["span"], limits["span_ready"])
    longest_chains = np.maximum.reduceat(spans, orders["first_operation"])
    in_shop = np.maximum(longest_chains, completion - orders["started"])
    per_order = (
        settings.total_tardiness * tardiness
        + settings.tardy_orders * (tardiness > 0)
        + settings.total_flow_time * (completion - orders["release"])
        + settings.total_time_in_shop * in_shop
    )
    bound = per_order @ orders["weight"] + settings.max_tardiness * tardiness.max()
    bound += settings.total_setup * limits["setup"].sum()
    if settings.makespan:
        loads = (_load_bound(limits[inside], size) for inside, size in _machine_sets(flat))
        bound += settings.makespan * max(completion.max(), settings.earliest_makespan, *loads)
    return float(bound)


def _machine_sets(flat: FlatProblem) -> Iterator[tuple[NDArray[np.bool_], int]]:
    """Yield sets of machines, as the operations that must run inside them and their size.

    The sets are the groups of machines that share work, and each operation's eligible machines.
    """
    count = len(flat.operations)
    eligible = np.zeros((count, len(flat.machines)), np.bool_)
    eligible[np.repeat(np.arange(count), option_counts(flat)), flat.options["machine"]] = True
    # A set of machines is a whole number with a bit for each.
    masks = [int.from_bytes(row.tobytes()) for row in np.packbits(eligible, axis=1)]
    # Work that an unlimited machine can take loads no other.
    unlimited = np.logical_or.reduceat(flat.options["unlimited"], flat.operations["first_option"])
    limited = {mask for mask, is_free in zip(masks, unlimited, strict=True) if not is_free}
    distinct = sorted(limited, key=int.bit_count)
    groups: list[int] = []
    for mask in distinct:
        joined = mask | sum(group for group in groups if group & mask)
        groups = [group for group in groups if not group & mask] + [joined]
    # Each set costs a pass over the operations, so a large plant gets fewer.
    affordable = max(10, _MOST_MACHINE_SETS * 1000 // count)
    for machines in islice(dict.fromkeys(groups + distinct), min(affordable, _MOST_MACHINE_SETS)):
        yield np.array([mask | machines == machines for mask in masks]), machines.bit_count()


def _load_bound(limits: Records[OperationLimits], machines: int) -> int:
    """Share the work out over however many of the machines are used.

    Each machine in use idles before its first operation and after its last.
    """
    used = np.arange(1, min(machines, len(limits)) + 1)
    idle = np.sort(limits["begin"] - limits["hidden_setup"]) + np.sort(limits["tail"])
    totals = idle[: len(used)].cumsum() + limits["work"].sum()
    rounded_up = (totals + used - 1) // used
    return int(rounded_up.min())
