"""When a search ends: after a time or a number of iterations, or on request."""

import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass, field

from optimizer.compiled.jit import working_clock
from optimizer.errors import InputError

MOVES_PER_ITERATION = 10
_MOVES_PER_SECOND = 3e6
"""The annealer's usual pace. It is fixed, so that a strategy does not depend on the machine."""
_FEWEST_MOVES_IN_A_SLICE = 2000
"""A slice has a fixed cost, which a handful of moves would not repay."""
_SHORTEST_SLICE_SECONDS = 5e-4
_FIRST_GUESS_PER_SECOND = 1e5
_SLOWEST_PER_SECOND = 2e4


@dataclass(frozen=True)
class Budget:
    """A limit in `iterations` for each thread or, where that is None, in `seconds`."""

    seconds: float = 10.0
    iterations: int | None = None
    halt: threading.Event = field(default_factory=threading.Event)
    began: float = field(default_factory=working_clock)

    def __post_init__(self) -> None:
        if not 0 <= self.seconds < math.inf:
            raise InputError(f"time limit: it must be 0 seconds or more, not {self.seconds}.")
        if self.iterations is not None and self.iterations < 0:
            raise InputError(f"iterations: it must be 0 or more, not {self.iterations}.")

    @property
    def elapsed(self) -> float:
        return working_clock() - self.began

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.seconds - self.elapsed)

    @property
    def share_elapsed(self) -> float:
        """The share of a time limit that has passed. Only the search can count iterations."""
        return 0.0 if self.repeatable else self.elapsed / max(self.seconds, 1e-9)

    @property
    def repeatable(self) -> bool:
        return self.iterations is not None


class Pace:
    """One thread's way through a budget, in slices short enough to stop between."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self._counted = 0.0
        self._rates: dict[float, float] = {}

    @property
    def spent(self) -> float:
        """The share of the budget that is used up."""
        budget = self.budget
        if budget.halt.is_set() or budget.iterations == 0:
            return 1.0
        if budget.repeatable:
            return self._counted
        return min(1.0, budget.elapsed / budget.seconds) if budget.seconds else 1.0

    @property
    def moves(self) -> float:
        """Roughly how many plain moves the whole budget holds."""
        if self.budget.iterations is not None:
            return self.budget.iterations * MOVES_PER_ITERATION
        return self.budget.seconds * _MOVES_PER_SECOND

    @property
    def seconds(self) -> float:
        """Roughly how long the whole budget lasts."""
        return self.moves / _MOVES_PER_SECOND

    def slices(
        self, until: float, cost: float = 1.0, pieces: int = 30, longest: float = 0.02
    ) -> Iterator[tuple[float, int]]:
        """Yield (share of this phase done, moves to make) until the budget is spent to `until`.

        `cost` is the effort of one of the phase's moves, counted in plain moves. There are at
        least `pieces` slices, so that settings can change along the way, and none is
        meant to take more than `longest` seconds.
        """
        first = self.spent
        until = min(until, 1.0)
        while (spent := self.spent) < until:
            share = (until - first) / pieces
            if self.budget.repeatable:
                share = min(share, longest * _MOVES_PER_SECOND / self.moves)
                share = min(max(share, _FEWEST_MOVES_IN_A_SLICE / self.moves), until - spent)
                self._counted = until if spent + share > until - 1e-12 else spent + share
                middle = (spent + share / 2 - first) / (until - first)
                yield middle, math.ceil(share * self.moves / cost)
            else:
                seconds = min(min(share, until - spent) * self.budget.seconds, longest)
                rate = self._rates.get(cost, _FIRST_GUESS_PER_SECOND / cost)
                moves = math.ceil(max(seconds, _SHORTEST_SLICE_SECONDS) * rate)
                began = working_clock()
                yield (spent - first) / (until - first), moves
                self._learn_rate(cost, moves / max(working_clock() - began, 1e-5))

    def _learn_rate(self, cost: float, measured: float) -> None:
        """Note the moves a second, but not so few that a large plan does nothing but load."""
        slowest = min(self._rates.get(cost, measured), _SLOWEST_PER_SECOND / cost)
        self._rates[cost] = max(measured, slowest)
