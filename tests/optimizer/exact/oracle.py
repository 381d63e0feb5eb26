"""Optima that CP-SAT proves, and the methods' own answers before `solve` looks at them."""

from optimizer.budget import Budget
from optimizer.methods import Request, find_method
from shoptwin import solve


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
