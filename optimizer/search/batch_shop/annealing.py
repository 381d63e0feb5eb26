"""Simulated annealing, with the threshold drawn first so that a bad move is given up early."""

import numpy as np

from optimizer.compiled.jit import kernel
from optimizer.compiled.random_numbers import exponential
from optimizer.compiled.records import Records
from optimizer.search.batch_shop.editing import carry_out
from optimizer.search.batch_shop.moves import Odds, propose
from optimizer.search.batch_shop.schedule import (
    Schedule,
    begin_move,
    commit,
    energy,
    keep_if_best,
    spread_hints,
    undo,
)
from optimizer.search.batch_shop.shop import Shop
from optimizer.search.batch_shop.timing import propagate


class Heat(Odds):
    temperature: float  # The mean rise in energy that is accepted.
    patience: int  # See `propagate`.


@kernel
def anneal(shop: Shop, schedule: Schedule, heat_array: Records[Heat], move_count: int) -> None:
    """Try a number of moves. A plan that is fresh from `construct` is priced first."""
    heat = heat_array[0]
    tally = schedule.tally[0]
    for _ in range(move_count):
        cost = tally.cost
        overrun = tally.overrun
        limit = np.inf
        is_fresh = tally.reshaped > 0
        if not is_fresh:
            if not propose(shop, schedule, heat):
                begin_move(tally)
                continue
            limit = energy(tally) + heat.temperature * exponential(tally)
        is_valid = is_fresh or carry_out(shop, schedule)
        if is_valid and propagate(shop, schedule, limit, heat.patience):
            commit(schedule)
            keep_if_best(schedule)
        else:
            undo(schedule)
            tally.cost = cost
            tally.overrun = overrun
        begin_move(tally)
    spread_hints(tally)
