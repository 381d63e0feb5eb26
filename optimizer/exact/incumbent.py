"""The known plan that an exact method starts from, and falls back on."""

import math
from dataclasses import replace
from typing import NamedTuple

from optimizer.budget import Budget
from optimizer.checker import check
from optimizer.errors import InfeasibleError
from optimizer.exact.horizon import safe_horizon
from optimizer.methods import Outcome, Request
from optimizer.model.clock import FOREVER
from optimizer.model.problem import Problem
from optimizer.plan import Plan, PlanRow
from optimizer.search import auto

_SEARCH_SHARE = 0.1
_MOST_SEARCH_SECONDS = 5.0
_MOST_SEARCH_ITERATIONS = 2000
_TOLERANCE = 1e-7
"""The share of a solver's bound that may be rounding."""


class Incumbent(NamedTuple):
    """The best that is known before the solver starts.

    Attributes:
        outcome: The plan, and a lower bound.
        objective: The plan's objective. It is infinite if the plan is not feasible.
        horizon: The tick by which this plan and some optimal plan have ended.
    """

    outcome: Outcome
    objective: float
    horizon: int

    def require_feasible(self) -> None:
        """Call this when the solver finds no plan, which is a proof unless one is known."""
        if self.objective == math.inf:
            raise InfeasibleError(
                "no plan keeps every fixed start within the working hours. This is proved."
            )

    def better_of(
        self, request: Request, plan: Plan | None, bound: float, interrupted: bool
    ) -> Outcome:
        """Return the solver's plan, closed up by the timing rule, unless the known one beats it."""
        best = self.outcome.plan
        if plan is not None:
            plan = auto.replay_sequences(request.problem, plan)
            verdict = check(request.problem, plan)
            best = plan if verdict.feasible and verdict.objective <= self.objective else best
            # Solvers work to a tolerance, which must neither hide a proof nor inflate a bound.
            reached = min(self.objective, verdict.objective if verdict.feasible else math.inf)
            slack = _TOLERANCE * max(1.0, abs(bound))
            bound = reached if abs(reached - bound) <= slack else bound - slack
        return Outcome(best, max(bound, self.outcome.lower_bound), interrupted)


def find_incumbent(request: Request) -> Incumbent:
    """Search briefly with `auto`, from the warm start if there is one."""
    problem = request.problem
    budget = request.budget
    seconds = min(budget.seconds * _SEARCH_SHARE, _MOST_SEARCH_SECONDS)
    iterations = budget.iterations and min(budget.iterations, _MOST_SEARCH_ITERATIONS)

    def report(_: float, best: float) -> None:
        request.report(0, best)

    outcome = auto.run(replace(request, budget=Budget(seconds, iterations), report=report))
    end = last_tick(problem, outcome.plan)
    # Work that fits into no shift comes to lie at FOREVER.
    if end < FOREVER:
        verdict = check(problem, outcome.plan)
        if verdict.feasible:
            horizon = safe_horizon(problem, verdict.objective, end)
            return Incumbent(outcome, verdict.objective, horizon)
    return Incumbent(outcome, math.inf, safe_horizon(problem))


def last_tick(problem: Problem, plan: Plan) -> int:
    """Return the tick at which a plan ends."""
    return max(problem.clock.ticks_up(row.end) for row in plan)


def plan_row(
    problem: Problem, number: int, choice: int, setup_start: int, start: int, end: int
) -> PlanRow:
    """Return an operation's row, from the place of its chosen option and its times in ticks."""
    operation = problem.operations[number]
    return PlanRow(
        order=operation.order,
        step=operation.step,
        machine=problem.machines[operation.options[choice].machine].name,
        setup_start=problem.clock.time(setup_start),
        start=problem.clock.time(start),
        end=problem.clock.time(end),
    )
