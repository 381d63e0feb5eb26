"""The known plan that an exact method starts from, and falls back on."""

import math
import warnings
from dataclasses import replace
from typing import NamedTuple

from optimizer.budget import Budget
from optimizer.checker import check
from optimizer.exact.answers import Answer
from optimizer.exact.floor_horizon import Horizon, floor_horizon, needs_floor_horizon
from optimizer.exact.horizon import safe_horizon
from optimizer.methods import Outcome, Request
from optimizer.model.clock import FOREVER
from optimizer.model.problem import Problem
from optimizer.plan import Plan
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
        horizon_is_safe: Whether that is sure of the optimal plan. If not, nothing can be proved.
    """

    outcome: Outcome
    objective: float
    horizon: int
    horizon_is_safe: bool = True

    @property
    def is_feasible(self) -> bool:
        return self.objective < math.inf

    def contradict(self, solver: str, is_exact: bool) -> None:
        """Act on a solver's finding that there is no plan, although this one is feasible.

        Raises:
            RuntimeError: If the solver does not round. If it does, this is only a RuntimeWarning.
        """
        finding = f"{solver} finds that there is no plan, although one is known"
        if is_exact:
            raise RuntimeError(f"{finding}, which is a bug.")
        advice = "Its rounding may be the cause. Try cp-sat, which does not round."
        warnings.warn(f"{finding}. {advice}", RuntimeWarning, stacklevel=2)

    def better_of(self, answer: Answer | None, bound: float, interrupted: bool) -> Outcome:
        """Return the solver's answer, unless the known plan beats it, with the better bound."""
        plan = self.outcome.plan
        objective = self.objective
        if answer is not None and answer.objective <= objective:
            plan, objective = answer
        # Solvers work to a tolerance, which must neither hide a proof nor inflate a bound. A bound
        # that passes the objective by more is a bug, and is handed on so that `solve` reports it.
        slack = _TOLERANCE * max(1.0, abs(bound))
        bound = objective if abs(objective - bound) <= slack else bound - slack
        return Outcome(plan, max(bound, self.outcome.lower_bound), interrupted)


def find_incumbent(request: Request) -> Incumbent:
    """Search briefly with `auto`, from the warm start if there is one."""
    problem = request.problem
    budget = request.budget
    seconds = min(budget.seconds * _SEARCH_SHARE, _MOST_SEARCH_SECONDS)
    iterations = budget.iterations and min(budget.iterations, _MOST_SEARCH_ITERATIONS)

    def report(_: float, best: float) -> None:
        request.report(0, best)

    outcome = auto.run(replace(request, budget=Budget(seconds, iterations), report=report))
    return as_incumbent(problem, outcome)


def as_incumbent(problem: Problem, outcome: Outcome) -> Incumbent:
    """Return an outcome, whose plan may break rules, with its objective and a horizon."""
    end = last_tick(problem, outcome.plan)
    # Work that fits into no shift comes to lie at FOREVER.
    if end < FOREVER:
        verdict = check(problem, outcome.plan)
        if verdict.feasible:
            horizon = horizon_for(problem, verdict.objective, end)
            return Incumbent(outcome, verdict.objective, *horizon)
    return Incumbent(outcome, math.inf, *horizon_for(problem))


def horizon_for(
    problem: Problem, known_objective: float | None = None, known_end: int = 0
) -> Horizon:
    """Return the horizon by the argument that fits the problem. See `safe_horizon`."""
    if needs_floor_horizon(problem):
        return floor_horizon(problem, known_objective, known_end)
    return Horizon(safe_horizon(problem, known_objective, known_end))


def last_tick(problem: Problem, plan: Plan) -> int:
    """Return the tick at which a plan ends."""
    return max((problem.clock.ticks_up(row.end) for row in plan), default=0)
