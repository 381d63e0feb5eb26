"""One thread's search: many short runs, each from the midpoint of two earlier runs' schedules."""

import numpy as np

from optimizer.budget import Pace
from optimizer.search.cooling import Ramp
from optimizer.search.crew_shop import annealing, tabu
from optimizer.search.crew_shop.graph import blank_graph
from optimizer.search.crew_shop.memory import blank_memory
from optimizer.search.crew_shop.population import Found, Population
from optimizer.search.crew_shop.shop import Schedule, Shop
from optimizer.search.threads import Meeting

_MEETINGS = 4
_MOST_RUNS = 300
_TABU_STEPS_PER_OPERATION = 40
_TRIALS_PER_PAIR_OF_OPERATIONS = 4
_TEMPERATURE = Ramp(0.16, 0.025)
"""In typical times."""
_REACH = 8
"""The longest shift, in typical times."""


class ShopSearcher:
    """Holds the `best` schedule that one thread has seen.

    Args:
        shop: The problem.
        pace: This thread's way through the budget.
        seed: The seed of all its random numbers.
        goal: A makespan, in ticks, that no schedule can beat.
    """

    def __init__(self, shop: Shop, pace: Pace, seed: int, goal: float) -> None:
        self.pace = pace
        self._shop = shop
        self._goal = goal
        self._random = np.random.default_rng(seed)
        self._fastest = shop.options["time"][shop.steps["first_option"]]
        self._typical_time = float(self._fastest.mean())
        self._anneals = shop.has_pools
        self._annealer = annealing.blank_annealer(shop)
        self._graph = blank_graph(shop)
        self._memory = blank_memory(self._graph)
        self._annealer.status[0].random = np.uint64(seed)
        self._annealer.status[0].reach = _REACH * self._typical_time
        self._memory.status[0].random = np.uint64(seed)
        # A trial and a tabu step both take about as long as this many of the budget's moves.
        self._cost = 1 + len(shop.steps) / 4
        self.best = self._construct()

    @property
    def finished(self) -> bool:
        return self.best.makespan <= self._goal

    def run(self, meeting: Meeting[Found], thread: int) -> None:
        """Spend the budget, and take the best schedule of all threads at each meeting."""
        runs = self._runs()
        size = min(runs, round(0.8 * runs**0.5) + 1)
        population = Population(size, self._typical_time)
        improve = self._anneal if self._anneals else self._tabu_search
        for run in range(1, runs + 1):
            until = run / runs
            if not self.finished and self.pace.spent < until:
                if population.is_full:
                    draft = population.midpoint(self._random)
                else:
                    draft = self._construct().schedule
                population.admit(improve(draft, until), until)
            ends_a_leg = run * _MEETINGS // runs > (run - 1) * _MEETINGS // runs
            if ends_a_leg and run < runs:
                entries = meeting.exchange(thread, self.best)
                winner = min(entries, key=lambda entry: entry.makespan)
                if winner.makespan < self.best.makespan:
                    self.best = winner
                    population.admit(winner, until)

    def packed(self, draft: Schedule, choose: bool = False) -> Found:
        """Return a draft with each operation as early as it fits. With `choose`, on any option."""
        schedule = annealing.begin(self._shop, self._annealer, draft, choose)
        return Found(int(self._annealer.status[0].record), schedule)

    def _runs(self) -> int:
        """Return how many runs the budget holds, of a length beyond which a fresh start pays."""
        count = len(self._shop.steps)
        if self._anneals:
            length = _TRIALS_PER_PAIR_OF_OPERATIONS * count**2
        else:
            length = _TABU_STEPS_PER_OPERATION * count
        return int(np.clip(self.pace.moves / self._cost / length, 1, _MOST_RUNS))

    def _construct(self) -> Found:
        """Return a greedy schedule, in which orders with much work left tend to go first."""
        steps = self._shop.steps
        work = 1 + (2 * self._fastest * self._random.random(len(steps))).astype(np.int64)
        keys = np.zeros(len(steps) + 1, np.int64)
        for last in np.flatnonzero(steps["successor"] == len(steps)):
            number = int(last)
            while number < len(steps):
                keys[number] = keys[steps[number].successor] - work[number]
                number = steps[number].feeder
        return self.packed(Schedule(keys[:-1], steps["first_option"].copy()), choose=True)

    def _anneal(self, draft: Schedule, until: float) -> Found:
        status = self._annealer.status[0]
        schedule = annealing.begin(self._shop, self._annealer, draft, choose=False)
        for progress, trials in self.pace.slices(until, self._cost):
            status.temperature = _TEMPERATURE.at(progress) * self._typical_time
            annealing.anneal(self._shop, self._annealer, schedule, trials)
            self._offer(status.record, schedule)
            if self.finished:
                break
        return Found(int(status.record), schedule)

    def _tabu_search(self, draft: Schedule, until: float) -> Found:
        status = self._memory.status[0]
        schedule = tabu.begin(self._shop, self._graph, self._memory, draft)
        for _, steps in self.pace.slices(until, self._cost, pieces=1):
            tabu.tabu_search(self._shop, self._graph, self._memory, schedule, steps)
            self._offer(status.record, schedule)
            if self.finished:
                break
        return Found(int(status.record), schedule)

    def _offer(self, makespan: int, schedule: Schedule) -> None:
        if makespan < self.best.makespan:
            self.best = Found(int(makespan), schedule.copy())
