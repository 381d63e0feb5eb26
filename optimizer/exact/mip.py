"""`--method mip`: the mixed-integer model on HiGHS."""

import threading
from collections import Counter
from typing import Any

import numpy as np

from optimizer.errors import InputError
from optimizer.exact.answers import checked_answer, plan_row
from optimizer.exact.horizon import safe_horizon
from optimizer.exact.incumbent import find_incumbent
from optimizer.exact.mip_rules import formulate
from optimizer.exact.mip_variables import MipFormulation
from optimizer.exact.no_plan import no_plan_error
from optimizer.exact.stray_output import c_output_to_stderr
from optimizer.methods import Outcome, Request
from optimizer.model.features import CLASSIC_SHOP, INSTANT_WORK, Feature, require_support
from optimizer.model.measures import Floats
from optimizer.model.problem import Problem
from optimizer.plan import Plan

SUPPORTS = CLASSIC_SHOP - INSTANT_WORK - {Feature.SOFT_FIXED_STARTS} | {
    Feature.FINAL_LAGS,
    Feature.LOTS,
}

_MOST_ARCS = 100_000
_MOST_NODES = 2**31 - 1
_REPORT_SECONDS = 0.1
_HARMLESS_TICKS = 1e-3
_INFEASIBLE = 2
"""A status of SciPy's `milp`."""


def run(request: Request) -> Outcome:
    """Search briefly with `auto`, and then solve. An iteration is one node of the search tree."""
    problem = request.problem
    _require_modest(problem)
    incumbent = find_incumbent(request)
    if incumbent.outcome.interrupted:
        return incumbent.outcome
    formulation = formulate(problem, incumbent.horizon)
    try:
        result = _solve(formulation, request, incumbent.objective)
    except KeyboardInterrupt:
        return incumbent.outcome._replace(interrupted=True)
    if result.status == _INFEASIBLE:
        if not incumbent.is_feasible:
            raise no_plan_error(problem)
        incumbent.contradict("HiGHS", is_exact=False)
    if result.x is None:
        return incumbent.outcome
    plan = _plan(formulation, result.x)
    answer = checked_answer(problem, plan, "HiGHS", _is_exact(formulation, result.x))
    return incumbent.better_of(answer, result.mip_dual_bound, interrupted=False)


def lp_file(problem: Problem) -> str:
    """Return the model in the CPLEX LP format, for any other solver.

    Raises:
        InputError: If the problem is empty or too large, or has a feature that the model lacks.
    """
    if not problem.orders:
        raise InputError("there are no orders, so there is no model to write.")
    require_support("method: mip", problem.plan_features, SUPPORTS)
    _require_modest(problem)
    return formulate(problem, safe_horizon(problem)).model.as_lp()


def _require_modest(problem: Problem) -> None:
    """Refuse a model that would not fit. It has a variable for each pair on a machine."""
    users = Counter(
        option.machine for operation in problem.operations for option in operation.options
    )
    arcs = sum(count**2 for count in users.values())
    if arcs > _MOST_ARCS:
        raise InputError(
            f"method: mip cannot handle a plant this large ({arcs:,} choices; "
            f"the limit is {_MOST_ARCS:,}). Use auto or cp-sat."
        )


def _solve(formulation: MipFormulation, request: Request, known_objective: float) -> Any:
    """Solve on another thread, and return SciPy's result."""
    budget = request.budget
    if budget.iterations is None:
        limit = {"time_limit": budget.seconds_left}
    else:
        limit = {"node_limit": min(budget.iterations, _MOST_NODES)}
    results = []

    def solve() -> None:
        results.append(formulation.model.solve(mip_rel_gap=0, **limit))

    # HiGHS cannot be stopped from here, so on Ctrl-C its thread is left behind.
    solver = threading.Thread(target=solve, daemon=True)
    with c_output_to_stderr():  # HiGHS prints a line now and then, even when told to be silent.
        solver.start()
        while solver.is_alive():
            solver.join(_REPORT_SECONDS)
            request.report(budget.share_elapsed, known_objective)
    return results[0]


def _plan(formulation: MipFormulation, values: Floats) -> Plan:
    """Return the solver's plan, with its times rounded to ticks."""
    rows = []
    for number, own in enumerate(formulation.operations):
        choice = int(values[own.chosen].argmax())
        ticks = (round(values[column]) for column in (own.setup_start, own.start, own.end))
        rows.append(plan_row(formulation.problem, number, choice, *ticks))
    return Plan(rows)


def _is_exact(formulation: MipFormulation, values: Floats) -> bool:
    """Return whether rounding the solver's values cannot have broken any constraint.

    Times may lie between ticks. HiGHS also takes a value near 0 or 1 for a binary, and big-M
    magnifies that error.
    """
    errors = np.abs(values - np.round(values))
    times = [
        column
        for own in formulation.operations
        for column in (own.setup_start, own.start, own.handover, own.end)
    ]
    magnified = errors[formulation.model.whole_variables].max() * formulation.big_m
    return bool(max(errors[times].max(), magnified) < _HARMLESS_TICKS)
