"""How hot to anneal."""

import math

import numpy as np

from optimizer.compiled.flat_problem import NEEDS_ORDER, FlatProblem
from optimizer.model.objective import MEASURES
from optimizer.search.searcher import Cooling, Ramp


def typical_time(flat: FlatProblem) -> float:
    """Return the ticks that an operation usually takes, with a short setup."""
    fastest = flat.options["time"][flat.operations["first_option"]].mean()
    setups = flat.setups[:: 1 + len(flat.setups) // 100_000] & (NEEDS_ORDER - 1)
    setup = np.quantile(setups[setups > 0], 0.25) if setups.any() else 0
    return max(1.0, float(fastest + setup))


def tick_price(flat: FlatProblem, time: float) -> float:
    """Return roughly what one more tick of work on one machine adds to the objective."""
    settings = flat.settings[0]
    per_order = ("total_tardiness", "total_earliness", "total_flow_time", "total_time_in_shop")
    by_orders = max(settings[name] for name in per_order) + settings["tardy_orders"] / time
    by_maxima = (settings["makespan"] + settings["max_tardiness"]) / _machines_used(flat)
    return float(
        by_maxima + settings["total_setup"] + (flat.orders["weight"].mean() or 1) * by_orders
    )


def _machines_used(flat: FlatProblem) -> int:
    return int(np.count_nonzero(np.bincount(flat.options["machine"])))


def is_makespan(flat: FlatProblem) -> bool:
    return not any(
        flat.settings[0][name] for name in (*MEASURES, "change_price") if name != "makespan"
    )


def cooling(flat: FlatProblem) -> Cooling:
    settings, time, machines = flat.settings[0], typical_time(flat), _machines_used(flat)
    price = tick_price(flat, time)
    waits = settings["total_earliness"] or settings["total_time_in_shop"]
    # By due dates, extra work on a slower or freer machine is often worth it.
    leeway = 1 if is_makespan(flat) else 4
    return Cooling(
        temperature=Ramp(0.8 * time * price, 0.04 * time * price),
        softness=Ramp(3 * time, 0.3 * time),
        work_allowance=Ramp(0.25 * leeway * time, 0.04 * leeway * time),
        work_price=0.7 * price,
        reach=int(3 * machines),
        overreach=int(0.3 * machines),
        stay_share=0.1,
        near_share=0.3,
        shares={
            "swap": 0.45,
            "shift_run": 0.05,
            "shift_order": 0.01,
            "swap_orders": 0.01,
            "swap_tails": 0.002,
            "retarget": 0.1 if waits else 0,
        },
    )


def effort_of(flat: FlatProblem, moves: float) -> float:
    """Return the moves at hand over those that one thorough pass would take."""
    return moves / len(flat.operations) ** 2 / (1 if is_makespan(flat) else 10)


def starting_point(flat: FlatProblem, moves: float) -> float:
    """Return how far along the cooling to begin. Heat is wasted without moves to undo it."""
    point = 0.5 - 0.5 * math.log10(effort_of(flat, moves) + 1e-9)
    return float(np.clip(point, 0 if is_makespan(flat) else 0.3, 0.9))


def leg_of_cooling(first: float, leg: int, legs: int) -> tuple[float, float]:
    """Return one of several equal stretches from the point `first` to the end of the cooling."""
    return first + (1 - first) * leg / legs, first + (1 - first) * (leg + 1) / legs
