"""`--method mip`: the mixed-integer model on HiGHS."""

import threading
from collections import Counter
from typing import Any

from optimizer.errors import InputError
from optimizer.exact.horizon import safe_horizon
from optimizer.exact.incumbent import find_incumbent, plan_row
from optimizer.exact.mip_model import Formulation
from optimizer.methods import Outcome, Request
from optimizer.model.features import CLASSIC_SHOP, INSTANT_WORK, Feature, require_support
from optimizer.model.problem import Problem
from optimizer.plan import Plan

SUPPORTS = CLASSIC_SHOP - INSTANT_WORK - {Feature.SOFT_FIXED_STARTS}

_MOST_ARCS = 100_000
_INFEASIBLE = 2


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


def lp_file(problem: Problem) -> str:
    """Return the model in the LP format, for any other solver."""
    if not problem.orders:
        raise InputError("there are no orders, so there is no model to write.")
    require_support("method: mip", problem.plan_features, SUPPORTS)
    _require_modest(problem)
    return Formulation(problem, safe_horizon(problem, None, 0)).model.as_lp()


def run(request: Request) -> Outcome:
    """With iterations, each is one node of the search tree."""
    problem, budget = request.problem, request.budget
    _require_modest(problem)
    incumbent = find_incumbent(request)
    formulation = Formulation(problem, incumbent.horizon)
    limit = {"time_limit": budget.seconds_left}
    if budget.iterations is not None:
        limit = {"node_limit": min(budget.iterations, 2**31 - 1)}
    results: list[Any] = []
    # HiGHS cannot be stopped from here, so on Ctrl-C it is left behind.
    solver = threading.Thread(
        target=lambda: results.append(formulation.model.solve(mip_rel_gap=0, **limit)), daemon=True
    )
    try:
        if incumbent.outcome.interrupted:
            return incumbent.outcome
        solver.start()
        while solver.is_alive():
            solver.join(0.1)
            request.report(budget.share_elapsed, incumbent.objective)
    except KeyboardInterrupt:
        return incumbent.outcome._replace(interrupted=True)
    result = results[0]
    if result.status == _INFEASIBLE:
        incumbent.require_feasible()
    if result.x is None:
        return incumbent.outcome
    rows = []
    for number, own in enumerate(formulation.times):
        ticks = (round(result.x[each]) for each in (own.begin, own.start, own.end))
        rows.append(plan_row(problem, number, int(result.x[own.chosen].argmax()), ticks))
    return incumbent.better_of(request, Plan(rows), result.mip_dual_bound, False)
