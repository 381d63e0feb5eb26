"""`solve`: from a problem to a checked plan."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from optimizer import display
from optimizer.budget import Budget
from optimizer.building.builder import ProblemBuilder
from optimizer.checker import Verdict, check
from optimizer.errors import InfeasibleError, InputError
from optimizer.methods import Outcome, Request, find_method
from optimizer.model.exceeded_limits import ExceededLimit, exceeded_limits
from optimizer.model.features import MACHINES_ONLY, REPLAN_PRICES
from optimizer.model.problem import Problem
from optimizer.model.state import ShopState, known_by, remaining_problem
from optimizer.model.whole_plans import measure_whole, whole_plan
from optimizer.overruns import require_working_hours
from optimizer.plan import Plan

if TYPE_CHECKING:
    from pandas import DataFrame

DEFAULT_SECONDS = 10.0
_MOST_THREADS = 256
_PROOF_TOLERANCE = 1e-9
"""A gap of at most this share of the objective is rounding, and counts as none."""
_BOUND_TOLERANCE = 1e-6
"""A bound may exceed the objective by this share, since exact solvers work to a tolerance."""
_RULES_THAT_MAY_CLASH = {
    "fixed": ("every fixed start", "move one"),
    "max_wait": ("every maximum wait", "allow a longer wait"),
    "buffer": ("every buffer's limit", "add a buffer place"),
}
"""The checker's rules that no plan may be able to keep, each with its words and a remedy."""


class Progress(NamedTuple):
    """How far a search is.

    Attributes:
        share: The share of its budget that is spent, from 0 to 1.
        objective: Its best objective so far.
        seconds: How long it has run.
    """

    share: float
    objective: float
    seconds: float


@dataclass(frozen=True, repr=False)
class Result:
    """A plan that has passed the checker.

    Attributes:
        plan: The plan.
        measures: The `objective` and every measure by name, with times in the plant's unit.
        lower_bound: An objective that no plan can beat.
        status: `optimal` if the objective meets the lower bound, and else `feasible`.
        seconds: How long the search took, without compiling.
        interrupted: Whether Ctrl-C cut it short.
        left_out: The names of the orders that are not known yet, and so are not in the plan.
        plant: The plant that was planned, with the due dates of `state`.
        state: The floor's state that the plan starts from, or None.
    """

    plan: Plan
    measures: dict[str, float]
    lower_bound: float
    status: str
    seconds: float
    interrupted: bool = False
    left_out: tuple[str, ...] = ()
    plant: Problem | None = field(default=None, compare=False)
    state: ShopState | None = field(default=None, compare=False)

    @property
    def objective(self) -> float:
        """The weighted sum of measures that the search lowered."""
        return self.measures["objective"]

    @property
    def gap(self) -> float:
        """The share of the objective that a better plan could at most save."""
        return 1 - self.lower_bound / self.objective if self.objective else 0.0

    @property
    def exceeded_limits(self) -> list[ExceededLimit]:
        """Each `max_wait` and `max_time` that the plan exceeds, given the work that has begun.

        Each has `order`, `step`, `limit`, `time`, `allowed`, `next_step` and `is_past`.
        """
        if self.plant is None or self.state is None:
            return []
        return exceeded_limits(self.plant, self.plan, self.state)

    def to_frame(self) -> DataFrame:
        """Return the plan as a pandas frame, as `Plan.to_frame` does.

        Raises:
            InputError: If the result has no `plant`, as one from an earlier release has not.
        """
        return self.plan.to_frame(require_plant(self.plant))

    def _repr_html_(self) -> str:
        clock = self.plant.clock if self.plant else None
        operations = display.counted(len(self.plan), "operation")
        end = display.instant(self.measures["makespan"], clock)
        summary = (
            f"{operations}, all complete by {end}. Found in {self.seconds:.1f} s. "
            f"The objective's lower bound is {display.figure(self.lower_bound)}."
        )
        if self.left_out:
            summary += f" Not known yet: {display.counted(len(self.left_out), 'order')}."
        return display.card(
            f"Result: {self.status}",
            display.paragraph(summary),
            display.measures_table({"on paper": self.measures}, clock),
            self._more_html(),
        )

    def _more_html(self) -> str:
        """Return what a subclass shows below the measures."""
        return ""

    def __repr__(self) -> str:
        return (
            f"<Result {self.status}: objective {self.objective:g}, lower bound "
            f"{self.lower_bound:g}, {len(self.plan)} operations, {self.seconds:.1f} s>"
        )


