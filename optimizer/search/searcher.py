"""One thread's search, and the steps that a strategy is written in.

This is the only door to the kernels. Strategies pass solutions in and out, and never see the
search's state. An `until` is the share of the whole budget at which a step ends.
"""

import math
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from optimizer.budget import Pace
from optimizer.compiled.flat_problem import FlatProblem
from optimizer.compiled.records import Ints, zeros
from optimizer.compiled.solution import Solution, blank_solution
from optimizer.search.cooling import Cooling, Ramp
from optimizer.search.operations.annealing import MOVES, SMALLEST_GAIN, anneal_operations
from optimizer.search.operations.idle_time import optimal_targets
from optimizer.search.operations.state import blank_state
from optimizer.search.operations.times import time_all
from optimizer.search.order_list.annealing import anneal_orders
from optimizer.search.order_list.decoder import blank_decoder
from optimizer.search.order_list.groups import DecodingGroups
from optimizer.search.order_list.look_ahead import look_ahead
from optimizer.search.params import SearchParams
from optimizer.search.tabu.memory import blank_memory
from optimizer.search.tabu.search import tabu_search

_NO_BEST_YET = np.iinfo(np.int64).max
_TABU_WORK_PRICE = 0.5
_MOST_TRIES_FOR_A_NEIGHBOUR = 10_000


class Score(NamedTuple):
    """Lower is better. `violation`, the ticks by which fixed starts are missed, comes first."""

    violation: float = math.inf
    objective: float = math.inf


class SolutionTimes(NamedTuple):
    """A solution's times in ticks. The arrays run over its operations."""

    setup_starts: Ints
    starts: Ints
    ends: Ints
    completions: Ints  # By order.
    total_setup: int
    violation: int


def decoding_cost(flat: FlatProblem) -> float:
    """Return how many moves of an operation take as long as decoding a list of orders."""
    return 1 + len(flat.options) / 30


