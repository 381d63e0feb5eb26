"""Which search the default method runs, chosen from the plant's features and size."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from optimizer.compiled.flat_problem import FlatProblem
from optimizer.compiled.solution import Solution
from optimizer.model.problem import Problem
from optimizer.search.cooling import (
    Ramp,
    cooling,
    effort_of,
    is_makespan,
    leg_of_cooling,
    starting_point,
    tick_price,
)
from optimizer.search.flow_line import line as flow_line
from optimizer.search.operations import idle_time
from optimizer.search.order_list.groups import decoding_groups
from optimizer.search.searcher import Score, Searcher, decoding_cost
from optimizer.search.strategies.construction import Construction
from optimizer.search.strategies.evolution import evolve, has_linked_orders
from optimizer.search.strategies.line_search import search_line
from optimizer.search.tabu import search as tabu
from optimizer.search.team import Team

Strategy = Callable[[Team, Searcher], None]
"""What each thread does with its searcher, until the budget is spent."""

_SMALLEST_LINE = 100
_LARGEST_FOR_TABU = 2000
_MOST_RESTARTS = 300


def choose(
    problem: Problem, searcher: Searcher, construction: Construction, warm: bool
) -> Strategy:
    """Return the strategy for a problem.

    Plain lines have a faster decoder. Tabu search wins where the critical path is all that
    matters. Whatever those two do not support is annealed, which handles all that `auto` does.

    Args:
        problem: The problem.
        searcher: A searcher that holds the first plans.
        construction: How the best of them was made.
        warm: Whether the search was given a plan to start from.
    """
    count = len(problem.operations)
    if problem.plan_features <= flow_line.SUPPORTS and count > _SMALLEST_LINE:
        line = flow_line.as_line(searcher.flat, decoding_groups(problem, by_stage=True))
        if line is not None:
            return partial(_on_line, line=line, construction=construction)
    if problem.plan_features <= tabu.SUPPORTS and count <= _LARGEST_FOR_TABU:
        return partial(_by_tabu_search, construction=construction)
    restarts = int(min(searcher.pace.moves / _moves_to_settle(count), _MOST_RESTARTS))
    if restarts >= 3:
        return partial(_by_many_anneals, construction=construction, restarts=restarts)
    return partial(_by_one_anneal, construction=construction, warm=warm)


def _moves_to_settle(operations: int) -> int:
    """Return the length of anneal beyond which a fresh start finds more than going on does.

    Up to about 25 operations that is very short, and from 60 on it grows with their square.
    """
    pairs = operations**2
    return min(200, pairs // 20) * pairs + 2000


def _on_line(
    team: Team, searcher: Searcher, line: flow_line.Line, construction: Construction
) -> None:
    """Search the line from either end, and polish the best plan by moving operations."""
    backwards = team.searchers.index(searcher) % 2 == 1
    search_line(searcher, line, construction.priority, backwards, until=0.85)
    searcher.adopt(team.meet(searcher, searcher.score, searcher.best))
    time = searcher.typical_time
    usual = cooling(searcher.flat)
    polish = replace(
        usual,
        temperature=Ramp(0.13, 0.02).times(time).times(tick_price(searcher.flat, time)),
        softness=Ramp(0.4, 0.05).times(time),
        shares={**usual.shares, "swap_tails": 0.05},
    )
    searcher.anneal(polish, until=1)


def _by_tabu_search(team: Team, searcher: Searcher, construction: Construction) -> None:
    count = len(searcher.flat.operations)
    moves_per_restart = 4 * count * (count + 40)
    restarts = int(np.clip(searcher.pace.moves / moves_per_restart, 1, _MOST_RESTARTS))

    def improve(start: Solution, until: float, raw: bool) -> tuple[Score, Solution]:
        return searcher.tabu(start, until, tenure=int(searcher.random.integers(5, 13)))

    evolve(team, searcher, construction, improve, restarts)


def _by_many_anneals(
    team: Team, searcher: Searcher, construction: Construction, restarts: int
) -> None:
    usual = cooling(searcher.flat)

    def improve(start: Solution, until: float, raw: bool) -> tuple[Score, Solution]:
        # No one setting suits every small plant, and there is time to try many.
        heat, leeway, sharpness = 2 ** searcher.random.uniform(0, (2, 4, 2))
        varied = replace(
            usual,
            temperature=Ramp(usual.temperature.first * heat, usual.temperature.last),
            softness=usual.softness.times(1 / sharpness),
            work_allowance=usual.work_allowance.times(leeway),
            work_price=usual.work_price / leeway,
        )
        # The full heat would melt what a midpoint has from its two plans.
        first = 0 if raw else searcher.random.uniform(0, 0.5)
        searcher.adopt(start)
        _, found = searcher.anneal(varied, until, stretch=(first, 1))
        return searcher.insert_idle_time(found), found

    evolve(team, searcher, construction, improve, restarts)


def _by_one_anneal(team: Team, searcher: Searcher, construction: Construction, warm: bool) -> None:
    """Anneal once, in legs. After each, all threads go on from the plan of the one that leads."""
    flat = searcher.flat
    pace = searcher.pace
    if not warm:
        _anneal_order_list(searcher, construction)
    timing_seconds = 0.0
    if searcher.inserts_idle:
        timing_seconds = idle_time.expected_seconds(len(flat.operations))
    times_optimally = timing_seconds <= max(1, 0.05 * pace.seconds)
    last = 1.0
    if times_optimally:
        last -= min(0.5, timing_seconds / max(pace.seconds, 1e-9))
    legs = 5 if len(team.searchers) > 1 and pace.seconds > 0.2 else 1
    times_each_leg = timing_seconds * legs < idle_time.BUDGET_SHARE * pace.seconds

    usual = cooling(flat)
    first = starting_point(flat, pace.moves)
    began = pace.spent
    searcher.adopt(searcher.best)
    for leg in range(legs):
        if times_optimally and (leg == 0 or times_each_leg) and pace.spent < last:
            searcher.insert_idle_time(searcher.current)
        until = began + (last - began) * (leg + 1) / legs
        searcher.anneal(usual, until, leg_of_cooling(first, leg, legs))
        searcher.adopt(team.meet(searcher, searcher.offer(searcher.current), searcher.current))
    best = team.meet(searcher, searcher.score, searcher.best)
    if times_optimally and searcher is team.searchers[0]:
        searcher.insert_idle_time(best.copy())


def _anneal_order_list(searcher: Searcher, construction: Construction) -> None:
    share = _order_list_share(searcher.flat, construction, searcher.pace.moves)
    if share:
        time = searcher.typical_time
        temperature = Ramp(1, 0.1).times(time * tick_price(searcher.flat, time))
        priority = construction.priority.copy()
        searcher.anneal_orders(
            construction.groups, priority, construction.work_price, temperature, until=share
        )


def _order_list_share(flat: FlatProblem, construction: Construction, moves: float) -> float:
    """Return the share of the budget for annealing the list of orders.

    Moves of single operations are slow to mend a bad list, above all on a long line or where
    orders wait for each other.
    """
    effort = effort_of(flat, moves)
    decodings = moves / decoding_cost(flat)
    by_stage = len(construction.groups.bounds) > 1
    if by_stage and effort < 10 and decodings > len(flat.orders) ** 2:
        return 0.7 if effort < 3 else 0.4
    pays = has_linked_orders(flat) if is_makespan(flat) else effort > 1
    return 0.3 if pays else 0.0
