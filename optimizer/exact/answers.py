"""From a solver's values to a plan that has passed the checker."""

import warnings
from typing import NamedTuple

from optimizer.checker import check
from optimizer.model.problem import Problem
from optimizer.plan import Plan, PlanRow
from optimizer.search.auto import needs_whole_floor, replay_sequences
from optimizer.settling import settle

_MOST_VIOLATIONS_SHOWN = 10


class Answer(NamedTuple):
    """A feasible plan, and its objective by the checker."""

    plan: Plan
    objective: float


def checked_answer(problem: Problem, plan: Plan, solver: str, is_exact: bool) -> Answer | None:
    """Check a solver's own plan, and return it or the same sequences retimed.

    A solver leaves work wherever it costs nothing, and the timing rule closes those gaps. The
    retimed plan is kept only if it is feasible and no worse.

    Args:
        problem: The problem.
        plan: The plan as the solver gave it.
        solver: The solver's name, for a message.
        is_exact: Whether the plan satisfies the solver's model without any rounding.

    Returns:
        None, with a RuntimeWarning, if rounding broke a rule and retiming does not mend it.

    Raises:
        RuntimeError: If an exact plan breaks a rule. The model then lacks that rule.
    """
    own = check(problem, plan)
    violations = "\n".join(map(str, own.violations[:_MOST_VIOLATIONS_SHOWN]))
    if is_exact and not own.feasible:
        raise RuntimeError(
            f"{solver} made a plan that breaks the rules, which is a bug:\n{violations}"
        )
    retime = settle if needs_whole_floor(problem) else replay_sequences
    retimed_plan = retime(problem, plan)
    retimed = check(problem, retimed_plan)
    if retimed.feasible and (not own.feasible or retimed.objective <= own.objective):
        return Answer(retimed_plan, retimed.objective)
    if own.feasible:
        return Answer(plan, own.objective)
    warnings.warn(
        f"{solver}'s plan keeps the rules only to within its rounding, so it is not used. "
        f"Try cp-sat, which does not round.\n{violations}",
        RuntimeWarning,
        stacklevel=2,
    )
    return None


def plan_row(
    problem: Problem, number: int, choice: int, setup_start: int, start: int, end: int
) -> PlanRow:
    """Return an operation's row, from the place of its chosen option and its times in ticks."""
    option = problem.operations[number].options[choice]
    return problem.plan_row(number, option, setup_start, start, end)
