"""Why work does not fit into its machine's working hours, in words that name the cause."""

from optimizer.errors import InfeasibleError
from optimizer.model.clock import FOREVER
from optimizer.model.entities import Operation, Option
from optimizer.model.joint_hours import joint_hours
from optimizer.model.problem import Problem
from optimizer.model.working_time import NEVER, WorkingTime
from optimizer.plan import Plan

_IMPLAUSIBLE_SECONDS = 366 * 86400
"""One operation that takes longer than this more likely has a wrong figure than too few shifts."""


def require_working_hours(problem: Problem, plan: Plan) -> None:
    """Raise InfeasibleError if a method had to put work beyond the end of a calendar."""
    never = problem.clock.time(FOREVER)
    overrun = [row for row in plan if row.end >= never]
    if not overrun:
        return
    ways = []
    for row in overrun:
        operation = problem.operations[problem.operation_number(*row.key)]
        ways.append(
            (operation, operation.option_as_run(problem.machine_number(row.machine), row.crew))
        )
    # One operation that never ends takes all behind it along, so the culprit may be any of them.
    culprit, option = ways[0]
    advice = _general_advice(problem, option)
    for operation, its_option in ways:
        if cause := own_cause(problem, operation, its_option):
            culprit = operation
            option = its_option
            advice = cause
            break
    workers = problem.machines[option.machine].name
    if option.crew:
        workers += f" and the crew {problem.crews[option.crew].name}"
    raise InfeasibleError(
        f"{culprit.label} does not fit into the working hours of {workers}. {advice}"
    )


def _general_advice(problem: Problem, option: Option) -> str:
    """Return what to try for an option that does not fit, with each rule that may be the cause."""
    clock = problem.clock
    machine = problem.machines[option.machine]
    advice = ["Add shifts."]
    if not problem.setups_pause:
        advice = ["Add shifts, or make one long enough for its setup."]
    if not option.pauses:
        advice.append(f"Its {clock.time(option.time):g} {clock.unit} of work may not pause.")
    elif option.max_time is not None:
        advice.append(
            f"Its max_time is {clock.time(option.max_time):g} {clock.unit}, with any pause."
        )
    if any(rules.has_crew for rules in machine.setups):
        advice.append("Its setup may have to wait for the hours of its crew.")
    return " ".join(advice)


def own_cause(problem: Problem, operation: Operation, option: Option) -> str | None:
    """Return why an operation would not fit even with its machine to itself, or None."""
    clock = problem.clock
    hours = joint_hours(problem, option.machine, option.crew)
    calendar = hours.calendar
    years = round(clock.time(calendar.last_tick) * clock.unit_seconds / _IMPLAUSIBLE_SECONDS)
    if operation.release and _is_beyond(hours, hours.next_open(operation.release)):
        release = clock.describe(clock.time(operation.release))
        if calendar.repeats:
            return (
                f"Its release is at {release}, more than {years} years from the start. "
                "Check the order's release, and any hold on this step."
            )
        return f"Its release is at {release}, after the last shift. Check it, or add shifts."
    seconds = clock.time(option.time) * clock.unit_seconds
    if seconds > _IMPLAUSIBLE_SECONDS and _is_beyond(hours, hours.finish(0, option.time)):
        order = problem.find_order(operation.order)
        quantity = f" for a quantity of {order.quantity:,.15g}" if order else ""
        return (
            f"It takes {seconds / 3600:,.0f} hours{quantity}. "
            "Check the order's quantity, and the step's time."
        )
    return None


def _is_beyond(hours: WorkingTime, tick: int) -> bool:
    return tick >= NEVER or (hours.calendar.repeats and tick >= hours.calendar.last_tick)
