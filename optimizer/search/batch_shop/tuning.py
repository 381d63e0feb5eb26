"""How hot to anneal and which moves to draw, all from the plant's own figures."""

import numpy as np

from optimizer.compiled.flat_problem import NO_LIMIT
from optimizer.compiled.records import Records, zeros
from optimizer.search.batch_shop.annealing import Heat
from optimizer.search.batch_shop.schedule import Schedule
from optimizer.search.batch_shop.shop import Shop
from optimizer.search.cooling import Ramp

_OPERATIONS_IN_A_MOVE = 150
"""A move costs two plain moves, and one for so many more operations."""
_BY_DELAY = Ramp(1.0, 0.03)
"""Temperatures, as shares of the price of delaying one order by a typical operation's time."""
_BY_LATE_ORDER = Ramp(0.3, 0.05)
"""The same, for the price of one late order."""
_BY_BATCH = Ramp(0.5, 0.05)
"""The same, for the cost of one batch with its setup."""
_DEEPEST_COOLING = 1000
"""A measure that counts for less than this beside another is left to break ties."""
_THOROUGH_MOVES = 1500
"""With fewer moves than these for each operation, the full heat could not be undone."""
_PATIENCE = 5
"""How many more batches are timed where the bound on a move's cost is only a guess."""
_OVERRUN_PRICES = Ramp(3.0, 1e6)
"""The least and most that a typical operation's overrun costs, in highest temperatures."""
_OVERRUN_FACTOR = 1.5
"""That price rises by this factor for each slice that ends in an overrun, and else falls."""


class Tuning:
    """The settings of one thread that has `moves` plain moves to spend."""

    def __init__(self, shop: Shop, first: Schedule, moves: float) -> None:
        operations = int(first.tally[0].operations)
        fastest = np.minimum.reduceat(shop.ways["time"], shop.tasks["first_way"])
        typical_time = float(fastest[:operations].mean())
        full = _temperatures(shop, operations, typical_time)
        self.move_cost = 2 + operations / _OPERATIONS_IN_A_MOVE
        effort = min(1.0, moves / self.move_cost / operations / _THOROUGH_MOVES)
        self._temperature = Ramp(max(full.first * effort, full.last), full.last)
        self._overrun_prices = _OVERRUN_PRICES.times(full.first / typical_time)
        counts_late_orders = shop.tasks["tardy_price"].any()
        has_stops = (shop.windows["opens"] > 0).any()
        self._patience = _PATIENCE if counts_late_orders or has_stops else 0
        self._heat = zeros(Heat)
        odds = self._heat[0]
        odds.stay = 0.3
        odds.sooner = 0.15
        # An order that is late anyway may as well go wherever there is room.
        odds.anywhere = 0.3 if counts_late_orders else 0.03
        odds.reach = 1.5
        odds.kin = 0.25
        odds.batch_kin = 0.7
        odds.whole = 0.3
        odds.swap = 0.4
        odds.pull = 0.15

    def heat_at(self, progress: float, schedule: Schedule) -> Records[Heat]:
        """Return the settings for the next slice, and adapt the schedule's price of overruns."""
        tally = schedule.tally[0]
        factor = _OVERRUN_FACTOR if tally.overrun else 1 / _OVERRUN_FACTOR
        tally.overrun_price = np.clip(tally.overrun_price * factor, *self._overrun_prices)
        self._heat[0].temperature = self._temperature.at(progress)
        # An overrun ends only far behind the move that makes room for it.
        self._heat[0].patience = NO_LIMIT if tally.overrun else self._patience
        return self._heat


def _temperatures(shop: Shop, operations: int, typical_time: float) -> Ramp:
    """Return a ramp from the heat that the dearest measure needs to the cold of the cheapest."""
    tasks = shop.tasks
    tick_prices = tasks["flow_price"] + tasks["tardiness_price"]
    # The makespan hangs on a single completion, to which every machine contributes its share.
    machines = shop.ways["machine"][: tasks[operations - 1].end_way]
    if np.count_nonzero(tick_prices) == 1:
        tick_prices = tick_prices / len(np.unique(machines))
    batch_price = shop.stations["price"][machines].mean() * typical_time
    batch_price += shop.changeovers["price"].mean()
    ramps = [_BY_BATCH.times(batch_price)] if batch_price else []
    if tick_prices.any():
        ramps.append(_BY_DELAY.times(typical_time * tick_prices[tick_prices > 0].mean()))
    if tasks["tardy_price"].any():
        ramps.append(_BY_LATE_ORDER.times(tasks["tardy_price"][tasks["tardy_price"] > 0].mean()))
    hottest = max((ramp.first for ramp in ramps), default=1.0)
    coldest = min((ramp.last for ramp in ramps), default=1.0)
    return Ramp(hottest, max(coldest, hottest / _DEEPEST_COOLING))