class Searcher:
    """Holds a `current` solution that wanders, and the `best` one seen with its `score`.

    Args:
        flat: The problem.
        pace: This thread's way through the budget.
        seed: The seed of all its random numbers.
        typical_time: The ticks that an operation usually takes.
    """

    def __init__(self, flat: FlatProblem, pace: Pace, seed: int, typical_time: float) -> None:
        self.flat = flat
        self.pace = pace
        self.typical_time = typical_time
        self.random = np.random.default_rng(seed)
        self.inserts_idle = flat.rewards_waiting
        self.bound = -math.inf
        self.score = Score()
        self.current = blank_solution(flat)
        self.best = blank_solution(flat)
        self._state = blank_state(flat)
        self._decoder = blank_decoder(flat)
        self._tabu_memory = blank_memory(flat)
        self._decoded = blank_solution(flat)
        self._scratch = blank_solution(flat)
        self._params_array = zeros(SearchParams)
        self._params = self._params_array[0]
        self._params.random = np.uint64(seed)
        self._params.typical_time = typical_time
        self._params.softness = typical_time
        self._set_prices()

    def _set_prices(self) -> None:
        settings = self.flat.settings[0]
        order_prices = (
            settings.total_tardiness
            + settings.max_tardiness
            + settings.tardy_orders
            + settings.total_flow_time
            + settings.total_earliness
            + settings.total_time_in_shop
        )
        self._params.tracks_orders = order_prices > 0 or settings.makespan_by_orders
        # Missing a fixed start by a tick must cost more than delaying everything by one.
        all_orders = order_prices * self.flat.orders["weight"].sum()
        self._params.violation_price = 4 * (all_orders + settings.makespan + settings.total_setup)

    @property
    def finished(self) -> bool:
        """Whether the best plan meets the lower bound."""
        meets_bound = self.score.objective <= self.bound + 1e-9 * abs(self.bound)
        return meets_bound and not self.score.violation

    def helper_for(self, flat: FlatProblem) -> "Searcher":
        """Return a searcher for a changed copy of the problem, which draws on this one's budget."""
        return Searcher(flat, self.pace, int(self.random.integers(1 << 62)), self.typical_time)

    def offer(self, solution: Solution) -> Score:
        """Score a solution, and keep it if it is the best so far."""
        score = self._load(solution)
        self._keep_if_best(score)
        return score

    def adopt(self, solution: Solution) -> None:
        """Make a copy of a solution the current one."""
        self.current = solution.copy()

    def times(self, solution: Solution, idle_time: bool = True) -> SolutionTimes:
        """Time a solution. Without `idle_time`, its orders are not held back for their targets."""
        self._load(solution)
        count = len(solution.options)
        holds = np.zeros(count, np.int64)
        if self.inserts_idle and idle_time:
            holds[:] = self._state.late["start"][:count]
        setup_starts = np.zeros(count, np.int64)
        time_all(self.flat, self._state, holds, setup_starts)
        early = self._state.early[:count]
        status = self._state.status[0]
        done = np.maximum(early["end"], early["ready"])
        return SolutionTimes(
            setup_starts=setup_starts,
            starts=early["start"].copy(),
            ends=early["end"].copy(),
            completions=np.maximum.reduceat(done, self.flat.orders["first_operation"]),
            total_setup=status.setup,
            violation=status.violation,
        )

    def decode(self, groups: DecodingGroups, priority: Ints, work_price: float) -> Solution:
        """Return the plan that a priority list of orders gives.

        In choosing machines, a tick of extra work counts as `work_price` ticks of delay.
        """
        self._params.work_price = work_price
        self._params.best_violation = _NO_BEST_YET
        anneal_orders(
            self.flat,
            groups,
            self._decoder,
            self._params_array,
            priority,
            self._decoded,
            self._scratch,
            0,
        )
        return self._decoded.copy()

    def look_ahead(
        self, groups: DecodingGroups, priority: Ints, work_price: float, reach: int
    ) -> Ints:
        """Return the list with its orders moved up to about `reach` places, to save setups."""
        self._params.work_price = work_price
        moved = priority.copy()
        look_ahead(
            self.flat, groups, self._decoder, self._params_array, moved, self._scratch, reach
        )
        return moved

    def anneal_orders(
        self,
        groups: DecodingGroups,
        priority: Ints,
        work_price: float,
        temperature: Ramp,
        until: float,
    ) -> Solution:
        """Anneal a priority list in place, and return the best plan that it gave."""
        found = self.decode(groups, priority, work_price)
        # `offer` overwrites the best in the searcher's own params, so this search has a copy.
        params_array = self._params_array.copy()
        params = params_array[0]
        params.near_share = 0.5
        for progress, moves in self.pace.slices(until, cost=decoding_cost(self.flat)):
            params.temperature = temperature.at(progress)
            before = params.best
            anneal_orders(
                self.flat,
                groups,
                self._decoder,
                params_array,
                priority,
                found,
                self._scratch,
                moves,
            )
            if params.best != before:
                self.offer(found)
            if self.finished:
                break
        self._params.random = params.random
        return found

    def anneal(
        self,
        cooling: Cooling,
        until: float,
        stretch: tuple[float, float] = (0, 1),
        pieces: int = 30,
    ) -> tuple[Score, Solution]:
        """Anneal `current`, and return the best that it met.

        Args:
            cooling: The settings.
            until: The share of the budget at which to stop.
            stretch: From where to where along the cooling to go.
            pieces: In at least how many steps the settings fall.
        """
        best_score = Score()
        best = self.current
        first, last = stretch
        self._set_moves(cooling)
        for progress, moves in self.pace.slices(until, pieces=pieces):
            if self.finished:
                break
            self._set_heat(cooling, first + progress * (last - first))
            score = self._anneal(self.current, moves)
            self._keep_if_best(score)
            if score < best_score:
                best_score = score
                best = self._scratch.copy()
        return best_score, best

    def tabu(self, start: Solution, until: float, tenure: int) -> tuple[Score, Solution]:
        """Run a tabu search with bans of at least `tenure` steps, and return the best it met."""
        current = start.copy()
        found = start.copy()
        memory = self._tabu_memory
        status = memory.status[0]
        # Skipping ahead lets the bans of an earlier search lapse.
        status.step += 3 * tenure
        status.tenure = tenure
        status.record = _NO_BEST_YET
        status.work_price = _TABU_WORK_PRICE
        for _, steps in self.pace.slices(until, cost=5 + len(current.options) / 8, pieces=1):
            if self.finished:
                break
            before = status.record
            tabu_search(self.flat, self._state, memory, self._params_array, current, found, steps)
            if status.record < before:
                self.offer(found)
        return self.offer(found), found

    def insert_idle_time(self, solution: Solution) -> Score:
        """Give a solution its optimal idle time in place, where that is better, and offer it."""
        before = self.offer(solution)
        targets = optimal_targets(self.flat, self._state) if self.inserts_idle else None
        if targets is None:
            return before
        after = self.offer(solution._replace(targets=targets))
        if after >= before:
            return before
        solution.targets[:] = targets
        return after

    def neighbour(self, solution: Solution, cooling: Cooling) -> Solution:
        """Return a solution one move away that the annealer would accept while still warm."""
        candidate = solution.copy()
        self._set_moves(cooling)
        self._set_heat(cooling, 0.2)
        params = self._params
        params.accepted = 0
        params.most_accepted = 1
        params.best_violation = -1  # Nothing beats this, so no time goes into storing a best.
        anneal_operations(
            self.flat,
            self._state,
            self._params_array,
            candidate,
            self._scratch,
            _MOST_TRIES_FOR_A_NEIGHBOUR,
        )
        params.most_accepted = 0
        return candidate

    def _set_moves(self, cooling: Cooling) -> None:
        totals = accumulate(cooling.shares[move] for move in MOVES)
        for move, total in zip(MOVES, totals, strict=True):
            self._params_array[move] = total
        params = self._params
        params.reach = cooling.reach
        params.overreach = cooling.overreach
        params.stay_share = cooling.stay_share
        params.near_share = cooling.near_share
        params.work_price = cooling.work_price

    def _set_heat(self, cooling: Cooling, progress: float) -> None:
        self._params.temperature = cooling.temperature.at(progress)
        self._params.softness = cooling.softness.at(progress)
        self._params.work_allowance = cooling.work_allowance.at(progress)

    def _load(self, solution: Solution) -> Score:
        """Put a solution into the state and into `_scratch`, and return its score."""
        return self._anneal(solution.copy(), 0)

    def _anneal(self, solution: Solution, moves: int) -> Score:
        """Anneal a solution in place. The best that it meets is left in `_scratch`."""
        params = self._params
        params.best_violation = _NO_BEST_YET
        anneal_operations(
            self.flat, self._state, self._params_array, solution, self._scratch, moves
        )
        return Score(int(params.best_violation), float(params.best))

    def _keep_if_best(self, score: Score) -> None:
        """Keep `_scratch`, whose score this is, if it is the best so far."""
        to_beat = Score(self.score.violation, self.score.objective * (1 - SMALLEST_GAIN))
        if score < to_beat:
            self.best = self._scratch.copy()
            self.score = score
