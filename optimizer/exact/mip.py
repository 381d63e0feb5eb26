"""`--method mip`: the mixed-integer model on HiGHS."""

import threading
from collections import Counter
from typing import Any

from optimizer.errors import InputError
from optimizer.exact.horizon import safe_horizon
from optimizer.exact.incumbent import find_incumbent, plan_row
from optimizer.exact.mip_model import Formulation
from optimizer.methods import Outcome, Request
from optimizer.model.problem import Problem
from optimizer.plan import Plan

_MOST_ARCS = 100_000
_INFEASIBLE = 2


def _refuse_unfit(problem: Problem) -> None:
    options = [option for operation in problem.operations for option in operation.options]
    has_stops = not all(problem.machines[each.machine].calendar.always_open for each in options)
    hands_over_at_once = any(not each.handover for each in options)
    has_pins = any(each.fixed_start is not None for each in problem.operations)
    arcs = sum(count**2 for count in Counter(option.machine for option in options).values())
    obstacles = {
        "operations of zero length": any(not option.time for option in options),
        "successors that start with their feeder, where machines have stops": has_stops
        and hands_over_at_once,
        "fixed starts in a replan": problem.pins_may_slip and has_pins,
        f"a plant this large ({arcs:,} choices; the limit is {_MOST_ARCS:,})": arcs > _MOST_ARCS,
    }
    if found := [name for name, present in obstacles.items() if present]:
        raise InputError(f"method: mip cannot handle {'; '.join(found)}. Use auto or cp-sat.")


def lp_file(problem: Problem) -> str:
    """Return the model in the LP format, for any other solver."""
    if not problem.orders:
        raise InputError("there are no orders, so there is no model to write.")
    _refuse_unfit(problem)
    return Formulation(problem, safe_horizon(problem, None, 0)).model.as_lp()


def run(request: Request) -> Outcome:
    """With iterations, each is one node of the search tree."""
    problem, budget = request.problem, request.budget
    _refuse_unfit(problem)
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
