"""First plans: a few priority rules, each decoded with a few prices on work."""

import heapq
from collections.abc import Iterable, Iterator
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from optimizer.compiled.flat_problem import FlatProblem, fastest_times
from optimizer.compiled.records import Ints
from optimizer.compiled.solution import Solution
from optimizer.model.measures import Floats
from optimizer.model.problem import Problem
from optimizer.search.operations import idle_time
from optimizer.search.order_list.groups import DecodingGroups, decoding_groups
from optimizer.search.searcher import Score, Searcher

_WORK_PRICES = (0.0, 1.0, 3.0, 10.0)
_LOOK_AHEAD_PRICES = (1.0, 3.0)
_LOOK_AHEAD_REACHES = (8, 24, 72)
_MOST_FINALISTS = 6


class Construction(NamedTuple):
    """How a first plan was made, so that the search can go on from its priority list."""

    groups: DecodingGroups
    priority: Ints
    work_price: float

    def decode(self, searcher: Searcher) -> Solution:
        return searcher.decode(self.groups, self.priority, self.work_price)


def construct(problem: Problem, searcher: Searcher) -> Construction:
    """Offer the searcher its first plans, and return how the best was made."""
    by_stage = decoding_groups(problem, by_stage=True)
    is_line = len(by_stage.bounds) > 1
    groupings = [by_stage, decoding_groups(problem, by_stage=False)] if is_line else [by_stage]
    priorities = [_respecting_precedence(problem, keys) for keys in priority_rules(searcher.flat)]
    ranking: list[tuple[Score, Construction]] = []

    def best_after_trying(constructions: Iterable[Construction]) -> Construction:
        for construction in constructions:
            solutions = _with_targets(searcher, construction.decode(searcher))
            ranking.append((min(map(searcher.offer, solutions)), construction))
        ranking.sort(key=lambda entry: entry[0])
        return ranking[0][1]

    # One choice at a time, since a large plant cannot afford every combination.
    best = best_after_trying(Construction(by_stage, priorities[0], price) for price in _WORK_PRICES)
    work_price = best.work_price
    untried = islice(product(groupings, priorities), 1, None)
    best = best_after_trying(
        Construction(groups, priority, work_price) for groups, priority in untried
    )
    if is_line and searcher.flat.settings[0].attributes:
        best = best_after_trying(_looking_ahead(searcher, by_stage, best.priority))
    # Where waiting pays, a rough timing ranks plans badly, so the leaders get the optimal one.
    finalists = [construction for _, construction in ranking[: _affordable_timings(searcher)]]
    if len(finalists) < 2:
        return best
    return min(finalists, key=lambda finalist: searcher.insert_idle_time(finalist.decode(searcher)))


def _looking_ahead(
    searcher: Searcher, stages: DecodingGroups, priority: Ints
) -> Iterator[Construction]:
    """Yield variants of a list that save setups."""
    for reach, price in product(_LOOK_AHEAD_REACHES, _LOOK_AHEAD_PRICES):
        if reach <= len(priority) / 3:
            yield Construction(stages, searcher.look_ahead(stages, priority, price, reach), price)


def _affordable_timings(searcher: Searcher) -> int:
    if not searcher.inserts_idle:
        return 0
    seconds = idle_time.BUDGET_SHARE * searcher.pace.seconds
    timings = int(seconds / idle_time.expected_seconds(len(searcher.flat.operations)))
    return min(_MOST_FINALISTS, timings)


def _with_targets(searcher: Searcher, solution: Solution) -> Iterator[Solution]:
    """Yield the solution as it is and, where waiting pays, with orders held to their due dates."""
    yield solution
    if searcher.inserts_idle:
        yield solution._replace(targets=searcher.flat.orders["due"].astype(np.int64))


def priority_rules(flat: FlatProblem) -> Iterator[Floats]:
    """Yield each rule's keys for the orders: earliest due date, most work, least weighted work."""
    orders = flat.orders
    work = np.add.reduceat(fastest_times(flat), orders["first_operation"]).astype(float)
    release = np.minimum.reduceat(flat.operations["release"], orders["first_operation"])
    if orders["has_due"].any():
        yield np.where(orders["has_due"], orders["due"], np.inf)
    yield release - work
    yield release + work / np.maximum(orders["weight"], 1e-9)


def _respecting_precedence(problem: Problem, keys: Floats) -> Ints:
    """Return the orders by rising key, but each after those that it waits for."""
    ranked = np.argsort(keys, kind="stable")
    if not any(order.after for order in problem.orders):
        return ranked
    rank_of = np.argsort(ranked).tolist()
    awaited = [len(order.after) for order in problem.orders]
    followers: dict[str, list[int]] = {}
    for index, order in enumerate(problem.orders):
        for name in order.after:
            followers.setdefault(name, []).append(index)
    ready = sorted(rank_of[index] for index, count in enumerate(awaited) if not count)
    listed = []
    while ready:
        index = ranked[heapq.heappop(ready)]
        listed.append(index)
        for follower in followers.get(problem.orders[index].name, ()):
            awaited[follower] -= 1
            if not awaited[follower]:
                heapq.heappush(ready, rank_of[follower])
    return np.array(listed, np.int64)
