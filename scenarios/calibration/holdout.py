"""The back-test: fit on the log up to a cut, simulate the rest, and compare with what happened."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from statistics import fmean
from typing import Any, NamedTuple

from optimizer.errors import InputError
from scenarios.calibration.history import PastOrder, past_orders
from scenarios.calibration.log import BREAKDOWN, WORK, Log
from scenarios.calibration.model import FittedPlant
from scenarios.calibration.open_orders import plant_at
from twin.floor import events
from twin.simulation import ProgressCallback, simulate

POLICY = "dispatch:fifo"
_BUSIEST_MACHINES = 10
_CLOSE_ERROR = 0.15
_DAY_MINUTES = 24 * 60

_Runs = list[list[events.Event]]
"""The event table of each replication."""


class Check(NamedTuple):
    """What really happened, beside the twin's forecast and a naive one that repeats the past."""

    name: str
    actual: float
    twin: float
    naive: float

    def error(self, forecast: float) -> float:
        """Return by what share a forecast is too high, or NaN if nothing happened."""
        return forecast / self.actual - 1 if self.actual else math.nan


@dataclass(frozen=True)
class Backtest:
    """How well the plant that was fitted before a cut foretells the rest of the log.

    Attributes:
        cut: When the test begins, in minutes on the log's clock.
        end: When the log ends, likewise.
        in_progress: The number of orders that were open at the cut.
        released: The number of orders that began after it.
        unseen_products: The number of their products that had not been seen before.
        throughput: The number of orders completed after the cut.
        loads: The hours of work and setup on each of the busiest machines.
        lead_times: The days from first start to last end, for each order that began after the
            cut and was complete by the log's end.
    """

    cut: float
    end: float
    in_progress: int
    released: int
    unseen_products: int
    throughput: Check
    loads: list[Check]
    lead_times: list[Check]

    @property
    def mean_lead_time(self) -> Check:
        """The mean of `lead_times` in days, or NaN if there are none."""
        return Check(
            "mean lead time",
            actual=_mean(check.actual for check in self.lead_times),
            twin=_mean(check.twin for check in self.lead_times),
            naive=_mean(check.naive for check in self.lead_times),
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the results as plain values, with the errors of both forecasts."""
        return {
            "in_progress": self.in_progress,
            "released": self.released,
            "unseen_products": self.unseen_products,
            "throughput": self.throughput._asdict(),
            "mean_lead_time": self.mean_lead_time._asdict(),
            "loads": [check._asdict() for check in self.loads],
            "errors": {
                "twin": self._errors(lambda check: check.twin),
                "naive": self._errors(lambda check: check.naive),
            },
        }

    def _errors(self, forecast: Callable[[Check], float]) -> dict[str, float]:
        load_errors = [abs(check.error(forecast(check))) for check in self.loads]
        days_off = [abs(forecast(check) - check.actual) for check in self.lead_times]
        return {
            "throughput": self.throughput.error(forecast(self.throughput)),
            "mean_absolute_load": _mean(load_errors),
            "loads_within_15_percent": sum(error <= _CLOSE_ERROR for error in load_errors),
            "mean_absolute_lead_time_days": _mean(days_off),
        }


def _mean(values: Iterable[float]) -> float:
    listed = list(values)
    return fmean(listed) if listed else math.nan


def default_cut(log: Log) -> float:
    """Return the start of the log's last calendar month, or in a short log of its last third."""
    first, last = log.span
    # A few days of a new month would be too little to test on.
    near_the_end = log.clock.moment(last - (last - first) / 10)
    month = near_the_end.replace(day=1, hour=0, minute=0, second=0, microsecond=0)
    cut = log.clock.time_of(month)
    if log.clock.start is not None and cut >= (first + last) / 2:
        return cut
    return (first + 2 * last) // 3


def backtest(
    log: Log, cut: float, replications: int, seed: int, progress: ProgressCallback | None
) -> Backtest:
    """Test a fit to the log before `cut`, which is in minutes on its clock.

    Only the later orders' product, quantity and release are taken from after the cut.
    """
    _require_inside(log, cut)
    fitted = FittedPlant(log.before(cut))
    real_orders = past_orders(log)
    later = [order for order in real_orders if order.release >= cut]
    plant, in_progress = plant_at(fitted, later, cut)
    simulation = simulate(
        plant, policy=POLICY, replications=replications, seed=seed, progress=progress
    )
    runs = [simulation.event_rows(number) for number in range(1, simulation.count + 1)]
    ends = {row["order"]: row["mean_completion"] for row in simulation.order_rows}
    _, last = log.span
    return Backtest(
        cut=cut,
        end=last,
        in_progress=in_progress,
        released=len(later),
        unseen_products=len({order.product for order in later} - set(fitted.routings)),
        throughput=_throughput(log, cut, fitted, real_orders, runs),
        loads=_loads(log, cut, fitted, runs),
        lead_times=[
            _lead_time(fitted, order, ends[order.name]) for order in later if order.complete
        ],
    )


def _require_inside(log: Log, cut: float) -> None:
    first, last = log.span
    has_work_before = any(report.kind == WORK and report.start < cut for report in log.reports)
    if not has_work_before or cut >= last:
        raise InputError(
            "holdout: the cut must lie inside the log, "
            f"from {log.clock.describe(first)} to {log.clock.describe(last)}."
        )


def _length_ratio(log: Log, cut: float) -> float:
    """Return the time after the cut over the time before it, by which the past is scaled."""
    first, last = log.span
    return (last - cut) / (cut - first)


def _throughput(
    log: Log, cut: float, fitted: FittedPlant, real_orders: list[PastOrder], runs: _Runs
) -> Check:
    _, last = log.span
    counts = [sum(row.event == events.COMPLETE and row.end <= last for row in run) for run in runs]
    return Check(
        "orders completed",
        actual=sum(order.complete and order.end > cut for order in real_orders),
        twin=fmean(counts),
        naive=_length_ratio(log, cut) * sum(order.complete for order in fitted.orders),
    )


class _BusySpan(NamedTuple):
    resource: str
    start: float
    end: float


def _loads(log: Log, cut: float, fitted: FittedPlant, runs: _Runs) -> list[Check]:
    first, last = log.span
    reported = [
        _BusySpan(report.machine, report.start, report.end)
        for report in log.reports
        if report.kind != BREAKDOWN
    ]
    past = _hours(reported, first, cut)
    actual = _hours(reported, cut, last)
    in_all_runs = _hours(_simulated_spans(fitted, runs), cut, last)
    ratio = _length_ratio(log, cut)
    used = [name for name, hours in actual.items() if hours]
    busiest = sorted(used, key=lambda name: -actual[name])[:_BUSIEST_MACHINES]
    return [
        Check(name, actual[name], twin=in_all_runs[name] / len(runs), naive=ratio * past[name])
        for name in busiest
    ]


def _simulated_spans(fitted: FittedPlant, runs: _Runs) -> Iterable[_BusySpan]:
    resources = fitted.resources.by_name.values()
    resource_of = {machine: owner.name for owner in resources for machine in owner.machines}
    for run in runs:
        for row in run:
            if row.machine is not None and row.event in (events.SETUP, events.PROCESSING):
                yield _BusySpan(resource_of[row.machine], row.start, row.end)


def _hours(spans: Iterable[_BusySpan], since: float, until: float) -> dict[str, float]:
    """Return each resource's busy hours between two times. Any other resource has 0."""
    hours: dict[str, float] = defaultdict(float)
    for span in spans:
        hours[span.resource] += max(0, min(span.end, until) - max(span.start, since)) / 60
    return hours


def _lead_time(fitted: FittedPlant, order: PastOrder, forecast_end: float) -> Check:
    """The naive forecast is the mean of the product's past orders, or else of all past orders."""
    whole = [past for past in fitted.orders if past.seen_from_start and past.complete]
    candidates = whole or fitted.orders
    alike = [past for past in candidates if past.product == order.product] or candidates
    return Check(
        order.name,
        actual=(order.end - order.release) / _DAY_MINUTES,
        twin=(forecast_end - order.release) / _DAY_MINUTES,
        naive=fmean(past.end - past.release for past in alike) / _DAY_MINUTES,
    )
