"""The groups of operations that a decoder places one after another."""

from typing import NamedTuple

import numpy as np

from optimizer.compiled.records import Ints
from optimizer.model.problem import Problem
from optimizer.model.stages import stage_ranks


class DecodingGroups(NamedTuple):
    """Where stages form a line, a group is a stage, and takes the orders as they arrive.

    Otherwise there is one group, and each order is placed whole.

    Attributes:
        pinned: Operations with a fixed start, and the work that leads to them. They come first.
        members: All other operations, by group and then by order.
        bounds: Order `o` has `members[bounds[g, o]:bounds[g, o + 1]]` in group `g`.
    """

    pinned: Ints
    members: Ints
    bounds: Ints


def decoding_groups(problem: Problem, by_stage: bool, as_named: bool = False) -> DecodingGroups:
    """Return the problem's groups.

    Args:
        problem: The problem.
        by_stage: Whether to make a group of each stage, where the stages form a line.
        as_named: Whether the groups are the plant's own stages, as the papers' methods need,
            even where orders wait for each other or are pinned.
    """
    pinned = np.zeros(0, np.int64) if as_named else _pinned(problem)
    group_of = np.zeros(len(problem.operations), np.int64)
    orders_wait = any(order.after for order in problem.orders)
    if by_stage and (as_named or not orders_wait):
        routes = stage_ranks(problem.machines, problem.orders, as_named)
        if routes is not None:
            group_of[:] = [rank for route in routes for rank in route]
    orders = len(problem.orders)
    order_of = np.repeat(np.arange(orders), [len(order.operations) for order in problem.orders])
    unpinned = np.setdiff1d(np.arange(len(group_of)), pinned)
    keys = group_of[unpinned] * orders + order_of[unpinned]
    by_key = np.argsort(keys, kind="stable")
    all_keys = np.arange(group_of.max() + 1)[:, None] * orders + np.arange(orders + 1)
    bounds = np.searchsorted(keys[by_key], all_keys).astype(np.int64)
    return DecodingGroups(pinned, unpinned[by_key], bounds)


def _pinned(problem: Problem) -> Ints:
    fixed = sorted(
        (operation.fixed_start, number)
        for number, operation in enumerate(problem.operations)
        if operation.fixed_start is not None
    )
    if not fixed:
        return np.zeros(0, np.int64)
    numbers = [number for _, number in fixed]
    sequence = problem.in_sequence(numbers)
    last = max(map(sequence.index, numbers))
    return np.array(sequence[: last + 1], np.int64)
