"""Setups, variability and failures. Machines with few samples are pooled."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from scenarios.calibration.history import PastOperation, PastOrder
from scenarios.calibration.log import BREAKDOWN, SETUP, WORK, Log
from scenarios.calibration.resources import Resources
from scenarios.calibration.routings import Routing, amount
from twin.model.distributions import Distribution, constant

Rows = list[dict[str, Any]]
POOLED = "*"
_ENOUGH_FOR_A_FIT, _ENOUGH_FAILURES, _ENOUGH_SETUPS = 30, 20, 5
_SAME_OUTAGE_MINUTES = 5


class Fit(NamedTuple):
    """A distribution with its samples, and its quantiles at their ranks for a Q-Q plot."""

    what: str
    machine: str
    distribution: Distribution
    samples: list[float]
    quantiles: list[float]


def fit_distribution(
    what: str, machine: str, values: Sequence[float], mean: float | None = None
) -> Fit:
    """Choose the likeliest of three families. The mean is the sample's, unless one is given."""
    samples = np.sort(values)
    mean = mean or float(f"{samples.mean():.4g}")
    if len(samples) < 2 or samples.std() < 0.005 * samples.mean():
        return Fit(what, machine, constant(mean), samples.tolist(), [mean] * len(samples))
    families = {"lognormal": stats.lognorm, "gamma": stats.gamma, "weibull": stats.weibull_min}
    fitted = {name: family(*family.fit(samples, floc=0)) for name, family in families.items()}
    kind = max(fitted, key=lambda name: fitted[name].logpdf(samples).sum())
    best = fitted[kind]
    shape = float(
        np.clip(best.args[0], 0.1, 1000) if kind == "weibull" else min(best.std() / best.mean(), 20)
    )
    quantiles = best.ppf((np.arange(len(samples)) + 0.5) / len(samples)) * mean / best.mean()
    distribution = Distribution(kind, (mean, float(f"{shape:.3g}")))
    return Fit(what, machine, distribution, samples.tolist(), quantiles.tolist())


def _fit_or_pool(
    what: str, by_machine: Mapping[str, list[float]], enough: int, mean: float | None = None
) -> Iterator[Fit]:
    for machine, values in sorted(by_machine.items()):
        if len(values) >= enough:
            yield fit_distribution(what, machine, values, mean)
    if by_machine:
        yield fit_distribution(
            what, POOLED, [each for values in by_machine.values() for each in values], mean
        )


def fit_processing(routings: Sequence[Routing]) -> list[Fit]:
    ratios = defaultdict(list)
    # A line through one or two points leaves no scatter to learn from.
    for step in (step for routing in routings for step in routing.steps if not step.pooled):
        for each in step.operations:
            planned = step.lines[each.machine].at(amount(each)) if each.machine in step.lines else 0
            if planned and each.minutes(WORK):
                ratios[each.machine].append(each.minutes(WORK) / planned)
    return list(_fit_or_pool("processing", ratios, _ENOUGH_FOR_A_FIT, 1.0))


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
    return rows, list(_fit_or_pool("setup", sampled, _ENOUGH_FOR_A_FIT, 1.0))


def _set_up_ahead(operations: Sequence[PastOperation]) -> bool:
    """Return whether a fair share of the setups began before the order's previous step was over."""
    ahead = []
    for each in operations:
        place = each.order.operations.index(each)
        if place and each.reports[0].kind == SETUP:
            ahead.append(each.reports[0].start < each.order.operations[place - 1].end)
    return bool(ahead) and fmean(ahead) > 0.1


def fit_failures(log: Log, resources: Resources) -> tuple[Rows, list[Fit]]:
    """Failures are taken to come at a steady rate in busy time. Pools have only their own."""
    busy: dict[str, float] = defaultdict(float)
    repairs: dict[str, list[float]] = defaultdict(list)
    last_end: dict[str, float] = {}
    for report in log.reports:
        if report.kind != BREAKDOWN:
            busy[report.machine] += report.end - report.start
            continue
        if report.start > last_end.get(report.machine, -math.inf) + _SAME_OUTAGE_MINUTES:
            repairs[report.machine].append(0)
        repairs[report.machine][-1] += report.end - report.start
        last_end[report.machine] = report.end
    fits = {fit.machine: fit for fit in _fit_or_pool("repair", repairs, _ENOUGH_FAILURES)}
    groups = [[name] for name in fits if name != POOLED]
    groups.append(
        [
            name
            for name, each in resources.by_name.items()
            if name not in fits and (each.units == 1 or name in repairs)
        ]
    )
    rows = []
    for names in groups:
        count = sum(len(repairs.get(name, ())) for name in names)
        minutes = sum(busy[name] for name in names)
        for name in names if count and minutes else ():
            repair = str(fits.get(name, fits[POOLED]).distribution)
            rows.append(
                {
                    "machine": name,
                    "time_between": f"exponential({minutes / count / 60:.4g} h)",
                    "repair": repair,
                    "# samples": count,
                }
            )
    return rows, list(fits.values())
