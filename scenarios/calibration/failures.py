"""Fits failures."""

import math
from collections import defaultdict

from scenarios.calibration.log import BREAKDOWN, Log
from scenarios.calibration.resources import Resources
from scenarios.calibration.variability import (
    POOLED,
    Fit,
    Rows,
    fit_or_pool,
)

_ENOUGH_FAILURES = 20
_SAME_OUTAGE_MINUTES = 5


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
    fits = {fit.machine: fit for fit in fit_or_pool("repair", repairs, _ENOUGH_FAILURES)}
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
