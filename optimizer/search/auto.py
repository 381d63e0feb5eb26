"""The default method. It hands a plant to the search that suits its features."""

from optimizer.methods import Outcome, Request
from optimizer.model.features import REPLAN_PRICES, WHOLE_FLOOR, require_support
from optimizer.model.problem import Problem
from optimizer.plan import Plan
from optimizer.search import sequencing

SUPPORTS = WHOLE_FLOOR | REPLAN_PRICES


def needs_whole_floor(problem: Problem) -> bool:
    """Return whether the machines' sequences alone are not enough to plan a problem."""
    return not problem.plan_features <= sequencing.SUPPORTS


def run(request: Request) -> Outcome:
    """Return the best plan found within the request's budget, and a lower bound."""
    if not needs_whole_floor(request.problem):
        return sequencing.run(request)
    # Other plants need not wait for these modules to load.
    from optimizer.search import whole_floor

    return whole_floor.run(request)


def replay_sequences(problem: Problem, plan: Plan, optimal_idle_time: bool = False) -> Plan:
    """Return a plan for the problem that keeps the given one's machines and sequences.

    Where waiting pays, each order keeps its completion, or with `optimal_idle_time` gets the best.
    Sequences that are out of date may no longer allow every maximum wait to be kept.
    """
    if not problem.orders or not needs_whole_floor(problem):
        return sequencing.replay_sequences(problem, plan, optimal_idle_time)
    require_support("the timing rule", problem.plan_features, SUPPORTS)
    from optimizer.search import whole_floor

    return whole_floor.replay_sequences(problem, plan)
