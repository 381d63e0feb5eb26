"""One mixed-integer model that covers the five papers' formulations.

As in all of them, `x` assigns an operation to a machine and `y` makes one the direct successor of
another there. Downtime follows Lunardi's idea of a binary for each stretch of the calendar.
Times are ticks, and names count operations and machines from 0 in the plant's order.
"""

import math
from itertools import permutations
from typing import NamedTuple

from optimizer.exact.horizon import longest_setup, windows_by_calendar
from optimizer.exact.linear import LinearModel, Terms
from optimizer.model.calendar import Calendar
from optimizer.model.entities import Order
from optimizer.model.problem import Problem


class Times(NamedTuple):
    """An operation's variables. `begin` is the latest start of its setup."""

    chosen: list[int]
    begin: int
    start: int
    handover: int
    end: int


class Formulation:
    def __init__(self, problem: Problem, horizon: int) -> None:
        self.model, self._problem, self._horizon = LinearModel(), problem, horizon
        lag = max(option.lag for operation in problem.operations for option in operation.options)
        self._big = horizon + lag + max(map(longest_setup, problem.machines)) + 1
        self._windows = windows_by_calendar(problem, horizon)
        self.times = [self._declare(number) for number in range(len(problem.operations))]
        self._setups: list[Terms] = [[] for _ in self.times]
        self._waits: list[list[int]] = [[] for _ in self.times]
        for machine in range(len(problem.machines)):
            self._sequence(machine)
        for number in range(len(self.times)):
            self._time(number)
            self._precede(number)
        makespan = self.model.variable("makespan", math.floor(problem.earliest_makespan))
        worst = self.model.variable("max_tardiness")
        weights, unit = problem.objective, problem.clock.time(1)
        self.model.objective += [
            (weights.makespan * unit, makespan),
            (weights.max_tardiness * unit, worst),
        ]
        self.model.objective += [
            (weights.total_setup * unit * time, arc)
            for terms in self._setups
            for time, arc in terms
        ]
        for index, order in enumerate(problem.orders):
            self._cost(index, order, makespan, worst)

    def _declare(self, number: int) -> Times:
        operation, model = self._problem.operations[number], self.model
        chosen = [model.binary(f"x_{number}_{option.machine}") for option in operation.options]
        model.require(((1, each) for each in chosen), "=", 1)
        return Times(
            chosen,
            *(model.variable(f"{name}_{number}", 0, self._horizon) for name in Times._fields[1:]),
        )

    def _sequence(self, index: int) -> None:
        problem, model, machine = self._problem, self.model, self._problem.machines[index]
        users = {
            number: (option, chosen)
            for number, operation in enumerate(problem.operations)
            for option, chosen in zip(operation.options, self.times[number].chosen, strict=True)
            if option.machine == index
        }
        into: dict[int, Terms] = {number: [] for number in users}
        out_of: dict[int | None, Terms] = {number: [] for number in (None, *users)}
        for earlier, later in (*((None, each) for each in users), *permutations(users, 2)):
            arc = model.binary(f"y_{index}_{'first' if earlier is None else earlier}_{later}")
            setup_attributes = None if earlier is None else users[earlier][0].setup_attributes
            setup = machine.setup(setup_attributes, problem.operations[later], users[later][0])
            into[later].append((1, arc))
            out_of[earlier].append((1, arc))
            self._setups[later].append((setup.time, arc))
            self._waits[later] += [] if setup.anticipatory else [arc]
            if earlier is not None:
                gap: Terms = [(1, self.times[later].begin), (-1, self.times[earlier].end)]
                model.require_if([arc], gap, 0, self._big)
        model.require(out_of[None], "<=", 1)
        for number, (_, chosen) in users.items():
            model.require([*into[number], (-1, chosen)], "=")
            model.require([*out_of[number], (-1, chosen)], "<=")
            model.require([(1, self.times[number].begin), (-machine.available_from, chosen)], ">=")

    def _time(self, number: int) -> None:
        """Each of the operation's instants is its open time since 0, plus the stops before it."""
        problem = self._problem
        model = self.model
        own = self.times[number]
        options = self._problem.operations[number].options
        calendars = [problem.machines[option.machine].calendar for option in options]
        has_stops = not all(calendar.always_open for calendar in calendars)
        worked = model.variable(f"worked_{number}", 0, self._horizon, whole=has_stops)
        setup = [(-time, arc) for time, arc in self._setups[number]]
        shares = (
            [
                (getattr(option, name), chosen)
                for option, chosen in zip(options, own.chosen, strict=True)
            ]
            for name in ("handover", "time")
        )
        for name, offset in zip(Times._fields[1:], (setup, [], *shares), strict=True):
            instant = getattr(own, name)
            spans = self._choose_window(number, name, calendars) if has_stops else []
            stops = [(opens - before, inside) for inside, (opens, _, before) in spans]
            model.require([(-1, instant), (1, worked), *offset, *stops], "=")
            if has_stops:
                # A start lies in [opens, closes), and an end in (opens, closes].
                is_end = name in ("handover", "end")
                firsts = [(-opens - is_end, inside) for inside, (opens, _, _) in spans]
                lasts = [(1 - closes - is_end, inside) for inside, (_, closes, _) in spans]
                model.require([(1, instant), *firsts], ">=")
                model.require([(1, instant), *lasts], "<=")
        if not problem.setups_pause:
            model.require([(1, own.start), (-1, own.begin), *setup], "=")

    def _choose_window(
        self, number: int, instant: str, calendars: list[Calendar]
    ) -> list[tuple[int, tuple[int, int, int]]]:
        """Return a binary for each window. Just one is on, in the chosen machine's calendar."""
        spans, options = [], list(zip(self.times[number].chosen, calendars, strict=True))
        for count, calendar in enumerate(dict.fromkeys(calendars)):
            own = [
                (self.model.binary(f"{instant}_{number}_in_{count}_{index}"), window)
                for index, window in enumerate(self._windows[calendar])
            ]
            users = [(-1, chosen) for chosen, other in options if other == calendar]
            self.model.require([*((1, inside) for inside, _ in own), *users], "=")
            spans += own
        return spans

    def _precede(self, number: int) -> None:
        problem = self._problem
        model = self.model
        own = self.times[number]
        operation = self._problem.operations[number]
        arrivals: list[Terms] = [[(-operation.release, model.one)]]
        model.require([(1, own.end)], ">=", operation.earliest_end)
        for each in problem.predecessors[number]:
            lags = zip(problem.operations[each].options, self.times[each].chosen, strict=True)
            arrivals.append(
                [
                    (-1, self.times[each].handover),
                    *((-option.lag, chosen) for option, chosen in lags),
                ]
            )
            model.require([(1, own.end), (-1, self.times[each].end)], ">=")
        for arrival in arrivals:
            model.require([(1, own.start), *arrival], ">=")
            if self._waits[number]:
                model.require_if(self._waits[number], [(1, own.begin), *arrival], 0, self._big)
        if operation.fixed_start is not None:
            model.require([(1, own.start)], "=", operation.fixed_start)

    def _cost(self, index: int, order: Order, makespan: int, worst: int) -> None:
        model = self.model
        weights = self._problem.objective
        price = order.weight * self._problem.clock.time(1)
        own = [self.times[number] for number in self._problem.operations_of[order.name]]
        completion = model.variable(f"completion_{index}", order.earliest_completion)
        first_start = model.variable(
            f"first_start_{index}", 0, math.inf if order.started is None else order.started
        )
        model.require([(1, makespan), (-1, completion)], ">=")
        for each in own:
            model.require([(1, completion), (-1, each.end)], ">=")
            model.require([(1, each.start), (-1, first_start)], ">=")
        if weights.total_earliness:
            # Witsen's model lets the completion drift past the work, and earliness vanish on paper.
            ends = [[(1.0, own[each].end)] for each in order.final_steps]
            if order.earliest_completion:
                ends.append([(order.earliest_completion, model.one)])
            finishers = [model.binary(f"finisher_{index}_{each}") for each in range(len(ends))]
            model.require(((1, each) for each in finishers), "=", 1)
            for finisher, end in zip(finishers, ends, strict=True):
                model.require_if(
                    [finisher], [*end, (-1, completion)], 0, self._big + order.earliest_completion
                )
        model.objective += [
            (price * (weights.total_flow_time + weights.total_time_in_shop), completion),
            (-price * weights.total_flow_time * order.release, model.one),
            (-price * weights.total_time_in_shop, first_start),
        ]
        if order.due is None:
            return
        tardiness = model.variable(f"tardiness_{index}")
        earliness = model.variable(f"earliness_{index}")
        model.require([(1, completion), (-1, tardiness), (1, earliness)], "=", order.due)
        model.require([(1, worst), (-1, tardiness)], ">=")
        model.objective += [
            (price * weights.total_tardiness, tardiness),
            (price * weights.total_earliness, earliness),
        ]
        if weights.tardy_orders:
            late = model.binary(f"late_{index}")
            model.require(
                [(1, tardiness), (-self._big - abs(order.due) - order.earliest_completion, late)],
                "<=",
            )
            model.objective.append((order.weight * weights.tardy_orders, late))
