"""Dispatching rules. A rule gives each waiting operation a number, and the lowest goes first."""

import math
from collections.abc import Callable
from typing import NamedTuple

# The look-ahead parameters of the apparent tardiness cost, mid-range for Lee et al. (1997).
_DUE_SCALE = 4.0
_SETUP_SCALE = 0.5

_TINY = 1e-9
"""Stands in for 0 in a divisor or a logarithm."""
_MOST_SLACK = 1e6
"""Orders without a due date come last, but a finite slack still ranks them among themselves."""


class Candidate(NamedTuple):
    """An operation that waits at a free machine, as a dispatching rule sees it.

    A rule is a function that takes a candidate and returns a number. The lowest goes first, and
    a tie goes to the one that joined the queue first. Times are in the plant's unit, and lengths
    are the planned ones.

    Attributes:
        now: The time of the choice.
        machine: The name of the machine that chooses.
        order: The order's name.
        product: The name of the order's product.
        step: The step's name.
        arrival: When the operation had all that it needs.
        time: Its processing time on this machine.
        setup: The setup that it would need if it went next.
        due: The order's due date as it stands now, or infinity if it has none.
        weight: The order's weight.
        remaining_work: The longest chain of work and lags from its start to the end of its order.
            Later steps count with their mean time over their machines.
        mean_time: The mean of `time` over the machine's whole queue.
        mean_setup: The mean of `setup` over that queue.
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


def _slack(candidate: Candidate) -> float:
    return candidate.due - candidate.now - candidate.remaining_work


def _critical_ratio(candidate: Candidate) -> float:
    return (candidate.due - candidate.now) / max(candidate.remaining_work, _TINY)


def _apparent_tardiness_cost(candidate: Candidate) -> float:
    """Minus the logarithm of w/p * exp(-slack / (k1 mean p)) * exp(-setup / (k2 mean setup))."""
    slack = max(0.0, _slack(candidate)) / (_DUE_SCALE * max(candidate.mean_time, _TINY))
    changeover = 0.0
    if candidate.setup:
        changeover = candidate.setup / (_SETUP_SCALE * candidate.mean_setup)
    weighted_time = max(candidate.time, _TINY) / max(candidate.weight, _TINY)
    return math.log(weighted_time) + min(_MOST_SLACK, slack) + changeover


def _first_in(candidate: Candidate) -> float:
    return candidate.arrival


def _shortest(candidate: Candidate) -> float:
    return candidate.time


def _earliest_due(candidate: Candidate) -> float:
    return candidate.due


def _least_setup(candidate: Candidate) -> float:
    return candidate.setup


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
