"""`solve_robust`: a plan that does well under the plant's disruptions, not only on paper."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from optimizer.budget import Budget
from optimizer.checker import check
from optimizer.compiled.jit import working_clock
from optimizer.errors import InputError
from optimizer.model.features import Feature
from optimizer.model.measures import Floats
from optimizer.model.names import suggest
from optimizer.plan import Plan
from optimizer.solving import DEFAULT_SECONDS, Progress, Result, solve
from twin.analysis.statistics import Interval, bootstrap_interval
from twin.plant import Plant
from twin.robust_search import CRITERIA, ORDINARY_SHARE, search
from twin.simulation import simulate

_SEEN = (Feature.VARIABILITY, Feature.FAILURES)
_JUDGED_OPERATIONS = 200_000


@dataclass(frozen=True, repr=False, kw_only=True)
class RobustResult(Result):
    """A result with its criterion on fresh replications, beside that of the ordinary plan.

    `ci95` is for `value - ordinary_value`. If nothing better was found, the plans are the same.
    """

    criterion: str
    value: float
    ordinary_value: float
    ci95: Interval
    replications: int
    ordinary: Result

    @property
    def improved(self) -> bool:
        return self.plan != self.ordinary.plan

    def summary(self) -> dict[str, Any]:
        """Return what `solve --robust --json` prints under the key `robust`."""
        names = ("criterion", "value", "ordinary_value", "ci95", "replications", "improved")
        found = {name: getattr(self, name) for name in names}
        return {
            **found,
            "difference": self.value - self.ordinary_value,
            "ordinary_objective": self.ordinary.objective,
        }


def solve_robust(
    plant: Plant,
    criterion: str = "p90",
    *,
    objective: str | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int = 2,
    seed: int = 0,
    warm_start: Plan | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> RobustResult:
    """Lower the objective's `mean`, `p90` or `cvar` (the mean of its worst tenth) under `follow`.

    The search sees variability and failures, but not scripted events, crews or buffers.
    """
    if criterion not in CRITERIA:
        raise InputError(
            f"robust: there is no criterion '{criterion}'. {suggest(criterion, CRITERIA)}"
        )
    seconds = DEFAULT_SECONDS if time_limit is None else time_limit
    by_iterations = iterations is not None and time_limit is None
    show = progress or (lambda _: None)
    whole = plant.with_objective(objective)
    ordinary = solve(
        whole,
        time_limit=None if by_iterations else seconds * ORDINARY_SHARE,
        iterations=iterations,
        threads=threads,
        seed=seed,
        warm_start=warm_start,
        progress=lambda now: show(now._replace(share=now.share * ORDINARY_SHARE)),
    )
    plant = whole.known_at_start().on_paper(keeping=_SEEN)
    count = max(200, min(2000, _JUDGED_OPERATIONS // max(1, len(plant.operations))))

    def test(plan: Plan) -> Floats:
        return simulate(plant, plan, replications=count, seed=seed).samples["objective"]

    before = test(ordinary.plan)
    began, plan, interrupted = working_clock(), ordinary.plan, ordinary.interrupted
    if plant.is_random and plant.orders and not interrupted:
        budget = Budget(seconds * (1 - ORDINARY_SHARE), iterations)
        plan, interrupted = search(plant, ordinary, criterion, count, budget, threads, seed, show)
    rate, after = CRITERIA[criterion], test(plan)
    if rate(after) >= rate(before):
        plan, after = ordinary.plan, before
    measures = check(plant, plan).measures
    return RobustResult(
        plan,
        measures,
        ordinary.lower_bound,
        ordinary.status if measures["objective"] <= ordinary.objective else "feasible",
        ordinary.seconds + working_clock() - began,
        interrupted,
        ordinary.left_out,
        criterion=criterion,
        value=rate(after),
        ordinary_value=rate(before),
        ci95=bootstrap_interval(after, before, rate),
        replications=count,
        ordinary=ordinary,
    )
