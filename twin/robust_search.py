"""The search behind `solve_robust`.

The optimizer proposes and the compiled replay judges. First come whole plans for cautious copies
of the plant, with slower machines and earlier due dates. The best is then improved a few moves
at a time, each candidate replayed on the same disruptions as the plan that it would replace.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from optimizer.budget import Budget
from optimizer.compiled.records import Ints
from optimizer.compiled.solution import Solution
from optimizer.model.measures import Floats, OrderTimes, measure_orders
from optimizer.plan import Plan
from optimizer.search.auto import searcher_holding
from optimizer.search.cooling import cooling
from optimizer.search.searcher import Searcher
from optimizer.search.translation import to_plan
from optimizer.solving import Progress, Result
from twin.analysis.statistics import tail_mean
from twin.model.simulation_model import SimulationModel
from twin.plant import Behaviour, Plant
from twin.replay.engine import Replay, UnfinishedError

CRITERIA: dict[str, Callable[[Floats], float]] = {
    "mean": lambda values: float(values.mean()),
    "p90": lambda values: float(np.quantile(values, 0.9)),
    "cvar": tail_mean,
}
ORDINARY_SHARE, _CAUTIOUS_SHARE = 0.25, 0.5
_CAUTIONS = (0.0, 0.5, 1.0, 1.5, 2.0, 3.0)
_TRAINING, _FIRST_LOOK = 96, 16
_MOST_PER_SAMPLE, _CHECKPOINTS = 600, 6
# Far beyond the replications that `simulate` can run, so that its results are always fresh.
_VALIDATION_FROM, _TRAINING_FROM = 1 << 40, 1 << 41


def search(
    plant: Plant,
    ordinary: Result,
    criterion: str,
    count: int,
    budget: Budget,
    threads: int,
    seed: int,
    show: Callable[[Progress], None],
) -> tuple[Plan, bool]:
    judge = _Judge(plant, ordinary.plan, criterion, count, seed % 2**63)
    scouts = [
        _Scout(judge, searcher_holding(plant, ordinary.plan, budget, seed % 2**63 + each))
        for each in range(threads)
    ]
    interrupted = False
    with ThreadPoolExecutor(threads) as pool:
        futures = [
            pool.submit(scout.run, _CAUTIONS[index::threads] or (1.0,))
            for index, scout in enumerate(scouts)
        ]
        try:
            while wait(futures, 0.1).not_done:
                share = ORDINARY_SHARE + (1 - ORDINARY_SHARE) * scouts[0].pace.spent
                best = min(scout.value for scout in scouts)
                show(Progress(share, best, ordinary.seconds + budget.elapsed))
        except KeyboardInterrupt:
            interrupted = True
        finally:
            budget.halt.set()
    for future in futures:
        future.result()
    leader = min(scouts, key=lambda scout: scout.value)
    return to_plan(plant, leader.searcher, leader.best), interrupted


class _Judge:
    """Replays solutions. Its validation replications choose among them, and are not searched on."""

    def __init__(self, plant: Plant, plan: Plan, criterion: str, count: int, seed: int) -> None:
        self.plant, self.criterion, self._seed = plant, criterion, seed
        self._replay = Replay(SimulationModel(plant), plan, keeps_times=False)
        self._validation = np.arange(_VALIDATION_FROM, _VALIDATION_FROM + count)
        orders, self._tick = self._replay.flat.orders, self._replay.layout.tick
        self._release, self._weight = orders["release"] * self._tick, orders["weight"].copy()
        self.spread = self._replay.run(seed, self._validation).completion.std(axis=0) / self._tick

    def outcomes(self, solution: Solution, numbers: Ints) -> Floats:
        try:
            results = self._replay.run(self._seed, numbers, solution)
        except UnfinishedError:
            return np.full(len(numbers), 1e300)
        times = OrderTimes(
            self._release, results.due, self._weight, results.first_start, results.completion
        )
        setups, unit = results.machines[:, :, 1].sum(axis=1), 1 / self._replay.layout.per_unit
        return measure_orders(times, setups, unit, self.plant.objective)["objective"]

    def validate(self, solution: Solution) -> float:
        return CRITERIA[self.criterion](self.outcomes(solution, self._validation))

    def guide(self, outcomes: Floats) -> float:
        """Return a steadier stand-in for the criterion, as a small sample's tail is mostly luck."""
        if self.criterion == "mean":
            return float(outcomes.mean())
        worst = np.sort(outcomes)[-len(outcomes) // 4 :]
        if self.criterion == "p90":
            worst = worst[: -len(worst) // 6]
        return float(worst.mean() + outcomes.mean())


class _Scout:
    """One thread's search. `best` is the solution with the lowest validated `value`."""

    def __init__(self, judge: _Judge, searcher: Searcher) -> None:
        self.searcher, self.pace, self._judge = searcher, searcher.pace, judge
        self.best = searcher.best.copy()
        self.value = judge.validate(self.best)

    def run(self, cautions: tuple[float, ...]) -> None:
        proposer = self._cautious(cautions[0])
        for index, caution in enumerate(cautions, 1):
            searcher = self._cautious(caution)
            searcher.adopt(self.best)
            _, found = searcher.anneal(
                cooling(searcher.flat), _CAUTIOUS_SHARE * index / len(cautions)
            )
            proposer = searcher if self._consider(found) else proposer
        current = self.best.copy()
        for checkpoint in range(1, _CHECKPOINTS + 1):
            until = _CAUTIOUS_SHARE + (1 - _CAUTIOUS_SHARE) * checkpoint / _CHECKPOINTS
            slices = self.pace.slices(until, cost=5 * len(current.options), pieces=1, longest=0.15)
            for _, candidates in slices:
                current = self._improve(proposer, current, min(candidates, _MOST_PER_SAMPLE))
            self._consider(current)

    def _consider(self, solution: Solution) -> bool:
        value = self._judge.validate(solution)
        if value >= self.value or self.searcher.offer(solution).violation:
            return False
        self.best, self.value = solution.copy(), value
        return True

    def _improve(self, proposer: Searcher, current: Solution, candidates: int) -> Solution:
        """Climb on one fresh sample, too briefly to learn it by heart."""
        judge, first = self._judge, _TRAINING_FROM + int(self.searcher.random.integers(1 << 40))
        numbers = np.arange(first, first + _TRAINING)
        outcomes, usual = judge.outcomes(current, numbers), cooling(proposer.flat)
        for _ in range(candidates):
            candidate = proposer.neighbour(current, usual)
            glimpse = judge.outcomes(candidate, numbers[:_FIRST_LOOK])
            if (glimpse - outcomes[:_FIRST_LOOK]).sum() < 0:
                full = np.concatenate((glimpse, judge.outcomes(candidate, numbers[_FIRST_LOOK:])))
                if judge.guide(full) < judge.guide(outcomes):
                    current, outcomes = candidate, full
        return current

    def _cautious(self, caution: float) -> Searcher:
        """Return a searcher with expected times and earlier due dates, more so with `caution`."""
        flat, plant = self.searcher.flat, self._judge.plant
        options, orders = flat.options.copy(), flat.orders.copy()
        slowness = np.array(
            [_slowness(plant.behaviours.get(each.name, Behaviour())) for each in plant.machines]
        )
        stretch = (1 + (slowness - 1) * (1 + caution / 2))[options["machine"]].clip(0.1, 10)
        for name in ("time", "handover"):
            options[name] = np.round(options[name] * stretch)
        orders["due"] -= caution * self._judge.spread / 2
        return self.searcher.helper_for(flat._replace(options=options, orders=orders))


def _slowness(behaviour: Behaviour) -> float:
    """Return the expected time of an operation, repairs included, over its planned time."""
    factor = behaviour.processing.mean if behaviour.processing else 1.0
    failures = behaviour.failures
    return factor * (1 + failures.repair.mean / failures.time_between.mean) if failures else factor