def require_plant(plant: Problem | None) -> Problem:
    """Return a result's plant, or raise InputError if the result was made without one."""
    if plant is None:
        raise InputError(
            "this result does not have its plant. Add it with "
            "dataclasses.replace(result, plant=plant)."
        )
    return plant


def solve(
    problem: Problem,
    *,
    objective: str | None = None,
    method: str = "auto",
    parameters: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int = 2,
    seed: int = 0,
    warm_start: Plan | None = None,
    state: ShopState | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find the best plan on paper, where nothing is random and nothing breaks down.

    The search ends with its budget, at its lower bound, or on Ctrl-C.

    Args:
        problem: The plant. Only its orders that are known at time 0, or in `state`, are planned.
        objective: A weighted sum of measures, such as `total_tardiness + 0.1*makespan`, in place
            of the plant's own.
        method: `auto`, `cp-sat`, `mip`, or a published method that `shoptwin methods` lists.
        parameters: Values by name, in place of a published method's defaults.
        time_limit: The seconds of search. With no limit of either kind, it is 10.
        iterations: A budget in place of `time_limit`, which gives the same plan every time.
        threads: How many threads search, from 1 to 256.
        seed: The seed of the search's random numbers.
        warm_start: A plan to start from. If it keeps the rules, the result is never worse.
        state: The floor's state, from `read_state`. The work that has begun stays as it is, and
            is part of the result's plan and measures.
        progress: Called with a `Progress` about ten times a second.

    Returns:
        The plan, with its measures and a lower bound.

    Raises:
        InputError: If an argument is bad, or the method does not support a feature of the plant.
        InfeasibleError: If no plan was found that keeps the fixed starts, the maximum waits, the
            buffers and the working hours. It names the orders and the rule.
    """
    chosen = find_method(method)
    problem = problem.with_objective(objective)
    if chosen.finds_fronts:
        raise InputError(
            f"method: {chosen.name} trades two measures off, so it is for Pareto fronts only."
        )
    posed = problem.known_at_start() if state is None else remaining_problem(problem, state)
    budget = budget_for(posed, time_limit, iterations, threads)
    request = Request(
        problem=posed,
        budget=budget,
        threads=threads,
        seed=seed % 2**64,
        warm_start=warm_start,
        report=reporter(progress, budget),
        method=chosen.name,
        parameters=parameters or {},
    )
    outcome = chosen.run(request) if posed.orders else _empty_outcome(posed)
    plan, verdict, gap = _vet(posed, outcome, warm_start)
    measures = verdict.measures
    planned = posed
    if state is not None:
        # What is done adds the same to every plan, or for a maximum narrows the gap.
        plan = whole_plan(problem, state, plan)
        measures = measure_whole(problem, state, plan)
        planned = known_by(problem, state)
    left_out = [order.name for order in problem.orders if order.name not in planned.operations_of]
    bound = measures["objective"]
    proved = gap <= _PROOF_TOLERANCE * max(1.0, verdict.objective)
    return Result(
        plan=Plan(plan, clock=problem.clock),
        measures=measures,
        lower_bound=bound if proved else round(max(0.0, bound - gap), 9),
        status="optimal" if proved else "feasible",
        seconds=budget.elapsed,
        interrupted=outcome.interrupted,
        left_out=tuple(left_out),
        plant=problem if state is None else known_by(problem, state, with_future=True),
        state=state,
    )


def reporter(
    progress: Callable[[Progress], None] | None, budget: Budget
) -> Callable[[float, float], None]:
    """Return what a method calls with its share of the budget and its best objective."""

    def report(share: float, best: float) -> None:
        if progress is not None:
            progress(Progress(share, best, budget.elapsed))

    return report


def budget_for(
    problem: Problem, time_limit: float | None, iterations: int | None, threads: int
) -> Budget:
    """Check a search's arguments, get the kernels ready, and start the clock."""
    if time_limit is not None and iterations is not None:
        raise InputError("give a time limit or a number of iterations, not both.")
    if not 1 <= threads <= _MOST_THREADS:
        raise InputError(f"threads: it must be from 1 to {_MOST_THREADS}, not {threads}.")
    budget = Budget(DEFAULT_SECONDS if time_limit is None else time_limit, iterations)
    if problem.orders and problem.plan_features <= MACHINES_ONLY | REPLAN_PRICES:
        _warm_up(problem.objective.rewards_waiting)
    elif problem.orders:
        # A toy plant would compile a search that this one may not need.
        importlib.import_module("optimizer.search.whole_floor")
    return Budget(budget.seconds, iterations)


@cache
def _warm_up(rewards_waiting: bool) -> None:
    """Load the libraries and kernels on a toy plant, before any time limit runs."""
    builder = ProblemBuilder(objective="total_time_in_shop" if rewards_waiting else "makespan")
    builder.add_machine("machine")
    builder.add_step("product", 1, "machine", 1)
    builder.add_order("order", "product")
    budget = Budget(iterations=1)
    report = reporter(None, budget)
    request = Request(builder.build(), budget, threads=1, seed=0, warm_start=None, report=report)
    find_method("auto").run(request)


def _empty_outcome(problem: Problem) -> Outcome:
    """With no orders there is only the empty plan, so its objective is the bound."""
    return Outcome(Plan(), check(problem, Plan()).objective)


def _vet(
    problem: Problem, outcome: Outcome, warm_start: Plan | None
) -> tuple[Plan, Verdict, float]:
    """Check a method's plan and bound. Return the plan to give, its verdict, and its gap."""
    require_working_hours(problem, outcome.plan)
    verdict = check(problem, outcome.plan)
    if verdict.feasible:
        require_valid_bound(outcome.lower_bound, verdict.objective)
    # Methods plan in whole ticks, so a warm start with times between two ticks can be better.
    if warm_start and any(problem.clock.ticks(row.start) % 1 for row in warm_start):
        given = check(problem, warm_start)
        if given.feasible and given.objective < verdict.objective:
            # An exact method's bound holds for whole ticks only. Once beaten, it proves nothing.
            holds = not _exceeds(outcome.lower_bound, given.objective)
            bound = outcome.lower_bound if holds else 0.0
            return warm_start, given, max(0.0, given.objective - bound)
    _require_feasible(verdict)
    return outcome.plan, verdict, max(0.0, verdict.objective - outcome.lower_bound)


def _exceeds(bound: float, objective: float) -> bool:
    return not bound <= objective + _BOUND_TOLERANCE * max(1.0, abs(objective))


def require_valid_bound(bound: float, objective: float) -> None:
    """Raise RuntimeError if a lower bound lies above the objective of a feasible plan."""
    if _exceeds(bound, objective):
        raise RuntimeError(
            f"the lower bound {bound:.12g} lies above the objective {objective:.12g} of a plan "
            "that keeps the rules, which is a bug."
        )


def _require_feasible(verdict: Verdict) -> None:
    if verdict.feasible:
        return
    listed = "\n".join(map(str, verdict.violations[:10]))
    broken = dict.fromkeys(violation.rule for violation in verdict.violations)
    if broken.keys() <= _RULES_THAT_MAY_CLASH.keys():
        rules, remedies = zip(*map(_RULES_THAT_MAY_CLASH.__getitem__, broken), strict=True)
        raise InfeasibleError(
            f"no plan was found that keeps {' and '.join(rules)}. "
            f"{', '.join(remedies).capitalize()}, or search for longer. "
            f"In the closest plan:\n{listed}"
        )
    raise RuntimeError(f"the search made a plan that breaks the rules, which is a bug:\n{listed}")
