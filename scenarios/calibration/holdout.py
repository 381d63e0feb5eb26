"""The back-test: fit on the log up to a cut, simulate the rest, and compare with what happened."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean
from typing import Any, NamedTuple

from optimizer.errors import InputError
from scenarios.calibration.history import PastOrder, past_orders
from scenarios.calibration.log import BREAKDOWN, WORK, Log
from scenarios.calibration.model import FittedPlant
from scenarios.calibration.open_orders import plant_at
from twin.floor import events
from twin.simulation import Report, simulate

POLICY = "dispatch:fifo"
_BUSIEST = 10


class Check(NamedTuple):
    """What really happened, beside the twin's forecast and one that just repeats the past."""

    name: str
    actual: float
    twin: float
    naive: float

    def error(self, forecast: float) -> float:
        return forecast / self.actual - 1 if self.actual else float("nan")


@dataclass(frozen=True)
class Backtest:
    """`loads` are hours of work and setup on the busiest machines, and `lead_times` are days.

    Lead times cover the orders that began after the cut and were complete by the log's end.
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
        columns = zip(*(each[1:] for each in self.lead_times), strict=True)
        return Check("mean lead time", *(list(map(fmean, columns)) or [float("nan")] * 3))

    def to_dict(self) -> dict[str, Any]:
        def mean_of(values: Iterable[float]) -> float:
            return fmean(list(values) or [float("nan")])

        errors = {
            source: {
                "throughput": self.throughput.error(getattr(self.throughput, source)),
                "mean_absolute_load": mean_of(
                    abs(each.error(getattr(each, source))) for each in self.loads
                ),
                "loads_within_15_percent": sum(
                    abs(each.error(getattr(each, source))) <= 0.15 for each in self.loads
                ),
                "mean_absolute_lead_time_days": mean_of(
                    abs(getattr(each, source) - each.actual) for each in self.lead_times
                ),
            }
            for source in ("twin", "naive")
        }
        counts = {
            name: getattr(self, name) for name in ("in_progress", "released", "unseen_products")
        }
        checks = {
            "throughput": self.throughput._asdict(),
            "mean_lead_time": self.mean_lead_time._asdict(),
        }
        return {
            **counts,
            **checks,
            "loads": [each._asdict() for each in self.loads],
            "errors": errors,
        }


def default_cut(log: Log) -> float:
    """Return the start of the log's last calendar month, or in a short log of its last third."""
    first, last = log.span
    month = log.clock.moment(last - (last - first) / 10).replace(
        day=1, hour=0, minute=0, second=0, microsecond=0
    )
    cut = log.clock.time_of(month)
    return cut if log.clock.start and cut >= (first + last) / 2 else (first + 2 * last) // 3


def backtest(
    log: Log, cut: float, replications: int, seed: int, progress: Report | None
) -> Backtest:
    """Only the later orders' product, quantity and release are taken from after the cut."""
    first, last = log.span
    if not any(each.kind == WORK and each.start < cut for each in log.reports) or cut >= last:
        raise InputError(
            "holdout: the cut must lie inside the log, "
            f"from {log.clock.describe(first)} to {log.clock.describe(last)}."
        )
    fitted, truth = FittedPlant(log.before(cut)), past_orders(log)
    new = [order for order in truth if order.release >= cut]
    plant, in_progress = plant_at(fitted, new, cut)
    simulation = simulate(
        plant, policy=POLICY, replications=replications, seed=seed, progress=progress
    )
    runs = [simulation.event_rows(number) for number in range(1, simulation.count + 1)]
    pace = (last - cut) / (cut - first)

    completed = fmean(
        sum(each.event == events.COMPLETE and each.end <= last for each in run) for run in runs
    )
    really = sum(order.complete and order.end > cut for order in truth)
    throughput = Check(
        "orders completed", really, completed, pace * sum(order.complete for order in fitted.orders)
    )

    ends = {row["order"]: row["mean_completion"] for row in simulation.order_rows}
    lead_times = [_lead_time(fitted, order, ends[order.name]) for order in new if order.complete]
    unseen = len({order.product for order in new} - set(fitted.routings))
    loads = _loads(log, cut, fitted, runs)
    return Backtest(cut, last, in_progress, len(new), unseen, throughput, loads, lead_times)


def _loads(
    log: Log, cut: float, fitted: FittedPlant, runs: list[list[events.Event]]
) -> list[Check]:
    first, last = log.span
    resources = fitted.resources.by_name.values()
    resource_of = {machine: each.name for each in resources for machine in each.machines}
    reported = [
        (each.machine, each.start, each.end) for each in log.reports if each.kind != BREAKDOWN
    ]
    simulated = (
        (resource_of[each.machine or ""], each.start, each.end)
        for run in runs
        for each in run
        if each.event in (events.SETUP, events.PROCESSING)
    )
    actual, past = _hours(reported, cut, last), _hours(reported, first, cut)
    forecast, pace = _hours(simulated, cut, last), (last - cut) / (cut - first)
    used = [name for name in sorted(actual, key=lambda name: -actual[name]) if actual[name]]
    return [
        Check(name, actual[name], forecast[name] / len(runs), pace * past[name])
        for name in used[:_BUSIEST]
    ]


def _hours(
    spans: Iterable[tuple[str, float, float]], since: float, until: float
) -> dict[str, float]:
    hours: dict[str, float] = defaultdict(float)
    for name, start, end in spans:
        hours[name] += max(0, min(end, until) - max(start, since)) / 60
    return hours


def _lead_time(fitted: FittedPlant, order: PastOrder, forecast_end: float) -> Check:
    known = [each for each in fitted.orders if each.whole and each.complete] or fitted.orders
    alike = [each for each in known if each.product == order.product] or known
    past = fmean(each.end - each.release for each in alike)
    minutes = order.end - order.release, forecast_end - order.release, past
    return Check(order.name, *(each / 1440 for each in minutes))
