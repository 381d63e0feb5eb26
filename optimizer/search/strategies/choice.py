"""The default method's choices, all made from the plant's structure and figures.

Every tuned length is a multiple of the plant's typical operation time, and every temperature is
that times the price of a tick, so plants in seconds and in hours are searched alike.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from optimizer.compiled.flat_problem import NEEDS_ORDER, NONE, FlatProblem
from optimizer.compiled.solution import Solution
from optimizer.model.objective import MEASURES
from optimizer.model.problem import Problem
from optimizer.search.flow_line.annealing import Line, as_line
from optimizer.search.operations import idle_time
from optimizer.search.order_list.annealing import decoding_groups
from optimizer.search.searcher import Cooling, Ramp, Score, Searcher, decoding_cost
from optimizer.search.strategies.construction import Recipe
from optimizer.search.strategies.evolution import evolve, has_linked_orders
from optimizer.search.strategies.line_search import search_line
from optimizer.search.team import Team

Strategy = Callable[[Team, Searcher], None]
_SMALLEST_LINE, _LARGEST_FOR_TABU, _MOST_RUNS = 100, 2000, 300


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


def _is_makespan(flat: FlatProblem) -> bool:
    return not any(
        flat.settings[0][name] for name in (*MEASURES, "change_price") if name != "makespan"
    )


def cooling(flat: FlatProblem) -> Cooling:
    settings, time, machines = flat.settings[0], typical_time(flat), _machines_used(flat)
    price = tick_price(flat, time)
    waits = settings["total_earliness"] or settings["total_time_in_shop"]
    # By due dates, extra work on a slower or freer machine is often worth it.
    leeway = 1 if _is_makespan(flat) else 4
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


def choose(problem: Problem, searcher: Searcher, recipe: Recipe, warm: bool) -> Strategy:
    """Plain lines have a faster decoder. Tabu search wins where the critical path is all that
    matters, and annealing wherever setups, calendars or due dates do.
    """
    flat = searcher.flat
    settings = flat.settings[0]
    if _is_makespan(flat):
        line = as_line(flat, decoding_groups(problem, by_stage=True))
        if line is not None and len(flat.operations) > _SMALLEST_LINE:
            return partial(_on_line, line=line, recipe=recipe)
        always_open = all(machine.calendar.always_open for machine in problem.machines)
        unpinned = (flat.operations["fixed_start"] == NONE).all()
        modest = len(flat.operations) <= _LARGEST_FOR_TABU
        if always_open and unpinned and modest and not settings["attributes"]:
            return partial(_by_tabu_search, recipe=recipe)
    runs = int(min(searcher.pace.moves / _moves_to_settle(len(flat.operations)), _MOST_RUNS))
    if runs >= 3:
        return partial(_by_many_anneals, recipe=recipe, runs=runs)
    return partial(_by_one_anneal, recipe=recipe, warm=warm)


def _moves_to_settle(operations: int) -> int:
    """Return the length of anneal beyond which a fresh start finds more than going on does.

    Up to about 25 operations that is very short, and from 60 on it grows with their square.
    """
    pairs = operations**2
    return min(200, pairs // 20) * pairs + 2000


def _on_line(team: Team, searcher: Searcher, line: Line, recipe: Recipe) -> None:
    backwards = team.searchers.index(searcher) % 2 == 1
    search_line(searcher, line, recipe.priority, backwards, until=0.85)
    searcher.adopt(team.meet(searcher, searcher.score, searcher.best))
    time, usual = searcher.typical_time, cooling(searcher.flat)
    price = tick_price(searcher.flat, time)
    polish = replace(
        usual,
        temperature=Ramp(0.13 * time * price, 0.02 * time * price),
        softness=Ramp(0.4 * time, 0.05 * time),
        shares={**usual.shares, "swap_tails": 0.05},
    )
    searcher.anneal(polish, 1)


def _by_tabu_search(team: Team, searcher: Searcher, recipe: Recipe) -> None:
    count = len(searcher.flat.operations)
    runs = int(np.clip(searcher.pace.moves / (4 * count * (count + 40)), 1, _MOST_RUNS))

    def improve(start: Solution, until: float, raw: bool) -> tuple[Score, Solution]:
        return searcher.tabu(start, until, int(searcher.random.integers(5, 13)))

    evolve(team, searcher, recipe, improve, runs)


def _by_many_anneals(team: Team, searcher: Searcher, recipe: Recipe, runs: int) -> None:
    usual, random = cooling(searcher.flat), searcher.random

    def improve(start: Solution, until: float, raw: bool) -> tuple[Score, Solution]:
        # No one setting suits every small plant, and there is time to try many.
        heat, leeway, sharpness = 2 ** random.uniform(0, (2, 4, 2))
        varied = replace(
            usual,
            temperature=Ramp(usual.temperature.first * heat, usual.temperature.last),
            softness=usual.softness.times(1 / sharpness),
            work_allowance=usual.work_allowance.times(leeway),
            work_price=usual.work_price / leeway,
        )
        searcher.adopt(start)
        _, found = searcher.anneal(varied, until, (0 if raw else random.uniform(0, 0.5), 1))
        return searcher.insert_idle_time(found), found

    evolve(team, searcher, recipe, improve, runs)


def _effort(flat: FlatProblem, moves: float) -> float:
    """Return the moves at hand over those that one thorough pass would take."""
    return moves / len(flat.operations) ** 2 / (1 if _is_makespan(flat) else 10)


def starting_point(flat: FlatProblem, moves: float) -> float:
    """Return how far along the cooling to begin. Heat is wasted without moves to undo it."""
    point = 0.5 - 0.5 * math.log10(_effort(flat, moves) + 1e-9)
    return float(np.clip(point, 0 if _is_makespan(flat) else 0.3, 0.9))


def leg_of_cooling(first: float, leg: int, legs: int) -> tuple[float, float]:
    """Return one of several equal stretches from the point `first` to the end of the cooling."""
    return first + (1 - first) * leg / legs, first + (1 - first) * (leg + 1) / legs


def _order_list_share(flat: FlatProblem, recipe: Recipe, moves: float) -> float:
    """Return the share of the budget for annealing the list of orders.

    Moves of single operations are slow to mend a bad list, above all on a long line or where
    orders wait for each other.
    """
    effort, decodings = _effort(flat, moves), moves / decoding_cost(flat)
    if len(recipe.groups.bounds) > 1 and effort < 10 and decodings > len(flat.orders) ** 2:
        return 0.7 if effort < 3 else 0.4
    return 0.3 * (has_linked_orders(flat) if _is_makespan(flat) else effort > 1)


def _by_one_anneal(team: Team, searcher: Searcher, recipe: Recipe, warm: bool) -> None:
    """Anneal once. At each meeting, all threads go on from the plan of the one that leads."""
    flat, pace, usual = searcher.flat, searcher.pace, cooling(searcher.flat)
    count, first = len(flat.operations), starting_point(flat, pace.moves)
    if not warm and (share := _order_list_share(flat, recipe, pace.moves)):
        time = searcher.typical_time
        temperature = Ramp(1, 0.1).times(time * tick_price(flat, time))
        searcher.anneal_orders(
            recipe.groups, recipe.priority.copy(), recipe.work_price, temperature, until=share
        )

    timing = idle_time.expected_seconds(count) * searcher.waits
    times_optimally = timing <= max(1, 0.05 * pace.seconds)
    legs = 5 if len(team.searchers) > 1 and pace.seconds > 0.2 else 1
    began, last = pace.spent, 1 - min(0.5, timing * times_optimally / max(pace.seconds, 1e-9))
    searcher.adopt(searcher.best)
    for leg in range(legs):
        affordable = not leg or timing * legs < 0.1 * pace.seconds
        if times_optimally and affordable and pace.spent < last:
            searcher.insert_idle_time(searcher.current)
        stretch = leg_of_cooling(first, leg, legs)
        searcher.anneal(usual, began + (last - began) * (leg + 1) / legs, stretch)
        searcher.adopt(team.meet(searcher, searcher.offer(searcher.current), searcher.current))
    best = team.meet(searcher, searcher.score, searcher.best)
    if times_optimally and searcher is team.searchers[0]:
        searcher.insert_idle_time(best.copy())
