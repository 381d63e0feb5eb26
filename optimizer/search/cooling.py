"""How hot to anneal, and how that falls, all from the plant's own figures.

Every tuned length is a multiple of the plant's typical operation time, and every temperature is
that times the price of a tick, so plants in seconds and in hours are searched alike.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optimizer.compiled.flat_problem import NEEDS_ORDER, FlatProblem, fastest_times
from optimizer.model.objective import MEASURES

_SAMPLED_SETUPS = 100_000


class Ramp(NamedTuple):
    """A setting that falls geometrically over a phase."""

    first: float
    last: float

    def at(self, progress: float) -> float:
        """Return the setting when this share of the phase is done."""
        return self.first * math.pow(self.last / self.first, progress)

    def times(self, factor: float) -> "Ramp":
        return Ramp(self.first * factor, self.last * factor)


@dataclass(frozen=True)
class Cooling:
    """How to anneal on operations. `SearchParams` describes each setting.

    `shares` holds the share of each of the annealer's `MOVES`.
    """

    temperature: Ramp
    softness: Ramp
    work_allowance: Ramp
    work_price: float
    reach: int
    overreach: int
    stay_share: float
    near_share: float
    shares: dict[str, float]


def typical_time(flat: FlatProblem) -> float:
    """Return the ticks that an operation usually takes, with a short setup."""
    sample = flat.setups[:: 1 + len(flat.setups) // _SAMPLED_SETUPS]
    setups = sample % NEEDS_ORDER
    short_setup = np.quantile(setups[setups > 0], 0.25) if setups.any() else 0
    return max(1.0, float(fastest_times(flat).mean() + short_setup))


def tick_price(flat: FlatProblem, time: float) -> float:
    """Return roughly what one more tick of work on one machine adds to the objective.

    `time` is the typical time, which is taken to make one order late.
    """
    settings = flat.settings[0]
    per_order = max(
        settings.total_tardiness,
        settings.total_earliness,
        settings.total_flow_time,
        settings.total_time_in_shop,
    )
    by_orders = per_order + settings.tardy_orders / time
    by_maxima = (settings.makespan + settings.max_tardiness) / _machines_used(flat)
    weight = flat.orders["weight"].mean() or 1
    return float(by_maxima + settings.total_setup + weight * by_orders)


def _machines_used(flat: FlatProblem) -> int:
    return int(np.count_nonzero(np.bincount(flat.options["machine"])))


def is_makespan(flat: FlatProblem) -> bool:
    """Return whether nothing but the makespan has a price."""
    others = (name for name in (*MEASURES, "change_price") if name != "makespan")
    return not any(flat.settings[name][0] for name in others)


def cooling(flat: FlatProblem) -> Cooling:
    """Return the usual settings for a problem."""
    time = typical_time(flat)
    price = tick_price(flat, time)
    machines = _machines_used(flat)
    # By due dates, extra work on a slower or freer machine is often worth it.
    leeway = 1 if is_makespan(flat) else 4
    return Cooling(
        temperature=Ramp(0.8, 0.04).times(time).times(price),
        softness=Ramp(3, 0.3).times(time),
        work_allowance=Ramp(0.25, 0.04).times(leeway).times(time),
        work_price=0.7 * price,
        reach=3 * machines,
        overreach=int(0.3 * machines),
        stay_share=0.1,
        near_share=0.3,
        shares={
            "swap": 0.45,
            "shift_block": 0.05,
            "shift_order": 0.01,
            "swap_orders": 0.01,
            "swap_tails": 0.002,
            "retarget": 0.1 if flat.rewards_waiting else 0,
        },
    )


def effort_of(flat: FlatProblem, moves: float) -> float:
    """Return the moves at hand over those that one thorough pass would take."""
    return moves / len(flat.operations) ** 2 / (1 if is_makespan(flat) else 10)


def starting_point(flat: FlatProblem, moves: float) -> float:
    """Return how far along the cooling to begin. Heat is wasted without moves to undo it."""
    point = 0.5 - 0.5 * math.log10(effort_of(flat, moves) + 1e-9)
    hottest = 0 if is_makespan(flat) else 0.3
    return float(np.clip(point, hottest, 0.9))


def leg_of_cooling(first: float, leg: int, legs: int) -> tuple[float, float]:
    """Return one of several equal stretches from the point `first` to the end of the cooling."""
    return first + (1 - first) * leg / legs, first + (1 - first) * (leg + 1) / legs
