"""Optima that CP-SAT proves, and the methods' own answers before `solve` looks at them."""

from optimizer.budget import Budget
from optimizer.exact import cp_sat
from optimizer.exact.incumbent import as_incumbent
from optimizer.methods import Outcome, Request, find_method
from shoptwin import Plan, check, solve


def request_for(plant, method="auto", iterations=1000, parameters=None):
    """Return a repeatable request on one thread."""
    budget = Budget(iterations=iterations)
    return Request(plant, budget, 1, 0, None, lambda *_: None, method, parameters or {})


def raw_bound(plant, method, iterations=0):
    """Return the lower bound as the method gives it."""
    return find_method(method).run(request_for(plant, method, iterations)).lower_bound


def proved_optimum(plant):
    result = solve(plant, method="cp-sat", iterations=5_000_000, threads=1)
    assert result.status == "optimal"
    return result.objective


def unaided(plant, iterations=5_000_000):
    """Return CP-SAT's outcome when it has no plan to start from."""
    nothing = as_incumbent(plant, Outcome(Plan(), 0))
    return cp_sat.search(request_for(plant, "cp-sat", iterations), nothing)


def unaided_optimum(plant):
    """Return the optimum that CP-SAT proves by itself, after checking its plan."""
    outcome = unaided(plant)
    verdict = check(plant, outcome.plan)
    assert verdict.feasible
    assert outcome.lower_bound == verdict.objective
    return verdict.objective
