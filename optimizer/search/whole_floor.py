"""The default method for plants with crews, tools, buffers, batches, maximum waits or costs."""

import math

from optimizer.checker import check
from optimizer.compiled.flattening import flatten_machine_rules
from optimizer.methods import Outcome, Request
from optimizer.model.clock import FOREVER
from optimizer.model.plan_runs import PlanRuns
from optimizer.model.problem import Problem
from optimizer.plan import Plan
from optimizer.search.batch_shop import search as batch_shop
from optimizer.search.crew_shop import search as crew_shop
from optimizer.search.floor_bounds import floor_bound
from optimizer.search.listing import search as listing
from optimizer.search.rigid_line import search as rigid_line
from optimizer.search.sequencing import first_horizon
from optimizer.settling import settle

_SPECIAL_SEARCHES = (rigid_line, crew_shop, batch_shop)
"""Each is far faster on the plants that it `applies` to. The search on listings takes the rest."""
_INFEASIBLE = (math.inf, math.inf)


def run(request: Request) -> Outcome:
    """Return the best plan found within the request's budget, and a lower bound."""
    problem = request.problem
    flat = flatten_machine_rules(problem, first_horizon(problem, request.warm_start))
    bound = floor_bound(problem, flat)
    special = next((search for search in _SPECIAL_SEARCHES if search.applies(problem)), None)
    outcome = special.search(request, bound) if special else listing.search(request, flat, bound)
    plans = [outcome.plan]
    # A search may be unable to express the warm start exactly.
    if request.warm_start and (given := _in_own_rows(problem, request.warm_start)):
        plans.append(given)
    score, plan = min(((_score(problem, plan), plan) for plan in plans), key=lambda pair: pair[0])
    return outcome._replace(plan=plan if score == _INFEASIBLE else settle(problem, plan))


def replay_sequences(problem: Problem, plan: Plan) -> Plan:
    """Return a plan that keeps the given one's machines, batches and turns as far as it can."""
    given = _in_own_rows(problem, plan)
    if given and _score(problem, given) != _INFEASIBLE:
        return settle(problem, given)
    replayed = listing.replay(problem, plan)
    return replayed if _score(problem, replayed) == _INFEASIBLE else settle(problem, replayed)


def _score(problem: Problem, plan: Plan) -> tuple[float, float]:
    """Return the ticks by which a replan misses fixed and latest starts, and the objective."""
    if problem.clock.ticks(max(row.end for row in plan)) >= FOREVER:
        return _INFEASIBLE
    verdict = check(problem, plan)
    if not verdict.feasible:
        return _INFEASIBLE
    slip = 0
    for row in plan if problem.pins_may_slip else ():
        operation = problem.operations[problem.operation_number(*row.key)]
        for deadline in (operation.fixed_start, operation.latest_start):
            if deadline is not None:
                slip += max(0, problem.clock.ticks_up(row.start) - deadline)
    return slip, verdict.objective


def _in_own_rows(problem: Problem, plan: Plan) -> Plan | None:
    """Return a plan's rows for the problem's operations, with all their cells filled in.

    Return None if it lacks an operation, or is not in whole ticks.
    """
    read = PlanRuns(problem, plan)
    is_whole = len(read.run_of) == len(problem.operations)
    if not is_whole or any(run.setup_start % 1 or run.start % 1 for run in read.runs):
        return None
    return Plan(
        problem.plan_row(member.number, member.option, run.setup_start, run.start, run.end)
        for run in read.runs
        for member in run.members
    )
