"""The search behind `solve_robust`.

The optimizer proposes and the compiled replay judges. First come whole plans for cautious copies
of the plant, with slower machines and earlier due dates. The best is then improved a few moves
at a time, each candidate replayed on the same disruptions as the plan that it would replace.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np

from optimizer.budget import Budget
from optimizer.compiled.records import Ints
from optimizer.compiled.solution import Solution
from optimizer.model.features import CLASSIC_SHOP, REPLAN_PRICES, Feature
from optimizer.model.measures import Floats, measure_orders
from optimizer.plan import Plan
from optimizer.search.cooling import cooling
from optimizer.search.searcher import Searcher
from optimizer.search.sequencing import searcher_holding
from optimizer.search.translation import to_plan
from twin.analysis.statistics import tail_mean
from twin.analysis.tally import replayed_order_times
from twin.model.simulation_model import SimulationModel
from twin.plant import Behaviour, Plant
from twin.replay.engine import Replay, UnfinishedError

SUPPORTS = (
    CLASSIC_SHOP
    | REPLAN_PRICES
    | {Feature.FINAL_LAGS, Feature.UNLIMITED_MACHINES, Feature.LOTS}
    | {Feature.VARIABILITY, Feature.FAILURES}
)

CRITERIA: dict[str, Callable[[Floats], float]] = {
    "mean": lambda values: float(values.mean()),
    "p90": lambda values: float(np.quantile(values, 0.9)),
    "cvar": tail_mean,
}
"""The statistics of the replications' objectives that the search can lower."""

# Planning for cautious copies.
_CAUTIOUS_SHARE = 0.5  # Of the budget.
_CAUTIONS = (0.0, 0.5, 1.0, 1.5, 2.0, 3.0)  # The threads share these out.
_SPARE_CAUTIONS = (1.0,)  # For a thread that gets none of them.
_LEAST_STRETCH = 0.1  # Limits on the factor by which a copy's times differ.
_MOST_STRETCH = 10

# Improving the best of those plans.
_CHECKPOINTS = 6  # How often the plan in hand is validated.
_SAMPLE = 96  # The replications on which candidates are compared.
_FIRST_LOOK = 16  # A candidate that is no better on so many of them is dropped.
_MOST_PER_SAMPLE = 600  # Candidates.
_SECONDS_PER_SAMPLE = 0.15
_MOVES_PER_REPLAYED_OPERATION = 5  # What a candidate costs, in moves of the ordinary search.

# The numbers of replications. They lie far beyond those that `simulate` can run, so that its
# results are always fresh.
_VALIDATION_FROM = 1 << 40
_SAMPLES_FROM = 1 << 41
_SAMPLES_RANGE = 1 << 40

_NEVER_ENDS = 1e300
"""The objective of a run that cannot finish. With infinity, differences would be NaN."""

_POLL_SECONDS = 0.1


class Found(NamedTuple):
    """The best plan, and whether Ctrl-C ended the search."""

    plan: Plan
    interrupted: bool


def search(
    plant: Plant,
    plan: Plan,
    criterion: str,
    replications: int,
    budget: Budget,
    threads: int,
    seed: int,
    show: Callable[[float, float], None],
) -> Found:
    """Look for a plan with a lower criterion under the policy `follow`.

    Args:
        plant: The plant, with no feature beyond `SUPPORTS`.
        plan: The plan to start from.
        criterion: One of `CRITERIA`.
        replications: On how many replications the best plans are validated.
        budget: The limit of the search.
        threads: How many searches run side by side.
        seed: The seed of the searches and of their replications, from 0 to 2**63.
        show: Called now and then with the share of the budget spent, and the best criterion.
    """
    evaluator = _Evaluator(plant, plan, criterion, replications, seed)
    climbers = [
        _Climber(evaluator, searcher_holding(plant, plan, budget, seed + thread))
        for thread in range(threads)
    ]
    interrupted = False
    with ThreadPoolExecutor(threads) as pool:
        futures = [
            pool.submit(climber.run, _CAUTIONS[thread::threads] or _SPARE_CAUTIONS)
            for thread, climber in enumerate(climbers)
        ]
        try:
            while wait(futures, _POLL_SECONDS).not_done:
                show(climbers[0].searcher.pace.spent, min(climber.value for climber in climbers))
        except KeyboardInterrupt:
            interrupted = True
        finally:
            budget.halt.set()
    for future in futures:
        # Raises whatever went wrong in the thread.
        future.result()
    leader = min(climbers, key=lambda climber: climber.value)
    return Found(to_plan(plant, leader.searcher, leader.best), interrupted)


