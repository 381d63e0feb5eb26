"""How often machines fail and how long repairs take, from the log's breakdowns."""

import math
from collections import defaultdict

from scenarios.calibration.log import BREAKDOWN, Log
from scenarios.calibration.resources import Resources
from scenarios.calibration.variability import POOLED, Fit, fit_or_pool
from scenarios.files.tables import Row

_ENOUGH_FAILURES = 20
_SAME_OUTAGE_MINUTES = 5
"""A breakdown that is reported this soon after another is the same one going on."""


def fit_failures(log: Log, resources: Resources) -> tuple[list[Row], list[Fit]]:
    """Return the failures table, and the fits of the repair times.

    Failures are taken to come at a steady rate in busy time. Machines with few failures share one
    rate, but a pool has a part in that only if it has failed itself.
    """
    repairs = _repair_minutes(log)
    busy = _busy_minutes(log)
    fits = {fit.machine: fit for fit in fit_or_pool("repair", repairs, _ENOUGH_FAILURES)}
    rows = []
    for group in _groups_with_one_rate(resources, repairs, fits):
        count = sum(len(repairs.get(name, ())) for name in group)
        minutes = sum(busy[name] for name in group)
        if not count or not minutes:
            continue
        hours_between = minutes / count / 60
        for name in group:
            rows.append(
                {
                    "machine": name,
                    "time_between": f"exponential({hours_between:.4g} h)",
                    "repair": str(fits.get(name, fits[POOLED]).distribution),
                    "# samples": count,
                }
            )
    return rows, list(fits.values())


def _groups_with_one_rate(
    resources: Resources, repairs: dict[str, list[float]], fits: dict[str, Fit]
) -> list[list[str]]:
    on_their_own = [[name] for name in fits if name != POOLED]
    the_rest = [
        name
        for name, resource in resources.by_name.items()
        if name not in fits and (resource.units == 1 or name in repairs)
    ]
    return [*on_their_own, the_rest]


def _busy_minutes(log: Log) -> dict[str, float]:
    busy: dict[str, float] = defaultdict(float)
    for report in log.reports:
        if report.kind != BREAKDOWN:
            busy[report.machine] += report.minutes
    return busy


def _repair_minutes(log: Log) -> dict[str, list[float]]:
    """Return the length of each outage, for the machines that had any."""
    repairs: dict[str, list[float]] = defaultdict(list)
    last_end: dict[str, float] = {}
    for report in log.reports:
        if report.kind != BREAKDOWN:
            continue
        if report.start > last_end.get(report.machine, -math.inf) + _SAME_OUTAGE_MINUTES:
            repairs[report.machine].append(report.minutes)
        else:
            repairs[report.machine][-1] += report.minutes
        last_end[report.machine] = report.end
    return repairs
