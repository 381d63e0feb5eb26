"""First plans: a few priority rules, each decoded with a few prices on work."""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from optimizer.jit import Ints
from optimizer.problem import Problem
from optimizer.search.order_annealing import Waves, plan_waves
from optimizer.search.schedule import Solution
from optimizer.search.searcher import Score, Searcher
from optimizer.search.shop import Shop

_WORK_PRICES = (0.0, 1.0, 3.0, 10.0)
_REACHES = (8, 24, 72)


class Recipe(NamedTuple):
    """How a first plan was made, so that the search can go on from its priority list."""

    waves: Waves
    priority: Ints
    work_price: float


def construct(problem: Problem, searcher: Searcher) -> Recipe:
    """Offer the searcher its first plans, and return the recipe of the best."""
    by_stage = plan_waves(problem, by_stage=True)
    layouts = [by_stage]
    if len(by_stage.bounds) > 1:
        layouts.append(plan_waves(problem, by_stage=False))
    priorities = [_respecting_precedence(problem, keys) for keys in _rules(searcher.shop)]

    def score(recipe: Recipe) -> Score:
        solution = searcher.decode(*recipe)
        return min(map(searcher.offer, _with_targets(searcher, solution)))

    # One choice at a time, since a large plant cannot afford every combination.
    best = min((Recipe(by_stage, priorities[0], price) for price in _WORK_PRICES), key=score)
    best = min(
        (Recipe(waves, each, best.work_price) for waves in layouts for each in priorities),
        key=score,
    )
    if len(layouts) == 1 or not searcher.shop.settings[0]["traits"]:
        return best
    reaches = [each for each in _REACHES if each <= len(problem.orders) / 3]
    grouped = (
        Recipe(by_stage, searcher.look_ahead(by_stage, best.priority, price, reach), price)
        for reach in reaches
        for price in _WORK_PRICES[1:3]
    )
    return min((best, *grouped), key=score)


def _with_targets(searcher: Searcher, solution: Solution) -> Iterator[Solution]:
    yield solution
    if searcher.waits:
        yield solution._replace(targets=searcher.shop.orders["due"].astype(np.int64))


def _rules(shop: Shop) -> Iterator[np.ndarray]:
    orders = shop.orders
    fastest = shop.options["time"][shop.operations["first_option"]]
    work = np.add.reduceat(fastest, orders["first_operation"]).astype(float)
    release = np.minimum.reduceat(shop.operations["release"], orders["first_operation"])
    if orders["has_due"].any():
        yield np.where(orders["has_due"], orders["due"], np.inf)
    yield release - work
    yield release + work / np.maximum(orders["weight"], 1e-9)


def _respecting_precedence(problem: Problem, keys: np.ndarray) -> Ints:
    ranked = np.argsort(keys, kind="stable")
    if not any(order.after for order in problem.orders):
        return ranked
    rank_of = np.argsort(ranked).tolist()
    waiting = [len(order.after) for order in problem.orders]
    followers: dict[str, list[int]] = {}
    for index, order in enumerate(problem.orders):
        for name in order.after:
            followers.setdefault(name, []).append(index)
    ready = sorted(rank_of[index] for index, count in enumerate(waiting) if not count)
    listed = []
    while ready:
        listed.append(ranked[heapq.heappop(ready)])
        for follower in followers.get(problem.orders[listed[-1]].name, ()):
            waiting[follower] -= 1
            if not waiting[follower]:
                heapq.heappush(ready, rank_of[follower])
    return np.array(listed, np.int64)
