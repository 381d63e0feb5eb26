"""The CP-SAT rule for setups that are timed apart from their operations.

A setup with a crew runs in the hours that the crew shares with the machine, and may be done early,
while the crew has time. `cp_calendar.setup_is_timed_apart` says which operations this concerns.
"""

from optimizer.exact.cp_calendar import locate, setup_is_timed_apart
from optimizer.exact.cp_variables import CpFormulation, SetupWork, Variable
from optimizer.exact.cp_windows import windows_to_choose
from optimizer.exact.horizon import Hours
from optimizer.model.joint_hours import joint_calendar


def add_setup_times(formulation: CpFormulation, number: int) -> None:
    """A setup takes its length in its own open time, and is over by its operation's start."""
    problem = formulation.problem
    if not setup_is_timed_apart(problem, problem.operations[number]):
        return
    model = formulation.model
    own = formulation.operations[number]
    work = SetupWork(own.setup_start, formulation.new_number(formulation.horizon))
    formulation.setup_work[number] = work
    model.add(work.ends <= own.start)

    has_setup = formulation.new_literal()
    model.add(own.setup >= 1).only_enforce_if(has_setup)
    model.add(own.setup == 0).only_enforce_if(~has_setup)
    model.add(own.setup_start == own.start).only_enforce_if(~has_setup)

    literals_by_hours: dict[Hours, list[Variable]] = {}
    for changeover in formulation.changeovers[number]:
        if changeover.setup.time:
            hours = joint_calendar(problem, changeover.later.option.machine, changeover.setup.crew)
            literals_by_hours.setdefault(hours, []).append(changeover.follows)
    for hours, literals in literals_by_hours.items():
        _take_open_time(formulation, number, hours, formulation.one_of(literals))
    if not problem.setups_pause:
        _keep_unbroken(formulation, number, has_setup)


def _take_open_time(
    formulation: CpFormulation, number: int, hours: Hours, applies: Variable
) -> None:
    """If the literal holds, the setup takes the first open ticks from its `setup_start` on."""
    model = formulation.model
    own = formulation.operations[number]
    work = formulation.setup_work[number]
    if hours.always_open:
        model.add(work.ends == own.setup_start + own.setup).only_enforce_if(applies)
        return
    worked = formulation.new_number(formulation.horizon)
    locate(formulation, hours, work.begins, worked, applies)
    locate(formulation, hours, work.ends - 1, worked + own.setup - 1, applies)


def _keep_unbroken(formulation: CpFormulation, number: int, has_setup: Variable) -> None:
    """The setup does not pause, and the machine stays open from then through the start."""
    model = formulation.model
    own = formulation.operations[number]
    work = formulation.setup_work[number]
    model.add(work.ends == work.begins + own.setup)
    for assignment in formulation.assignments_of[number]:
        machine = formulation.problem.machines[assignment.option.machine]
        if machine.calendar.always_open or not machine.setups:
            continue
        in_a_window = []
        for window in windows_to_choose(formulation, machine.calendar):
            inside = formulation.new_literal()
            model.add(own.setup_start >= window.opens).only_enforce_if(inside)
            model.add(own.start < window.opens + window.length).only_enforce_if(inside)
            in_a_window.append(inside)
        model.add_bool_or([~assignment.leads, ~has_setup, *in_a_window])
