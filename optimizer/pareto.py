"""`solve_pareto`: the plans that no other beats on both of two measures."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from optimizer import display
from optimizer.checker import check
from optimizer.errors import InfeasibleError, InputError
from optimizer.methods import Method, Request, find_method
from optimizer.model.names import suggest
from optimizer.model.objective import MEASURES, Objective
from optimizer.model.problem import Problem
from optimizer.plan import Plan
from optimizer.search.auto import needs_whole_floor
from optimizer.search.front_search import Point, non_dominated, search_front
from optimizer.solving import Progress, budget_for, reporter
from optimizer.weighted_front import search_weighted_front

_REFERENCE_MARGIN = 0.2


@dataclass(frozen=True, repr=False)
class Front:
    """The plans that trade two measures off, in rising order of the first.

    Attributes:
        axes: The names of the two measures.
        plans: The plans. None beats another on both measures.
        measures: Each plan's measures by name, with times in the plant's unit.
        reference: The point up to which the hypervolume counts.
        seconds: How long the search took, without compiling.
        interrupted: Whether Ctrl-C cut it short.
        plant: The plant that was planned.
    """

    axes: tuple[str, str]
    plans: list[Plan]
    measures: list[dict[str, float]]
    reference: tuple[float, float]
    seconds: float
    interrupted: bool = False
    plant: Problem | None = field(default=None, compare=False)

    @property
    def points(self) -> list[tuple[float, float]]:
        """Each plan's values of the two measures."""
        first, second = self.axes
        return [(measures[first], measures[second]) for measures in self.measures]

    @property
    def hypervolume(self) -> float:
        """The area that the plans dominate, up to the reference point. More is better."""
        return hypervolume(self.points, self.reference)

    def to_dict(self) -> dict[str, Any]:
        """Return what `solve --pareto --json` prints."""
        front = [
            {"plan": number, "measures": measures}
            for number, measures in enumerate(self.measures, 1)
        ]
        return {
            "axes": self.axes,
            "front": front,
            "hypervolume": self.hypervolume,
            "reference": self.reference,
            "seconds": self.seconds,
        }

    def __repr__(self) -> str:
        return f"<Front of {len(self.plans)} plans, by {' and '.join(self.axes)}>"

    def _repr_html_(self) -> str:
        rows = [(number, *point) for number, point in enumerate(self.points, 1)]
        unit = f" Times are in {self.plant.clock.unit}." if self.plant else ""
        return display.card(
            f"Front of {display.counted(len(self.plans), 'plan')}",
            display.paragraph(f"No plan found beats one of these on both measures.{unit}"),
            display.table(("plan", *self.axes), rows),
        )


def hypervolume(points: Sequence[Sequence[float]], reference: Sequence[float]) -> float:
    """Return the area that the points dominate, up to the reference point."""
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
    """Find the plans that no other beats on both of two measures.

    Args:
        problem: The plant. Only its orders that are known at time 0 are planned.
        measures: The names of the two measures, such as `makespan` and `total_cost`.
        method: `auto`, `urlings-nsga2` or `urlings-ripg`.
        parameters: Values by name, in place of a published method's defaults.
        reference: The point up to which the hypervolume counts, in the measures' own units. By
            default it lies a fifth of the front's range beyond its worst values.
        time_limit: The seconds of search. With no limit of either kind, it is 10.
        iterations: A budget in place of `time_limit`, which gives the same front every time.
        threads: How many threads search, from 1 to 256.
        seed: The seed of the search's random numbers.
        progress: Called with a `Progress` about ten times a second.

    Returns:
        The front. Each of its plans has passed the checker.

    Raises:
        InputError: If an argument is bad, or the method does not support a feature of the plant.
        InfeasibleError: If no plan was found that keeps the plant's rules.
    """
    axes = _axes(measures)
    if reference is not None and (len(reference) != 2 or not all(map(math.isfinite, reference))):
        raise InputError("reference: give two numbers, one for each measure.")
    chosen = _front_method(method, parameters)
    known = problem.known_at_start()
    posed = replace(known, objective=Objective(**dict.fromkeys(axes, 1.0)))
    budget = budget_for(posed, time_limit, iterations, threads)
    chosen.require_support(posed)
    request = Request(
        problem=posed,
        budget=budget,
        threads=threads,
        seed=seed % 2**64,
        warm_start=None,
        report=reporter(progress, budget),
        method=chosen.name,
        parameters=parameters or {},
    )
    own_search = search_weighted_front if needs_whole_floor(posed) else search_front
    search = _published if chosen.finds_fronts else own_search
    plans, interrupted = search(request, axes) if known.orders else ([Plan()], False)
    front = _checked_front(known, plans, axes)
    first, second = reference or map(_beyond_the_worst, zip(*front, strict=True))
    return Front(
        axes=axes,
        plans=[Plan(plan, clock=problem.clock) for plan, _ in front.values()],
        measures=[values for _, values in front.values()],
        reference=(first, second),
        seconds=budget.elapsed,
        interrupted=interrupted,
        plant=problem,
    )


def _axes(measures: Sequence[str]) -> tuple[str, str]:
    for name in measures:
        if name not in MEASURES:
            raise InputError(f"pareto: there is no measure '{name}'. {suggest(name, MEASURES)}")
    if len(set(measures)) != 2 or len(measures) != 2:
        raise InputError("pareto: name two measures, such as makespan,total_tardiness.")
    return measures[0], measures[1]


def _front_method(name: str, parameters: Mapping[str, object] | None) -> Method:
    method = find_method(name)
    if method.finds_fronts:
        return method
    if method.name != "auto":
        raise InputError(
            f"method: {method.name} cannot handle Pareto fronts. Use auto, "
            "urlings-nsga2 or urlings-ripg."
        )
    if parameters:
        raise InputError("parameter: auto takes none.")
    return method


def _checked_front(
    problem: Problem, plans: Sequence[Plan], axes: tuple[str, str]
) -> dict[Point, tuple[Plan, dict[str, float]]]:
    """Return the feasible plans that none dominates, with their measures."""
    first, second = axes
    by_point = {}
    for plan in plans:
        verdict = check(problem, plan)
        if verdict.feasible:
            point = (verdict.measures[first], verdict.measures[second])
            by_point[point] = (plan, verdict.measures)
    if not by_point:
        raise InfeasibleError(
            "no plan was found that keeps every fixed start within the working hours."
        )
    return non_dominated(by_point)


def _beyond_the_worst(values: Sequence[float]) -> float:
    margin = _REFERENCE_MARGIN * (max(values) - min(values))
    return max(values) + (margin or 1)


def _published(request: Request, axes: tuple[str, str]) -> tuple[list[Plan], bool]:
    from optimizer.baselines.binding import prepare

    run, recipe = prepare(request, measures=axes)
    interrupted = run.complete(recipe)
    return run.polished, interrupted
