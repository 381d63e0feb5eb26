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


def run(request: Request) -> Outcome:
    """Return the best plan found within the request's budget, and a lower bound."""
    problem = request.problem
    flat = flatten_machine_rules(problem, first_horizon(problem, request.warm_start))
    bound = floor_bound(problem, flat)
    special = next((search for search in _SPECIAL_SEARCHES if search.applies(problem)), None)
    outcome = special.search(request, bound) if special else listing.search(request, flat, bound)
    plan = outcome.plan
    objective = _objective(problem, plan)
    # A search may be unable to express the warm start. In a replan, missing a fixed start by less
    # comes before the objective, so the search knows best.
    if request.warm_start and not problem.pins_may_slip:
        given = _objective(problem, request.warm_start)
        if given < objective and (own := _in_own_rows(problem, request.warm_start)):
            plan = own
            objective = given
    return outcome._replace(plan=plan if objective == math.inf else settle(problem, plan))


def replay_sequences(problem: Problem, plan: Plan) -> Plan:
    """Return a plan that keeps the given one's machines, batches and turns as far as it can."""
    replayed = listing.replay(problem, plan)
    return replayed if _objective(problem, replayed) == math.inf else settle(problem, replayed)


def _objective(problem: Problem, plan: Plan) -> float:
    """Return a plan's objective, which is infinite if it breaks a rule."""
    if problem.clock.ticks(max(row.end for row in plan)) >= FOREVER:
        return math.inf
    verdict = check(problem, plan)
    return verdict.objective if verdict.feasible else math.inf


def _in_own_rows(problem: Problem, plan: Plan) -> Plan | None:
    """Return a feasible plan with all its cells filled in, or None if it is not in whole ticks."""
    runs = PlanRuns(problem, plan).runs
    if any(run.setup_start % 1 or run.start % 1 for run in runs):
        return None
    return Plan(
        problem.plan_row(member.number, member.option, run.setup_start, run.start, run.end)
        for run in runs
        for member in run.members
    )
