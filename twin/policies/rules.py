"""Dispatching rules. A rule gives each waiting operation a number, and the lowest goes first."""

import math
from collections.abc import Callable
from typing import NamedTuple

_DUE_SCALE, _SETUP_SCALE = 4.0, 0.5
"""Look-ahead parameters of the apparent tardiness cost, mid-range for Lee et al. (1997)."""


class Candidate(NamedTuple):
    """An operation waiting at a free machine. Times are planned ones, in the plant's unit.

    `setup` is the changeover that it would need now. `remaining_work` is the longest chain of
    work and lags from its start to the end of its order. `due` is infinite where there is none.
    `mean_time` and `mean_setup` are over the machine's whole queue.
    """

    now: float
    machine: str
    order: str
    product: str
    step: str
    arrival: float
    time: float
    setup: float
    due: float
    weight: float
    remaining_work: float
    mean_time: float
    mean_setup: float


Rule = Callable[[Candidate], float]


def _slack(job: Candidate) -> float:
    return job.due - job.now - job.remaining_work


def _critical_ratio(job: Candidate) -> float:
    return (job.due - job.now) / max(job.remaining_work, 1e-9)


def _apparent_tardiness_cost(job: Candidate) -> float:
    """Minus the logarithm of w/p * exp(-slack / (k1 mean p)) * exp(-setup / (k2 mean setup))."""
    # Orders without a due date come last, but are still ranked among themselves.
    urgency = min(1e6, max(0.0, _slack(job)) / (_DUE_SCALE * max(job.mean_time, 1e-9)))
    changeover = job.setup / (_SETUP_SCALE * job.mean_setup) if job.setup else 0.0
    return math.log(max(job.time, 1e-9) / max(job.weight, 1e-9)) + urgency + changeover


def _first_in(job: Candidate) -> float:
    return job.arrival


def _shortest(job: Candidate) -> float:
    return job.time


def _earliest_due(job: Candidate) -> float:
    return job.due


def _least_setup(job: Candidate) -> float:
    return job.setup


RULES: dict[str, Rule] = {
    "fifo": _first_in,
    "spt": _shortest,
    "edd": _earliest_due,
    "slack": _slack,
    "cr": _critical_ratio,
    "setup": _least_setup,
    "atcs": _apparent_tardiness_cost,
}
LONG_NAMES = {"critical_ratio": "cr", "least_setup": "setup", "apparent_tardiness_cost": "atcs"}
