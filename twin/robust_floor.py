"""The search behind `solve_robust` on plants that the compiled replay cannot run.

It plans for cautious copies of the plant, with slower machines and earlier due dates. Each plan's
sequences are brought back to the real times, and the SimPy engine chooses among these plans.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace

from optimizer.budget import Budget
from optimizer.checker import check
from optimizer.errors import InfeasibleError
from optimizer.model.entities import Option, Order
from optimizer.model.features import REPLAN_PRICES, WHOLE_FLOOR, Feature
from optimizer.overruns import require_working_hours
from optimizer.plan import Plan
from optimizer.search.auto import replay_sequences
from optimizer.solving import solve
from twin.model.randomness import SEEDS
from twin.plant import Plant
from twin.results import Simulation
from twin.robust_search import CRITERIA, Found, stretch_by_machine
from twin.simulation import simulate

SUPPORTS = (
    WHOLE_FLOOR | REPLAN_PRICES | {Feature.VARIABILITY, Feature.FAILURES, Feature.REPAIR_CREWS}
)

_CAUTIONS = (1.0, 0.0, 2.0, 3.0)
"""The most promising comes first, in case the time does not last for all."""
_P90_IN_DEVIATIONS = 1.28
"""How far the 90th percentile of a normal distribution lies above its mean."""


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
    """Look for a plan with a lower criterion. The arguments are those of `robust_search.search`."""
    # Runs of SimPy are dear, and ranking a few plans takes fewer than measuring the winner.
    chooser = _Chooser(plant, plan, criterion, max(1, replications // 2), seed)
    try:
        interrupted = chooser.run(budget, threads, show)
    except KeyboardInterrupt:
        interrupted = True
    return Found(chooser.best, interrupted)


class _Chooser:
    """Keeps the best plan so far, by the same replications for each.

    Attributes:
        best: That plan.
    """

    def __init__(
        self, plant: Plant, plan: Plan, criterion: str, replications: int, seed: int
    ) -> None:
        self.best = plan
        self._plant = plant
        self._statistic = CRITERIA[criterion]
        self._replications = replications
        self._seed = seed

    def run(self, budget: Budget, threads: int, show: Callable[[float, float], None]) -> bool:
        """Spend the budget, and return whether Ctrl-C ended a search."""
        first = self._simulate(self.best)
        value = self._statistic(first.samples["objective"])
        simulating_seconds = budget.elapsed
        spreads = _completion_spreads(first)
        count = len(_CAUTIONS)
        for index, caution in enumerate(_CAUTIONS):
            show(index / count, value)
            if budget.share_elapsed >= 1:
                break
            turn = budget.seconds_left / (count - index)
            try:
                result = solve(
                    cautious_copy(self._plant, caution, spreads),
                    time_limit=None
                    if budget.repeatable
                    else max(turn - simulating_seconds, turn / 2),
                    iterations=None if budget.iterations is None else budget.iterations // count,
                    threads=threads,
                    seed=self._seed + index,
                    warm_start=self.best,
                )
                if result.interrupted:
                    return True
                value = self._keep_if_better(replay_sequences(self._plant, result.plan), value)
            except InfeasibleError:
                # Slower machines may miss a fixed start or a maximum wait.
                continue
        return False

    def _keep_if_better(self, plan: Plan, value: float) -> float:
        """Keep a plan that keeps the rules and beats the criterion `value`. Return the best."""
        require_working_hours(self._plant, plan)
        if plan == self.best or not check(self._plant, plan).feasible:
            return value
        own = self._statistic(self._simulate(plan).samples["objective"])
        if own < value:
            self.best = plan
        return min(own, value)

    def _simulate(self, plan: Plan) -> Simulation:
        # The seed itself is kept for the replications on which the result is reported.
        seed = (self._seed + 1) % SEEDS
        return simulate(self._plant, plan, replications=self._replications, seed=seed)


def _completion_spreads(simulation: Simulation) -> dict[str, float]:
    """Return roughly the standard deviation of each order's completion, in ticks."""
    spreads = {}
    for row in simulation.order_rows:
        tail = max(0.0, row["promise_p90"] - row["mean_completion"])
        spreads[row["order"]] = simulation.plant.clock.ticks(tail / _P90_IN_DEVIATIONS)
    return spreads


def cautious_copy(plant: Plant, caution: float, spreads: Mapping[str, float]) -> Plant:
    """Return a copy of the plant with expected times.

    Args:
        plant: The plant.
        caution: Each unit adds half as much again to what a machine is expected to lose, and
            brings each due date forward by half of its order's spread.
        spreads: The standard deviation of each order's completion, in ticks.
    """
    stretches = stretch_by_machine(plant, caution).tolist()

    def cautious_order(order: Order) -> Order:
        operations = []
        for operation in order.operations:
            options = (
                _stretched(option, stretches[option.machine]) for option in operation.options
            )
            operations.append(operation._replace(options=tuple(options)))
        due = None if order.due is None else order.due - caution * spreads[order.name] / 2
        return replace(order, operations=tuple(operations), due=due)

    return plant.with_orders(map(cautious_order, plant.orders))


def _stretched(option: Option, stretch: float) -> Option:
    # Work that may not pause might no longer fit into any open period.
    if not option.time or not option.pauses:
        return option
    time = max(1, round(option.time * stretch))
    is_whole = option.handover == option.time
    handover = time if is_whole else min(time, round(option.handover * stretch))
    # The longest stay grows alike, so the same batches can be formed.
    max_time = None if option.max_time is None else max(time, round(option.max_time * stretch))
    return option._replace(time=time, handover=handover, max_time=max_time)
