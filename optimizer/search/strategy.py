"""The default method's choices, all made from the plant's structure and figures.

Every tuned length is a multiple of the plant's typical operation time, and every temperature is
that times the price of a tick, so plants in seconds and in hours are searched alike.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from optimizer.objective import MEASURES
from optimizer.problem import Problem
from optimizer.search.construction import Recipe
from optimizer.search.evolution import evolve
from optimizer.search.line_annealing import Line, as_line
from optimizer.search.line_strategy import search_line
from optimizer.search.order_annealing import plan_waves
from optimizer.search.schedule import Solution
from optimizer.search.searcher import Cooling, Ramp, Score, Searcher, P
from optimizer.search.shop import NONE, WAITS, Shop
from optimizer.search.team import Team

Strategy = Callable[[Team, Searcher], None]
g = P.get


def typical_time(shop: Shop) -> float:
    """Return the ticks that an operation usually takes, with a short setup."""
    fastest = shop.options["time"][shop.operations["first_option"]].mean()
    setups = shop.setups[:100_000] & (WAITS - 1)
    setup = np.quantile(setups[setups > 0], 0.25) if setups.any() else 0
    return max(1.0, float(fastest + setup))


def tick_price(shop: Shop, time: float) -> float:
    """Return roughly what one more tick of work on one machine adds to the objective."""
    settings = shop.settings[0]
    per_order = ("total_tardiness", "total_earliness", "total_flow_time", "total_time_in_shop")
    by_orders = max(settings[name] for name in per_order) + settings["tardy_orders"] / time
    by_maxima = (settings["makespan"] + settings["max_tardiness"]) / _machines_used(shop)
    return float(by_maxima + settings["total_setup"] + (shop.orders["weight"].mean() or 1) * by_orders)


def _machines_used(shop: Shop) -> int:
    return int(np.count_nonzero(np.bincount(shop.options["machine"])))


def cooling(shop: Shop) -> Cooling:
    settings, time, machines = shop.settings[0], typical_time(shop), _machines_used(shop)
    price = tick_price(shop, time)
    waits = settings["total_earliness"] or settings["total_time_in_shop"]
    return Cooling(
        temperature=Ramp(g("t0", 0.8) * time * price, g("t1", 0.04) * time * price),
        softness=Ramp(g("s0", 3) * time, g("s1", 0.3) * time),
        work_allowance=Ramp(g("a0", 0.25) * time, g("a1", 0.04) * time),
        work_price=Ramp(g("w0", 0.7) * price, g("w1", 0.7) * price),
        reach=int(g("reach", 3) * machines),
        overreach=int(g("over", 0.3) * machines),
        stay_share=g("stay", 0.1),
        near_share=g("near", 0.3),
        shares={
            "swap": g("swap", 0.45),
            "shift_run": g("run", 0.05),
            "shift_order": g("order", 0.01),
            "swap_orders": g("orders", 0.01),
            "swap_tails": g("tails", 0.002),
            "retarget": g("retarget", 0.1) if waits else 0,
        },
    )


def choose(problem: Problem, searcher: Searcher, recipe: Recipe, warm: bool) -> Strategy:
    shop = searcher.shop
    settings = shop.settings[0]
    if not any(settings[name] for name in (*MEASURES, "change_price") if name != "makespan") and g("mode") != "sa":
        line = as_line(shop, plan_waves(problem, by_stage=True))
        if line is not None and len(shop.operations) > g("lmin", 100):
            return partial(_on_line, line=line, recipe=recipe)
        plain = all(machine.calendar.always_open for machine in problem.machines) and not settings["traits"]
        if (plain or g("mode") == "ts") and (shop.operations["fixed_start"] == NONE).all() and len(shop.operations) <= 2000:
            return partial(_by_tabu_search, recipe=recipe)
    return partial(_by_annealing, recipe=recipe, warm=warm)


def _on_line(team: Team, searcher: Searcher, line: Line, recipe: Recipe) -> None:
    search_line(searcher, line, recipe.priority, team.searchers.index(searcher) % 2 == 1, until=g("line", 0.85))
    searcher.adopt(team.meet(searcher, searcher.score, searcher.best))
    time, usual = searcher.typical_time, cooling(searcher.shop)
    price = tick_price(searcher.shop, time)
    polish = replace(
        usual,
        temperature=Ramp(g("pt0", 0.13) * time * price, 0.02 * time * price),
        softness=Ramp(g("ps0", 0.4) * time, 0.05 * time),
        shares={**usual.shares, "swap_tails": 0.05},
    )
    searcher.anneal(polish, 1)


def _by_tabu_search(team: Team, searcher: Searcher, recipe: Recipe) -> None:
    count = len(searcher.shop.operations)
    runs = int(np.clip(searcher.pace.moves / (g("tlen", 4) * count * (count + 40)), 1, 300))

    def improve(start: Solution, until: float, raw: bool) -> tuple[Score, Solution]:
        return searcher.tabu(start, until, int(searcher.random.integers(g("ten0", 5), g("ten1", 13))))

    evolve(team, searcher, recipe, improve, runs)


def _by_annealing(team: Team, searcher: Searcher, recipe: Recipe, warm: bool) -> None:
    usual, count, random = cooling(searcher.shop), len(searcher.shop.operations), searcher.random
    time = searcher.typical_time
    if g("osa", 0):
        price = tick_price(searcher.shop, time)
        searcher.anneal_orders(recipe.waves, recipe.priority.copy(), recipe.work_price, Ramp(g("ot0", 1) * time * price, g("ot1", 0.1) * time * price), g("osa"))
    runs = int(np.clip(searcher.pace.moves / (g("clen", 200) * count * count + 20_000), 1, 300))

    def improve(start: Solution, until: float, raw: bool) -> tuple[Score, Solution]:
        # No one setting suits every small plant, and there is time to try many.
        heat, leeway = (2 ** random.uniform(0, top) for top in (g("heat", 2), g("lee", 4)))
        varied = replace(
            usual,
            temperature=Ramp(usual.temperature.first * heat, usual.temperature.last),
            softness=Ramp(*(each / 2 ** random.uniform(0, 2) for each in usual.softness)),
            work_allowance=Ramp(*(each * leeway for each in usual.work_allowance)),
            work_price=Ramp(*(each / leeway for each in usual.work_price)),
        )
        searcher.adopt(start)
        found = searcher.anneal(varied, until, (0 if raw else random.uniform(0, g("reheat", 0.5)), 1))
        if searcher.waits:
            searcher.retime(found[1])
        return found

    if runs >= g("minruns", 3):
        evolve(team, searcher, recipe, improve, runs)
        return
    searcher.adopt(searcher.best)
    began, first = searcher.pace.spent, g("warm", 0.0)
    legs = g("legs", 5)
    for leg in range(legs):
        stretch = (first + (1 - first) * leg / legs, first + (1 - first) * (leg + 1) / legs)
        score, _ = searcher.anneal(usual, began + (1 - began) * (leg + 1) / legs * 0.99, stretch)
        if searcher.waits and g("lp", 1):
            searcher.retime(searcher.current)
        if leg < legs - 1:
            searcher.adopt(team.meet(searcher, searcher.offer(searcher.current), searcher.current))
    if searcher.waits:
        searcher.retime(searcher.best.copy())
