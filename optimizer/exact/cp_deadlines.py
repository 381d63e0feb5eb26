"""The CP-SAT rules for starts that have a deadline: fixed starts, and a replan's latest starts.

In a replan these are soft. A start may then be as late as in the best plan known, and no later.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from optimizer.exact.cp_variables import CpFormulation, Variable
from optimizer.model.problem import Problem


class SoftDeadline(NamedTuple):
    """The tick by which an operation is to start, if it can."""

    number: int
    tick: int


def soft_deadlines(problem: Problem) -> Iterator[SoftDeadline]:
    """Yield the deadlines that a plan may miss as a last resort."""
    for number, operation in enumerate(problem.operations):
        if operation.fixed_start is not None and problem.pins_may_slip:
            yield SoftDeadline(number, operation.fixed_start)
        if operation.latest_start is not None:
            yield SoftDeadline(number, operation.latest_start)


def add_fixed_starts(formulation: CpFormulation) -> None:
    """An operation with a fixed start starts then. In a replan, it may be later."""
    problem = formulation.problem
    for operation, own in zip(problem.operations, formulation.operations, strict=True):
        if operation.fixed_start is None:
            continue
        if problem.pins_may_slip:
            formulation.model.add(own.start >= operation.fixed_start)
        else:
            formulation.model.add(own.start == operation.fixed_start)


def add_soft_deadlines(formulation: CpFormulation, known_starts: Mapping[int, int]) -> bool:
    """No soft deadline is missed by more than in a known plan.

    Args:
        formulation: The model.
        known_starts: The start tick of every operation, by number, in that plan.

    Returns:
        Whether any deadline gives way.
    """
    gives_way = False
    for number, tick in soft_deadlines(formulation.problem):
        latest = max(tick, known_starts[number])
        formulation.model.add(formulation.operations[number].start <= latest)
        gives_way = gives_way or latest > tick
    return gives_way


def ticks_missed(formulation: CpFormulation) -> Variable:
    """Return a number that is at least the sum of the ticks by which soft deadlines are missed."""
    misses = []
    for number, tick in soft_deadlines(formulation.problem):
        miss = formulation.new_number(formulation.horizon + abs(tick))
        formulation.model.add(miss >= formulation.operations[number].start - tick)
        misses.append(miss)
    return sum(misses)