class _Evaluator:
    """Replays solutions. Its validation replications choose among them, and are not searched on.

    Attributes:
        plant: The plant.
        spread: The standard deviation of each order's completion under the first plan, in ticks.
    """

    def __init__(
        self, plant: Plant, plan: Plan, criterion: str, replications: int, seed: int
    ) -> None:
        self.plant = plant
        self._criterion = criterion
        self._seed = seed
        self._model = SimulationModel(plant)
        self._replay = Replay(self._model, plan, keeps_times=False)
        self._validation = np.arange(_VALIDATION_FROM, _VALIDATION_FROM + replications)
        results = self._replay.run(seed, self._validation)
        self._first_times = replayed_order_times(self._model, results)
        self.spread = results.completion.std(axis=0) / self._model.tick

    def objectives(self, solution: Solution, replications: Ints) -> Floats:
        """Return a solution's objective in each of these replications."""
        try:
            results = self._replay.run(self._seed, replications, solution)
        except UnfinishedError:
            return np.full(len(replications), _NEVER_ENDS)
        # The releases and the weights are the same for every solution.
        times = self._first_times._replace(
            due=results.due, first_start=results.first_start, completion=results.completion
        )
        unit = 1 / self._model.per_unit
        measures = measure_orders(times, results.setup.sum(axis=1), unit, self.plant.objective)
        return measures["objective"]

    def validate(self, solution: Solution) -> float:
        """Return a solution's criterion on the validation replications."""
        return CRITERIA[self._criterion](self.objectives(solution, self._validation))

    def guide(self, objectives: Floats) -> float:
        """Return a steadier stand-in for the criterion, as a small sample's tail is mostly luck.

        For a tail, it is the mean of the worst quarter plus the mean of all. A percentile does not
        feel the very worst, so for `p90` the worst sixth of that quarter is left out.
        """
        if self._criterion == "mean":
            return float(objectives.mean())
        worst = np.sort(objectives)[-len(objectives) // 4 :]
        if self._criterion == "p90":
            worst = worst[: -len(worst) // 6]
        return float(worst.mean() + objectives.mean())


class _Climber:
    """One thread's search.

    Attributes:
        searcher: The ordinary search on the plant as planned. It keeps count of the budget.
        best: The solution with the lowest validated criterion.
        value: That criterion.
    """

    def __init__(self, evaluator: _Evaluator, searcher: Searcher) -> None:
        self.searcher = searcher
        self.best = searcher.best.copy()
        self.value = evaluator.validate(self.best)
        self._evaluator = evaluator

    def run(self, cautions: Sequence[float]) -> None:
        """Spend the budget: first on a plan for each caution, and then on improving the best."""
        proposer = self._plan_cautiously(cautions)
        current = self.best.copy()
        cost = _MOVES_PER_REPLAYED_OPERATION * len(current.options)
        for checkpoint in range(1, _CHECKPOINTS + 1):
            until = _CAUTIOUS_SHARE + (1 - _CAUTIOUS_SHARE) * checkpoint / _CHECKPOINTS
            slices = self.searcher.pace.slices(until, cost, pieces=1, longest=_SECONDS_PER_SAMPLE)
            for _, candidates in slices:
                current = self._improve(proposer, current, min(candidates, _MOST_PER_SAMPLE))
            self._keep_if_best(current)

    def _plan_cautiously(self, cautions: Sequence[float]) -> Searcher:
        """Plan for each cautious copy in turn. Return the searcher whose copy served best."""
        proposer = self._cautious_searcher(cautions[0])
        for count, caution in enumerate(cautions, 1):
            searcher = self._cautious_searcher(caution)
            searcher.adopt(self.best)
            until = _CAUTIOUS_SHARE * count / len(cautions)
            _, found = searcher.anneal(cooling(searcher.flat), until)
            if self._keep_if_best(found):
                proposer = searcher
        return proposer

    def _keep_if_best(self, solution: Solution) -> bool:
        """Keep a solution that validates better, unless it misses a fixed start on paper."""
        value = self._evaluator.validate(solution)
        if value >= self.value or self.searcher.offer(solution).violation:
            return False
        self.best = solution.copy()
        self.value = value
        return True

    def _improve(self, proposer: Searcher, current: Solution, candidates: int) -> Solution:
        """Climb on one fresh sample, too briefly to learn it by heart."""
        evaluator = self._evaluator
        first = _SAMPLES_FROM + int(self.searcher.random.integers(_SAMPLES_RANGE))
        sample = np.arange(first, first + _SAMPLE)
        objectives = evaluator.objectives(current, sample)
        usual_cooling = cooling(proposer.flat)
        for _ in range(candidates):
            candidate = proposer.neighbour(current, usual_cooling)
            first_look = evaluator.objectives(candidate, sample[:_FIRST_LOOK])
            if (first_look - objectives[:_FIRST_LOOK]).sum() < 0:
                rest = evaluator.objectives(candidate, sample[_FIRST_LOOK:])
                candidate_objectives = np.concatenate((first_look, rest))
                if evaluator.guide(candidate_objectives) < evaluator.guide(objectives):
                    current = candidate
                    objectives = candidate_objectives
        return current

    def _cautious_searcher(self, caution: float) -> Searcher:
        """Return a searcher for a copy of the plant with expected times.

        Each unit of `caution` adds half as much again to what a machine is expected to lose, and
        brings each due date forward by half of its order's spread.
        """
        flat = self.searcher.flat
        stretch = stretch_by_machine(self._evaluator.plant, caution)[flat.options["machine"]]
        options = flat.options.copy()
        options["time"] = np.round(options["time"] * stretch)
        options["handover"] = np.round(options["handover"] * stretch)
        orders = flat.orders.copy()
        orders["due"] -= caution * self._evaluator.spread / 2
        return self.searcher.helper_for(flat._replace(options=options, orders=orders))


def stretch_by_machine(plant: Plant, caution: float) -> Floats:
    """Return the factor on each machine's processing times in a cautious copy of the plant."""
    behaviours = (plant.behaviour_of(machine.name) for machine in plant.machines)
    slowness = np.array([_slowness(behaviour) for behaviour in behaviours], dtype=float)
    stretch: Floats = 1 + (slowness - 1) * (1 + caution / 2)
    return stretch.clip(_LEAST_STRETCH, _MOST_STRETCH)


def _slowness(behaviour: Behaviour) -> float:
    """Return the expected time of an operation, repairs included, over its planned time."""
    factor = behaviour.processing.mean if behaviour.processing else 1.0
    failures = behaviour.failures
    if failures is None:
        return factor
    return factor * (1 + failures.repair.mean / failures.time_between.mean)
