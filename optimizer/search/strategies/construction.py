"""First plans: a few priority rules, each decoded with a few prices on work."""

import heapq
from collections.abc import Iterable, Iterator
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from optimizer.compiled.flat_problem import FlatProblem
from optimizer.compiled.records import Ints
from optimizer.compiled.solution import Solution
from optimizer.model.problem import Problem
from optimizer.search.operations.idle_time import expected_seconds
from optimizer.search.order_list.groups import DecodingGroups, decoding_groups
from optimizer.search.searcher import Score, Searcher

_WORK_PRICES = (0.0, 1.0, 3.0, 10.0)
_REACHES = (8, 24, 72)
_TIMING_SHARE, _MOST_FINALISTS = 0.1, 6


class Recipe(NamedTuple):
    """How a first plan was made, so that the search can go on from its priority list."""

    groups: DecodingGroups
    priority: Ints
    work_price: float


def construct(problem: Problem, searcher: Searcher) -> Recipe:
    """Offer the searcher its first plans, and return the recipe of the best."""
    by_stage = decoding_groups(problem, by_stage=True)
    layouts = [by_stage]
    if len(by_stage.bounds) > 1:
        layouts.append(decoding_groups(problem, by_stage=False))
    priorities = [_respecting_precedence(problem, keys) for keys in _rules(searcher.flat)]

    tried: list[tuple[Score, Recipe]] = []

    def best_with(recipes: Iterable[Recipe]) -> Recipe:
        for recipe in recipes:
            solutions = _with_targets(searcher, searcher.decode(*recipe))
            tried.append((min(map(searcher.offer, solutions)), recipe))
        tried.sort(key=lambda entry: entry[0])
        return tried[0][1]

    # One choice at a time, since a large plant cannot afford every combination.
    price = best_with(Recipe(by_stage, priorities[0], each) for each in _WORK_PRICES).work_price
    others = product(layouts, priorities)
    best = best_with(Recipe(groups, each, price) for groups, each in islice(others, 1, None))
    if len(layouts) > 1 and searcher.flat.settings[0]["attributes"]:
        reaches = [each for each in _REACHES if each <= len(problem.orders) / 3]
        best = best_with(
            Recipe(by_stage, searcher.look_ahead(by_stage, best.priority, price, reach), price)
            for reach, price in product(reaches, _WORK_PRICES[1:3])
        )
    # Where waiting pays, a rough timing ranks plans badly, so the leaders get the optimal one.
    finalists = [recipe for _, recipe in tried[: _affordable_timings(searcher)]]
    if len(finalists) < 2:
        return best
    return min(finalists, key=lambda recipe: searcher.insert_idle_time(searcher.decode(*recipe)))


def _affordable_timings(searcher: Searcher) -> int:
    seconds = _TIMING_SHARE * searcher.pace.seconds if searcher.waits else 0
    return min(_MOST_FINALISTS, int(seconds / expected_seconds(len(searcher.flat.operations))))


def _with_targets(searcher: Searcher, solution: Solution) -> Iterator[Solution]:
    yield solution
    if searcher.waits:
        yield solution._replace(targets=searcher.flat.orders["due"].astype(np.int64))


def _rules(flat: FlatProblem) -> Iterator[np.ndarray]:
    orders = flat.orders
    fastest = flat.options["time"][flat.operations["first_option"]]
    work = np.add.reduceat(fastest, orders["first_operation"]).astype(float)
    release = np.minimum.reduceat(flat.operations["release"], orders["first_operation"])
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
