"""The default method's choices, all made from the plant's structure and figures.

Every tuned length is a multiple of the plant's typical operation time, and every temperature is
that times the price of a tick, so plants in seconds and in hours are searched alike.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from optimizer.compiled.flat_problem import NONE, FlatProblem
from optimizer.compiled.solution import Solution
from optimizer.model.problem import Problem
from optimizer.search.cooling import (
    cooling,
    effort_of,
    is_makespan,
    leg_of_cooling,
    starting_point,
    tick_price,
)
from optimizer.search.flow_line.annealing import Line, as_line
from optimizer.search.operations import idle_time
from optimizer.search.order_list.groups import decoding_groups
from optimizer.search.searcher import Ramp, Score, Searcher, decoding_cost
from optimizer.search.strategies.construction import Recipe
from optimizer.search.strategies.evolution import evolve, has_linked_orders
from optimizer.search.strategies.line_search import search_line
from optimizer.search.team import Team

Strategy = Callable[[Team, Searcher], None]
_SMALLEST_LINE, _LARGEST_FOR_TABU, _MOST_RUNS = 100, 2000, 300


def choose(problem: Problem, searcher: Searcher, recipe: Recipe, warm: bool) -> Strategy:
    """Plain lines have a faster decoder. Tabu search wins where the critical path is all that
    matters, and annealing wherever setups, calendars or due dates do.
    """
    flat = searcher.flat
    settings = flat.settings[0]
    if is_makespan(flat):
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


def _order_list_share(flat: FlatProblem, recipe: Recipe, moves: float) -> float:
    """Return the share of the budget for annealing the list of orders.

    Moves of single operations are slow to mend a bad list, above all on a long line or where
    orders wait for each other.
    """
    effort, decodings = effort_of(flat, moves), moves / decoding_cost(flat)
    if len(recipe.groups.bounds) > 1 and effort < 10 and decodings > len(flat.orders) ** 2:
        return 0.7 if effort < 3 else 0.4
    return 0.3 * (has_linked_orders(flat) if is_makespan(flat) else effort > 1)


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
