"""The CP-SAT rule that an operation's times follow from its start and its machine's calendar.

Work counts only in open time. So each instant is tied to the open time before it, by a literal
for each window that it could lie in. In open time, setup and processing are plain sums.
"""

from collections.abc import Sequence

from ortools.sat.python import cp_model

from optimizer.exact.cp_variables import CpFormulation, Variable
from optimizer.model.calendar import Calendar


def add_working_hours(formulation: CpFormulation, number: int) -> None:
    """The setup, the handover and the processing each take their length in open time."""
    problem = formulation.problem
    literals_by_calendar: dict[Calendar, list[Variable]] = {}
    options = problem.operations[number].options
    for option, chosen in zip(options, formulation.operations[number].chosen, strict=True):
        calendar = problem.machines[option.machine].calendar
        literals_by_calendar.setdefault(calendar, []).append(chosen)
    for calendar, literals in literals_by_calendar.items():
        applies = formulation.new_literal()
        formulation.model.add(applies == sum(literals))
        timing = _TimingInCalendar(formulation, number, calendar, applies)
        if calendar.always_open:
            timing.add_without_stops()
        else:
            timing.add_across_stops()


class _TimingInCalendar:
    """One operation's constraints under one calendar. They hold if the literal `applies` does."""

    def __init__(
        self, formulation: CpFormulation, number: int, calendar: Calendar, applies: Variable
    ) -> None:
        options = formulation.problem.operations[number].options
        self._formulation = formulation
        self._model = formulation.model
        self._own = formulation.operations[number]
        self._spans = formulation.spans[calendar]
        self._applies = applies
        self._times = [option.time for option in options]
        self._handovers = [option.handover for option in options]
        self._time = formulation.of_chosen_option(number, self._times)
        self._handover = formulation.of_chosen_option(number, self._handovers)
        self._lag = formulation.of_chosen_option(number, [option.lag for option in options])

    def add_without_stops(self) -> None:
        own = self._own
        self._require(own.setup_start == own.start - own.setup)
        self._require(own.end == own.start + self._time)
        self._require(own.ready == own.start + self._handover + self._lag)

    def add_across_stops(self) -> None:
        own = self._own
        worked = self._formulation.new_number(self._formulation.horizon)
        self._locate(own.start, worked, self._applies)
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
        """If the condition holds, the instant is open and has `worked` open time before it."""
        model = self._model
        literals = [self._formulation.new_literal() for _ in self._spans]
        model.add(cp_model.LinearExpr.sum(literals) == condition)
        for inside, span in zip(literals, self._spans, strict=True):
            model.add_linear_constraint(instant, span.opens, span.closes - 1).only_enforce_if(
                inside
            )
            model.add(instant - span.opens == worked - span.worked).only_enforce_if(inside)
