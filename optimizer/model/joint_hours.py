"""Joint hours: when a machine is open and the crew that its work needs is there too."""

from optimizer.model.calendar import Calendar, Window
from optimizer.model.joint_calendar import JointCalendar, both_open
from optimizer.model.problem import Problem
from optimizer.model.working_time import WorkingTime


def joint_calendar(problem: Problem, machine: int, crew: str | None) -> Calendar | JointCalendar:
    """Return the calendar of a machine's work with a crew.

    Args:
        problem: The problem.
        machine: The machine's number.
        crew: The crew's folded name. With None, these are the machine's own hours.
    """
    calendar = problem.machines[machine].calendar
    return both_open(calendar, problem.crews[crew].calendar) if crew else calendar


def joint_hours(problem: Problem, machine: int, crew: str | None, scale: int = 1) -> WorkingTime:
    """Return the shared arithmetic on a `joint_calendar`, in `scale` parts of a tick."""
    return WorkingTime.of(joint_calendar(problem, machine, crew), scale)


def joint_windows(problem: Problem, machine: int, crew: str | None, horizon: float) -> list[Window]:
    """Return the open spans of a `joint_calendar` in ticks, as `Calendar.windows` does."""
    return joint_calendar(problem, machine, crew).windows(horizon)
