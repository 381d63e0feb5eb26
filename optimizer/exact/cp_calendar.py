"""The CP-SAT rule that an operation's times follow from its start and its working hours.

Work counts only in open time. So each instant is tied to the open time before it, by a literal
for each window that it could lie in. In open time, setup and processing are plain sums.
Work with a crew runs in the hours that the crew shares with the machine.
"""

from collections.abc import Sequence

from ortools.sat.python import cp_model

from optimizer.exact.cp_variables import CpFormulation, Variable
from optimizer.exact.cp_windows import Window, windows_to_choose
from optimizer.exact.horizon import Hours
from optimizer.model.entities import Operation
from optimizer.model.joint_hours import joint_calendar
from optimizer.model.problem import Problem


def add_working_hours(formulation: CpFormulation, number: int) -> None:
    """The handover and the processing each take their length in open time.

    So does the setup, right before the start, unless it is timed apart.
    """
    literals_by_hours: dict[Hours, list[Variable]] = {}
    for assignment in formulation.assignments_of[number]:
        option = assignment.option
        hours = joint_calendar(formulation.problem, option.machine, option.crew)
        literals_by_hours.setdefault(hours, []).append(assignment.chosen)
    for hours, literals in literals_by_hours.items():
        applies = formulation.new_literal()
        formulation.model.add(applies == sum(literals))
        timing = _TimingInHours(formulation, number, hours, applies)
        if hours.always_open:
            timing.add_without_stops()
        else:
            timing.add_across_stops()


def setup_is_timed_apart(problem: Problem, operation: Operation) -> bool:
    """Return whether its setup may have hours of its own, or may do well to be early.

    Any other setup is best done at the last moment, when it is in nobody's way.
    """
    for option in operation.options:
        machine = problem.machines[option.machine]
        if (
            machine.setups
            and joint_calendar(problem, option.machine, option.crew) != machine.calendar
        ):
            return True
        if any(rules.has_crew for rules in machine.setups):
            return True
    return _setup_can_make_room(problem, operation)


def _setup_can_make_room(problem: Problem, operation: Operation) -> bool:
    """Return whether its setup may take the order on, and so free a place or a blocked machine."""
    if not problem.buffers:
        return False
    machines = (problem.machines[option.machine] for option in operation.options)
    layers = (layer for machine in machines for rules in machine.setups for layer in rules.layers)
    return any(
        setup.time and not setup.anticipatory for layer in layers for setup in layer.values()
    )


def locate(
    formulation: CpFormulation,
    hours: Hours,
    instant: Variable,
    worked: Variable,
    condition: Variable,
) -> list[tuple[Variable, Window]]:
    """If the condition holds, the instant is open and has `worked` open time before it.

    Returns:
        Each window of the hours, after a literal that holds if the instant is placed in it.
    """
    model = formulation.model
    windows = windows_to_choose(formulation, hours)
    choices = [(formulation.new_literal(), window) for window in windows]
    model.add(cp_model.LinearExpr.sum([inside for inside, _ in choices]) == condition)
    for inside, window in choices:
        since_opening = instant - window.opens
        model.add_linear_constraint(since_opening, 0, window.length - 1).only_enforce_if(inside)
        model.add(since_opening == worked - window.worked).only_enforce_if(inside)
    return choices


class _TimingInHours:
    """One operation's constraints in one set of hours. They hold if the literal `applies` does."""

    def __init__(
        self, formulation: CpFormulation, number: int, hours: Hours, applies: Variable
    ) -> None:
        operation = formulation.problem.operations[number]
        options = operation.options
        self._formulation = formulation
        self._model = formulation.model
        self._own = formulation.operations[number]
        self._hours = hours
        self._applies = applies
        self._with_setup = not setup_is_timed_apart(formulation.problem, operation)
        self._times = [option.time for option in options]
        self._handovers = [option.handover for option in options]
        self._time = formulation.of_chosen_option(number, self._times) + self._own.overstay
        self._handover = formulation.of_chosen_option(number, self._handovers) + self._own.overstay
        self._lag = formulation.of_chosen_option(number, [option.lag for option in options])

    def add_without_stops(self) -> None:
        own = self._own
        if self._with_setup:
            self._require(own.setup_start == own.start - own.setup)
        self._require(own.end == own.start + self._time)
        self._require(own.ready == own.start + self._handover + self._lag)

    def add_across_stops(self) -> None:
        own = self._own
        worked = self._formulation.new_number(self._formulation.horizon)
        self._locate(own.start, worked, self._applies)
        if self._with_setup:
            self._locate(own.setup_start, worked - own.setup, self._applies)
            if not self._formulation.problem.setups_pause:
                self._require(own.setup_start == own.start - own.setup)
        self._locate_end(own.end, worked, self._time, self._times)
        if self._handovers == self._times:
            self._require(own.ready == own.end + self._lag)
        else:
            self._locate_end(own.ready - self._lag, worked, self._handover, self._handovers)

    def _require(self, equation: Variable) -> None:
        self._model.add(equation).only_enforce_if(self._applies)

    def _locate_end(
        self, end: Variable, worked: Variable, work: Variable, possible_work: Sequence[int]
    ) -> None:
        """Work from `worked` on ends just after its last open tick, or at its start if it is 0."""
        has_work = self._applies
        if 0 in possible_work:
            has_work = self._formulation.new_literal()
            has_none = self._formulation.new_literal()
            self._model.add(has_work + has_none == self._applies)
            self._model.add(work >= 1).only_enforce_if(has_work)
            self._model.add(work == 0).only_enforce_if(has_none)
            self._model.add(end == self._own.start).only_enforce_if(has_none)
        self._locate(end - 1, worked + work - 1, has_work)

    def _locate(self, instant: Variable, worked: Variable, condition: Variable) -> None:
        locate(self._formulation, self._hours, instant, worked, condition)
