"""The known plan that an exact method starts from, and falls back on."""

import math
from collections.abc import Iterable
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

_SEARCH_SHARE, _MOST_SEARCH_SECONDS = 0.1, 5.0
_TOLERANCE = 1e-7


class Incumbent(NamedTuple):
    """`objective` is infinite if the plan misses a fixed start. `horizon` is in ticks."""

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


def plan_row(problem: Problem, number: int, choice: int, ticks: Iterable[int]) -> PlanRow:
    """Return an operation's row from a solver's choice of option, and its three times."""
    operation = problem.operations[number]
    machine = problem.machines[operation.options[choice].machine]
    return PlanRow(operation.order, operation.step, machine.name, *map(problem.clock.time, ticks))


def find_incumbent(request: Request) -> Incumbent:
    """Search briefly, from the warm start if there is one."""
    problem, budget = request.problem, request.budget
    brief = Budget(
        min(budget.seconds * _SEARCH_SHARE, _MOST_SEARCH_SECONDS),
        budget.iterations and min(budget.iterations, 2000),
    )
    outcome = auto.run(
        replace(request, budget=brief, report=lambda _, best: request.report(0, best))
    )
    end = max(problem.clock.ticks_up(row.end) for row in outcome.plan)
    verdict = check(problem, outcome.plan) if end < FOREVER else None
    if verdict is None or not verdict.feasible:
        return Incumbent(outcome, math.inf, safe_horizon(problem, None, 0))
    return Incumbent(outcome, verdict.objective, safe_horizon(problem, verdict.objective, end))
