"""The CP-SAT variables of each operation, tied together through its machine's calendar."""

from typing import Any

from ortools.sat.python import cp_model

from optimizer.exact.horizon import Windows, longest_setup
from optimizer.model.calendar import Calendar
from optimizer.model.entities import Operation
from optimizer.model.problem import Problem

Variable = Any


class OperationVariables:
    """`chosen` has a literal for each option. The machine is taken from `begin` to `end`.

    `begin` is the latest start of a `setup`, which `waits` for the order if that literal holds.
    Successors may start at `ready`. `rank` orders operations of zero length at one instant.
    """

    def __init__(
        self,
        model: cp_model.CpModel,
        problem: Problem,
        operation: Operation,
        windows: dict[Calendar, Windows],
        horizon: int,
    ) -> None:
        self._model, self._horizon = model, horizon
        options = operation.options
        self.chosen = [model.new_bool_var("") for _ in options]
        model.add_exactly_one(self.chosen)
        self.begin, self.start, self.end = self._time(), self._time(), self._time()
        self.ready = model.new_int_var(0, horizon + max(option.lag for option in options), "")
        self.setup = model.new_int_var(
            0, max(longest_setup(problem.machines[o.machine]) for o in options), ""
        )
        self.waits = model.new_bool_var("")
        self.rank = model.new_int_var(0, len(problem.operations), "")
        model.add(self.end >= self.start + self._by_option([option.time for option in options]))
        model.add(self.begin <= self.start - self.setup)

        calendars = [problem.machines[option.machine].calendar for option in options]
        for calendar in dict.fromkeys(calendars):
            literals = [
                each for each, own in zip(self.chosen, calendars, strict=True) if own == calendar
            ]
            active = model.new_bool_var("")
            model.add(active == sum(literals))
            hours = None if calendar.always_open else windows[calendar]
            self._tie(operation, hours, active, problem.setups_pause)

    def _time(self) -> Variable:
        return self._model.new_int_var(0, self._horizon, "")

    def _by_option(self, values: list[int]) -> Variable:
        if len(set(values)) == 1:
            return values[0]
        variable = self._model.new_int_var_from_domain(cp_model.Domain.from_values(values), "")
        self._model.add(variable == cp_model.LinearExpr.weighted_sum(self.chosen, values))
        return variable

    def _tie(
        self, operation: Operation, windows: Windows | None, active: Variable, setups_pause: bool
    ) -> None:
        model, options = self._model, operation.options
        times, handovers = [each.time for each in options], [each.handover for each in options]
        time, handover = self._by_option(times), self._by_option(handovers)
        lag = self._by_option([each.lag for each in options])
        if windows is None:
            model.add(self.begin == self.start - self.setup).only_enforce_if(active)
            model.add(self.end == self.start + time).only_enforce_if(active)
            model.add(self.ready == self.start + handover + lag).only_enforce_if(active)
            return
        worked = self._time()
        self._locate(self.start, worked, windows, active)
        self._locate(self.begin, worked - self.setup, windows, active)
        if not setups_pause:
            model.add(self.begin == self.start - self.setup).only_enforce_if(active)
        self._locate_end(self.end, worked, time, times, windows, active)
        if handovers == times:
            model.add(self.ready == self.end + lag).only_enforce_if(active)
        else:
            self._locate_end(self.ready - lag, worked, handover, handovers, windows, active)

    def _locate_end(
        self,
        end: Variable,
        worked: Variable,
        work: Variable,
        amounts: list[int],
        windows: Windows,
        active: Variable,
    ) -> None:
        """Work ends just after its last open tick, or at its start if it has none."""
        model, some = self._model, active
        if 0 in amounts:
            some, none = model.new_bool_var(""), model.new_bool_var("")
            model.add(some + none == active)
            model.add(work >= 1).only_enforce_if(some)
            model.add(work == 0).only_enforce_if(none)
            model.add(end == self.start).only_enforce_if(none)
        self._locate(end - 1, worked + work - 1, windows, some)

    def _locate(
        self, instant: Variable, worked: Variable, windows: Windows, active: Variable
    ) -> None:
        """If `active`, the instant is open and has `worked` open time before it."""
        model = self._model
        inside = [model.new_bool_var("") for _ in windows]
        model.add(cp_model.LinearExpr.sum(inside) == active)
        for literal, (opens, closes, before) in zip(inside, windows, strict=True):
            model.add_linear_constraint(instant, opens, closes - 1).only_enforce_if(literal)
            model.add(instant - opens == worked - before).only_enforce_if(literal)
