"""One thread's search state, and the steps that a strategy is written in."""

import math
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from optimizer.budget import Pace
from optimizer.compiled.flat_problem import FlatProblem
from optimizer.compiled.records import Ints
from optimizer.compiled.solution import Solution, blank_solution
from optimizer.search.operations.annealing import MOVES, anneal_operations, blank_run
from optimizer.search.operations.idle_time import optimal_targets
from optimizer.search.operations.state import blank_state
from optimizer.search.operations.tabu import blank_memory, tabu_search
from optimizer.search.order_list.annealing import anneal_orders, blank_workspace, look_ahead
from optimizer.search.order_list.groups import DecodingGroups

_TABU_WORK_PRICE = 0.5
"""What a tick of extra processing counts, beside a tick on the critical path."""


class Score(NamedTuple):
    """Lower is better. `violation`, the ticks by which fixed starts are missed, comes first."""

    violation: float = math.inf
    objective: float = math.inf


class Ramp(NamedTuple):
    """A setting that falls geometrically over a phase."""

    first: float
    last: float

    def at(self, progress: float) -> float:
        return self.first * math.pow(self.last / self.first, progress)

    def times(self, factor: float) -> "Ramp":
        return Ramp(self.first * factor, self.last * factor)


@dataclass(frozen=True)
class Cooling:
    """How to anneal on operations. Lengths are in ticks, and prices in objective per tick."""

    temperature: Ramp
    softness: Ramp
    work_allowance: Ramp
    work_price: float
    reach: int
    overreach: int
    stay_share: float
    near_share: float
    shares: dict[str, float]


def decoding_cost(flat: FlatProblem) -> float:
    """Return how many moves of an operation take as long as decoding a list of orders."""
    return 1 + len(flat.options) / 30


