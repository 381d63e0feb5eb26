"""`solve`: from a problem to a checked plan."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from optimizer.budget import Budget
from optimizer.building.builder import ProblemBuilder
from optimizer.checker import Verdict, check
from optimizer.errors import InfeasibleError, InputError
from optimizer.methods import Outcome, Request, find_method
from optimizer.model.clock import FOREVER
from optimizer.model.problem import Problem
from optimizer.model.state import ShopState, known_by, measure_whole, remaining_problem, whole_plan
from optimizer.plan import Plan

DEFAULT_SECONDS = 10.0
_MOST_THREADS = 256


class Progress(NamedTuple):
    """How far a search is: the `share` of its budget spent, and its best objective so far."""

    share: float
    objective: float
    seconds: float


@dataclass(frozen=True, repr=False)
class Result:
    """A plan that has passed the checker.

    `status` is `optimal` only when the objective meets `lower_bound`, and else `feasible`.
    `left_out` names the orders that are not known at time 0.
    """

    plan: Plan
    measures: dict[str, float]
    lower_bound: float
    status: str
    seconds: float
    interrupted: bool = False
    left_out: tuple[str, ...] = ()

    @property
    def objective(self) -> float:
        return self.measures["objective"]

    @property
    def gap(self) -> float:
        """The share of the objective that a better plan could at most save."""
        return 1 - self.lower_bound / self.objective if self.objective else 0.0

    def __repr__(self) -> str:
        return (
            f"<Result {self.status}: objective {self.objective:g}, lower bound "
            f"{self.lower_bound:g}, {len(self.plan)} operations, {self.seconds:.1f} s>"
        )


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
    """Plan the orders that are known at time 0, or all that is left to do in a `state`.

    The search ends after `time_limit` seconds (10 by default) or after `iterations`, which
    gives the same result every time. It also ends at the lower bound, and on Ctrl-C. The result
    is never worse than a feasible `warm_start`. `parameters` override a published
    method's defaults. Raises InfeasibleError if no plan is found.
    """
    chosen, problem = find_method(method), problem.with_objective(objective)
    if chosen.finds_fronts:
        raise InputError(f"method: {chosen.name} trades two measures off, so it needs --pareto.")
    known = problem.known_at_start() if state is None else remaining_problem(problem, state)
    budget = budget_for(known, time_limit, iterations, threads)

    report = reporter(progress, budget)
    request = Request(
        known, budget, threads, seed % 2**64, warm_start, report, chosen.name, parameters or {}
    )
    outcome = chosen.run(request) if known.orders else Outcome(Plan(), float("inf"))
    _require_working_hours(known, outcome.plan)
    plan, verdict = _no_worse(known, outcome.plan, warm_start)
    _require_feasible(verdict)
    measures, gap = verdict.measures, max(0.0, verdict.objective - outcome.lower_bound)
    if state is not None:
        # What is done adds the same to every plan, or for a maximum narrows the gap.
        plan, known = whole_plan(problem, state, plan), known_by(problem, state)
        measures = measure_whole(problem, state, plan)
    proved = gap <= 1e-9 * max(1.0, verdict.objective)
    return Result(
        plan,
        measures,
        measures["objective"] if proved else round(max(0.0, measures["objective"] - gap), 9),
        "optimal" if proved else "feasible",
        budget.elapsed,
        outcome.interrupted,
        tuple(order.name for order in problem.orders if order.name not in known.operations_of),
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
    if problem.orders:
        _warm_up(problem.objective.rewards_waiting)
    return Budget(budget.seconds, iterations)


@cache
def _warm_up(rewards_waiting: bool) -> None:
    """Load the libraries and kernels on a toy plant, before any time limit runs."""
    builder = ProblemBuilder(objective="total_time_in_shop" if rewards_waiting else "makespan")
    builder.add_machine("machine")
    builder.add_step("product", 1, "machine", 1)
    builder.add_order("order", "product")
    budget = Budget(iterations=1)
    find_method("auto").run(Request(builder.build(), budget, 1, 0, None, reporter(None, budget)))


def _no_worse(problem: Problem, plan: Plan, warm_start: Plan | None) -> tuple[Plan, Verdict]:
    """Fall back on the warm start, which can be better by using times between two ticks."""
    verdict = check(problem, plan)
    if warm_start and any(problem.clock.ticks(row.start) % 1 for row in warm_start):
        given = check(problem, warm_start)
        if given.feasible and given.objective < verdict.objective:
            return warm_start, given
    return plan, verdict


def _require_working_hours(problem: Problem, plan: Plan) -> None:
    for row in plan:
        if row.end >= problem.clock.time(FOREVER):
            raise InfeasibleError(
                f"order {row.order} step {row.step} does not fit into the working hours of "
                f"{row.machine}. Add shifts"
                + ("." if problem.setups_pause else ", or make one long enough for its setup.")
            )


def _require_feasible(verdict: Verdict) -> None:
    if verdict.feasible:
        return
    listed = "\n".join(map(str, verdict.violations[:10]))
    if all(violation.rule == "fixed" for violation in verdict.violations):
        raise InfeasibleError(
            "no plan was found that keeps every fixed start. Move one, or search for longer. "
            f"In the closest plan:\n{listed}"
        )
    raise RuntimeError(f"the search made a plan that breaks the rules, which is a bug:\n{listed}")
