"""The features of a plant that a published method may have no answer to."""

from collections.abc import Callable, Collection, Iterable

from optimizer.errors import InputError
from optimizer.model.problem import Problem
from optimizer.search.order_list.annealing import stage_ranks

Feature = Callable[[Problem], str | None]
"""Returns the feature's name if the plant has it."""


def refuse(method: str, problem: Problem, features: Iterable[Feature]) -> None:
    found = [name for feature in features if (name := feature(problem))]
    if found:
        raise InputError(f"method: {method} cannot handle {'; '.join(found)}. Use auto.")


def objective_beyond(measures: Collection[str]) -> Feature:
    def feature(problem: Problem) -> str | None:
        others = [name for name in problem.objective.weights if name not in measures]
        if not others:
            return None
        return f"{' and '.join(others)} in the objective (try --objective makespan)"

    return feature


def fixed_starts(problem: Problem) -> str | None:
    fixed = any(each.fixed_start is not None for each in problem.operations)
    return "fixed starts" if fixed else None


def fed_fixed_starts(problem: Problem) -> str | None:
    pairs = zip(problem.operations, problem.predecessors, strict=True)
    fed = any(each.fixed_start is not None and before for each, before in pairs)
    return "fixed starts that have predecessors" if fed else None


def waiting_orders(problem: Problem) -> str | None:
    return "precedence between orders" if any(order.after for order in problem.orders) else None


def returning_work(problem: Problem) -> str | None:
    ranks = stage_ranks(problem, by_name=True)
    returns = ranks is None or any(
        ranks[own[position]] == ranks[number]
        for own in problem.operations_of.values()
        for number in own
        for position in problem.operations[number].after
    )
    return "work that returns to a stage" if returns else None


def branching_orders(problem: Problem) -> str | None:
    chains = all(
        each.after == (index - 1,) * bool(index)
        for order in problem.orders
        for index, each in enumerate(order.operations)
    )
    return None if chains else "orders whose steps branch or join"


def skipped_stages(problem: Problem) -> str | None:
    ranks = stage_ranks(problem, by_name=True)
    if ranks is None:
        return None
    routes = {frozenset(ranks[own.start : own.stop]) for own in problem.operations_of.values()}
    return "skipped stages" if len(routes) > 1 else None


LINE = (returning_work, branching_orders, fixed_starts)