class Searcher:
    """Holds a `current` solution that wanders, and the `best` one seen with its `score`."""

    def __init__(self, flat: FlatProblem, pace: Pace, seed: int, typical_time: float) -> None:
        self.flat = flat
        self.pace = pace
        self.typical_time = typical_time
        self.bound = -math.inf
        self.score = Score()
        self.current, self.best = blank_solution(flat), blank_solution(flat)
        settings = flat.settings[0]
        self.state = blank_state(flat)
        self.waits = bool(settings["total_earliness"] or settings["total_time_in_shop"])
        self.state.status["waits"] = self.waits
        self._space = blank_workspace(flat)
        self._found, self._scratch = blank_solution(flat), blank_solution(flat)
        self._memory = blank_memory(flat)
        self.random = np.random.default_rng(seed)
        self._run = blank_run()
        self._run["random"] = seed
        self._run["typical_time"] = self._run["softness"] = typical_time
        by_order = ("total_tardiness", "max_tardiness", "tardy_orders", "total_flow_time")
        self._run["tracks_orders"] = self.waits or any(settings[name] for name in by_order)
        prices = sum(
            settings[name] for name in (*by_order, "total_earliness", "total_time_in_shop")
        )
        self._run["violation_price"] = 4 * (
            prices * flat.orders["weight"].sum() + settings["makespan"] + settings["total_setup"]
        )

    @property
    def finished(self) -> bool:
        """Whether the best plan meets the lower bound."""
        return not self.score.violation and self.score.objective <= self.bound + 1e-9 * abs(
            self.bound
        )

    def helper_for(self, flat: FlatProblem) -> "Searcher":
        """Return a searcher for a changed copy of the shop, which draws on this one's budget."""
        return Searcher(flat, self.pace, int(self.random.integers(1 << 62)), self.typical_time)

    def offer(self, solution: Solution) -> Score:
        """Score a solution, and keep it if it is the best so far."""
        return self._anneal(solution.copy(), 0)

    def adopt(self, solution: Solution) -> None:
        self.current = solution.copy()

    def decode(self, groups: DecodingGroups, priority: Ints, work_price: float) -> Solution:
        """Return the plan that a priority list of orders gives."""
        self._run["work_price"], self._run["best_violation"] = work_price, np.iinfo(np.int64).max
        anneal_orders(
            self.flat, groups, self._space, self._run, priority, self._found, self._scratch, 0
        )
        return self._found.copy()

    def look_ahead(
        self, groups: DecodingGroups, priority: Ints, work_price: float, reach: int
    ) -> Ints:
        """Return the list with its orders moved up to about `reach` places, to save setups."""
        self._run["work_price"], moved = work_price, priority.copy()
        look_ahead(self.flat, groups, self._space, self._run, moved, self._scratch, reach)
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
        run = self._run.copy()
        run["near_share"] = 0.5
        for progress, moves in self.pace.slices(until, cost=decoding_cost(self.flat)):
            run["temperature"], before = temperature.at(progress), run["best"][0]
            anneal_orders(
                self.flat, groups, self._space, run, priority, found, self._scratch, moves
            )
            if run["best"][0] != before:
                self.offer(found)
            if self.finished:
                break
        self._run["random"] = run["random"]
        return found

    def anneal(
        self,
        cooling: Cooling,
        until: float,
        stretch: tuple[float, float] = (0, 1),
        pieces: int = 30,
    ) -> tuple[Score, Solution]:
        """Anneal `current` along a stretch of the cooling, and return the best that it met."""
        found = Score(), self.current
        for progress, moves in self.pace.slices(until, pieces=pieces):
            if self.finished:
                break
            self._set(cooling, stretch[0] + progress * (stretch[1] - stretch[0]))
            if (score := self._anneal(self.current, moves)) < found[0]:
                found = score, self._scratch.copy()
        return found

    def tabu(self, start: Solution, until: float, tenure: int) -> tuple[Score, Solution]:
        """Run a tabu search on the makespan, and return the best that it met."""
        memory, current, found = self._memory, start.copy(), start.copy()
        search = memory.search
        # Skipping ahead lets the bans of an earlier search lapse.
        search["step"], search["tenure"] = search["step"] + 3 * tenure, tenure
        search["record"], search["work_price"] = np.iinfo(np.int64).max, _TABU_WORK_PRICE
        for _, steps in self.pace.slices(until, cost=5 + len(current.options) / 8, pieces=1):
            if self.finished:
                break
            before = search["record"][0]
            tabu_search(self.flat, self.state, memory, self._run, current, found, steps)
            if search["record"][0] < before:
                self.offer(found)
        return self.offer(found), found

    def insert_idle_time(self, solution: Solution) -> Score:
        """Give a solution its optimal idle time, where that makes it better, and score it."""
        before = self.offer(solution)
        targets = optimal_targets(self.flat, self.state) if self.waits else None
        if targets is None or (after := self.offer(solution._replace(targets=targets))) >= before:
            return before
        solution.targets[:] = targets
        return after

    def neighbour(self, solution: Solution, cooling: Cooling) -> Solution:
        """Return a solution a move or two away that the annealer would accept while still warm."""
        candidate, run = solution.copy(), self._run
        self._set(cooling, 0.2)
        run["accepted"], run["most_accepted"], run["best_violation"] = 0, 1, -1
        anneal_operations(self.flat, self.state, run, candidate, self._scratch, 10_000)
        run["most_accepted"] = 0
        return candidate

    def _set(self, cooling: Cooling, progress: float) -> None:
        run = self._run
        totals = accumulate(cooling.shares[name] for name in MOVES)
        for name, total in zip(MOVES, totals, strict=True):
            run[name] = total
        for name in ("reach", "overreach", "stay_share", "near_share", "work_price"):
            run[name] = getattr(cooling, name)
        for name in ("temperature", "softness", "work_allowance"):
            run[name] = getattr(cooling, name).at(progress)

    def _anneal(self, solution: Solution, moves: int) -> Score:
        run = self._run
        run["best_violation"] = np.iinfo(np.int64).max
        anneal_operations(self.flat, self.state, run, solution, self._scratch, moves)
        score = Score(int(run["best_violation"][0]), float(run["best"][0]))
        if score < self.score._replace(objective=self.score.objective * (1 - 1e-11)):
            self.best, self.score = self._scratch.copy(), score
        return score
