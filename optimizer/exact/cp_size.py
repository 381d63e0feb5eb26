"""How large a problem's CP-SAT model would be, so that one too large is never built."""

from collections import Counter

from optimizer.errors import InputError
from optimizer.exact.horizon import spans_of
from optimizer.model.joint_hours import joint_calendar
from optimizer.model.problem import Problem

_MOST_LITERALS = 400_000


def is_modest(problem: Problem, horizon: int) -> bool:
    """Return whether the model would fit, with this horizon in ticks."""
    return _literals(problem, horizon) <= _MOST_LITERALS


def require_modest(problem: Problem, horizon: int | None = None) -> None:
    """Raise InputError if the model would not fit. Windows count only once there is a horizon."""
    literals = _literals(problem, horizon)
    if literals > _MOST_LITERALS:
        raise InputError(
            f"method: this plant is too large for CP-SAT ({literals:,} choices; "
            f"the limit is {_MOST_LITERALS:,}). Use auto."
        )


def _literals(problem: Problem, horizon: int | None) -> int:
    """Count the choices of a window, and of which operation goes with or after which."""
    options = [option for operation in problem.operations for option in operation.options]
    literals = 0
    for number, users in Counter(option.machine for option in options).items():
        machine = problem.machines[number]
        if machine.setups or machine.batch_capacity is not None or problem.buffers:
            literals += users**2
    if horizon is not None:
        all_hours = (joint_calendar(problem, option.machine, option.crew) for option in options)
        for hours, users in Counter(all_hours).items():
            literals += users * len(spans_of(hours, horizon))
    return literals
