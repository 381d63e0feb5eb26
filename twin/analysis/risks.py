"""Which orders a simulation puts at risk, what mainly delays them, and what can be promised."""

import math
from typing import NamedTuple

from twin.analysis import delays
from twin.results import Rows, Simulation

_FEWEST_RUNS_FOR_P90 = 10
_UNAVOIDABLE = (delays.OWN_WORK, delays.CLOSED, delays.LAGS, delays.BEFORE_NOW)
"""Time that an order would take even if it had the plant to itself, or that is already past."""


class PromisedEnd(NamedTuple):
    """When all work is done, in the plant's time unit.

    Attributes:
        time: The 90th percentile of the makespan, or its largest value.
        is_worst_run: Whether it is the largest, because there are too few runs for a percentile.
    """

    time: float
    is_worst_run: bool


def promised_end(simulation: Simulation) -> PromisedEnd:
    """Return the time by which all work is done in 9 runs out of 10, or in all of a few runs."""
    if simulation.plant.is_random and simulation.count < _FEWEST_RUNS_FOR_P90:
        return PromisedEnd(float(simulation.samples["makespan"].max()), is_worst_run=True)
    return PromisedEnd(simulation.measures["makespan"].p90, is_worst_run=False)


def rated_orders(order_rows: Rows) -> Rows:
    """Return the orders that have a chance of being on time: with a due date, and not cancelled."""
    return [row for row in order_rows if row["on_time"] is not None]


def rank_by_risk(order_rows: Rows) -> Rows:
    """Return the orders, the least likely to be on time first.

    Orders without a due date and cancelled ones come last. Ties keep the order given.

    Args:
        order_rows: Rows as in `Simulation.order_rows`.
    """
    return sorted(
        order_rows, key=lambda row: math.inf if row["on_time"] is None else row["on_time"]
    )


def most_at_risk(order_rows: Rows, most: int) -> Rows:
    """Return the first `most` orders by risk, for a view that has no room for all.

    Ties go to the order that ends last, so the choice means something even without due dates.
    Cancelled orders are left out.
    """
    completed = [row for row in order_rows if row["mean_completion"] is not None]
    last_first = sorted(completed, key=lambda row: -row["mean_completion"])
    return rank_by_risk(last_first)[:most]


def main_delays(order_rows: Rows, delay_rows: Rows) -> dict[str, delays.Cause]:
    """Return the avoidable cause that costs each order the most time, for those ever late.

    Args:
        order_rows: Rows as in `Simulation.order_rows`.
        delay_rows: Rows as in `Simulation.delay_rows`.
    """
    ever_late = {row["order"] for row in rated_orders(order_rows) if row["on_time"] < 1}
    causes: dict[str, delays.Cause] = {}
    for row in sorted(delay_rows, key=lambda row: -row["time"]):
        if row["order"] in ever_late and row["cause"] not in _UNAVOIDABLE:
            causes.setdefault(row["order"], (row["cause"], row["machine"]))
    return causes
