"""`solve_pareto`: the plans that no other beats on both of two measures."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from optimizer.checker import check
from optimizer.errors import InfeasibleError, InputError
from optimizer.methods import Request, find_method
from optimizer.model.names import suggest
from optimizer.model.objective import MEASURES, Objective
from optimizer.model.problem import Problem
from optimizer.plan import Plan
from optimizer.search.front_search import non_dominated, search_front
from optimizer.solving import Progress, budget_for, reporter

_REFERENCE_MARGIN = 0.2


@dataclass(frozen=True, repr=False)
class Front:
    """`plans` and their `measures`, in rising order of the first of the two `axes`.

    `hypervolume` is the area that they dominate, up to the `reference` point.
    """

    axes: tuple[str, str]
    plans: list[Plan]
    measures: list[dict[str, float]]
    reference: tuple[float, float]
    seconds: float
    interrupted: bool = False

    @property
    def points(self) -> list[tuple[float, float]]:
        return [(each[self.axes[0]], each[self.axes[1]]) for each in self.measures]

    @property
    def hypervolume(self) -> float:
        return hypervolume(self.points, self.reference)

    def to_dict(self) -> dict[str, Any]:
        """Return what `solve --pareto --json` prints."""
        front = [{"plan": number, "measures": each} for number, each in enumerate(self.measures, 1)]
        return {
            "axes": self.axes,
            "front": front,
            "hypervolume": self.hypervolume,
            "reference": self.reference,
            "seconds": self.seconds,
        }

    def __repr__(self) -> str:
        return f"<Front of {len(self.plans)} plans, by {' and '.join(self.axes)}>"


def hypervolume(points: Sequence[Sequence[float]], reference: Sequence[float]) -> float:
    import moocore

    return float(moocore.hypervolume(points, ref=reference))


def solve_pareto(
    problem: Problem,
    measures: Sequence[str] = ("makespan", "total_tardiness"),
    *,
    method: str = "auto",
    parameters: Mapping[str, object] | None = None,
    reference: Sequence[float] | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int = 2,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
) -> Front:
    """Trade two measures off.

    The default `reference` lies a fifth of the front's range beyond its worst.
    """
    for name in measures:
        if name not in MEASURES:
            raise InputError(f"pareto: there is no measure '{name}'. {suggest(name, MEASURES)}")
    if len(set(measures)) != 2 or len(measures) != 2:
        raise InputError("pareto: name two measures, such as makespan,total_tardiness.")
    if reference is not None and (len(reference) != 2 or not all(map(math.isfinite, reference))):
        raise InputError("reference: give two numbers, one for each measure.")
    chosen, axes, known = find_method(method), (measures[0], measures[1]), problem.known_at_start()
    if chosen.name != "auto" and not chosen.finds_fronts:
        raise InputError(
            f"method: {chosen.name} cannot handle --pareto. Use auto, "
            "urlings-nsga2 or urlings-ripg."
        )
    if parameters and not chosen.finds_fronts:
        raise InputError("parameter: auto takes none.")
    both = replace(known, objective=Objective(**dict.fromkeys(axes, 1.0)))
    budget = budget_for(both, time_limit, iterations, threads)

    chosen.require_support(both)
    report = reporter(progress, budget)
    request = Request(
        both, budget, threads, seed % 2**64, None, report, chosen.name, parameters or {}
    )
    search = _published if chosen.finds_fronts else search_front
    plans, interrupted = search(request, axes) if known.orders else ([Plan()], False)
    by_point = {}
    for plan in plans:
        if (verdict := check(known, plan)).feasible:
            point = verdict.measures[axes[0]], verdict.measures[axes[1]]
            by_point[point] = plan, verdict.measures
    front = non_dominated(by_point)
    if not front:
        raise InfeasibleError(
            "no plan was found that keeps every fixed start within the working hours."
        )
    first, second = reference or (
        max(each) + (_REFERENCE_MARGIN * (max(each) - min(each)) or 1)
        for each in zip(*front, strict=True)
    )
    found = list(front.values())
    return Front(
        axes,
        [plan for plan, _ in found],
        [values for _, values in found],
        (first, second),
        budget.elapsed,
        interrupted,
    )


def _published(request: Request, axes: tuple[str, str]) -> tuple[list[Plan], bool]:
    from optimizer.baselines.binding import prepare

    run, recipe = prepare(request, measures=axes)
    interrupted = run.complete(recipe)
    return run.polished, interrupted
