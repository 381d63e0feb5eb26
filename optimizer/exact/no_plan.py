"""What to tell a planner once a solver has proved that there is no plan."""

from collections.abc import Callable, Sequence

from optimizer.errors import InfeasibleError
from optimizer.model.features import Feature
from optimizer.model.problem import Problem

_MOST_ORDERS_TRIED = 20
"""Narrowing a clash down takes a proof for each order, so it is done only for so many."""

_RULES = {
    Feature.MAX_WAITS: "every maximum wait",
    Feature.UNBROKEN_WORK: "work that may not pause in one piece",
    Feature.UNBROKEN_SETUPS: "setups in one piece",
    Feature.BUFFERS: "the buffers' limits",
    Feature.SETUP_CREWS: "the crews' sizes and hours",
    Feature.PROCESSING_CREWS: "the crews' sizes and hours",
    Feature.TOOLS: "the tools' counts",
}
"""The rules that can have a part in leaving a plant without any plan, by their features."""


def clashing_orders(problem: Problem, has_no_plan: Callable[[Problem], bool]) -> Problem | None:
    """Return a problem that has no plan, cut down to few of its orders, or None if it is too large.

    Args:
        problem: A problem that has no plan.
        has_no_plan: Says whether that is proved of the problem with some orders left out.
    """
    if len(problem.orders) > _MOST_ORDERS_TRIED:
        return None
    clash = problem
    for left_out in problem.orders:
        rest = clash.with_orders(order for order in clash.orders if order.name != left_out.name)
        if rest.orders and has_no_plan(rest):
            clash = rest
    return clash


def no_plan_error(problem: Problem, clash: Problem | None = None) -> InfeasibleError:
    """Return the error, which names the rules that may be the cause.

    Args:
        problem: The problem.
        clash: What `clashing_orders` has made of it, if that was tried.
    """
    rules = _rules_of(clash or problem)
    finding = f"keeps {_listed(rules)}" if rules else "fits"
    message = f"no plan {finding} within the working hours. This is proved."
    if clash is not None:
        names = [order.name for order in clash.orders]
        if len(names) == 1:
            message += f" Order {names[0]} has none even with the plant to itself."
        else:
            message += f" Orders {_listed(names)} have none even with the plant to themselves."
    return InfeasibleError(message)


def _rules_of(problem: Problem) -> list[str]:
    features = problem.features
    rules = []
    if Feature.FIXED_STARTS in features and not problem.pins_may_slip:
        rules.append("every fixed start")
    rules += [words for feature, words in _RULES.items() if feature in features]
    options = (option for operation in problem.operations for option in operation.options)
    if any(option.max_time is not None for option in options):
        rules.append("every longest stay in a batch")
    return list(dict.fromkeys(rules))


def _listed(words: Sequence[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last
