"""The rules that a plan must keep, stated apart from any code that makes or runs plans.

The search computes times; this module only tests given ones, by counting open hours.
"""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from optimizer.model.calendar import Calendar
from optimizer.model.entities import Operation, Option
from optimizer.model.features import CLASSIC_SHOP, REPLAN_PRICES, require_support
from optimizer.model.measures import measure_plan
from optimizer.model.problem import Problem
from optimizer.model.setups import Setup
from optimizer.plan import Plan

SUPPORTS = CLASSIC_SHOP | REPLAN_PRICES

TOLERANCE = 1e-4
"""In ticks. Plans read from files carry rounded decimals."""


class Violation(NamedTuple):
    """A broken rule: its short name, the operation, and a sentence for the planner."""

    rule: str
    order: str
    step: str
    message: str

    def __str__(self) -> str:
        return f"order {self.order} step {self.step}: {self.message} [{self.rule}]"


@dataclass(frozen=True)
class Verdict:
    """What the checker found. The measures of an infeasible plan describe it as given."""

    violations: tuple[Violation, ...]
    measures: dict[str, float]

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def objective(self) -> float:
        return self.measures["objective"]


def check(problem: Problem, plan: Plan) -> Verdict:
    """Test a plan against every rule. Orders that become known later may be left out of it."""
    problem = problem.known_at_start(also=(row.order for row in plan))
    require_support("the checker", problem.plan_features, SUPPORTS)
    return Verdict(tuple(_Inspection(problem, plan).violations()), measure_plan(problem, plan))


class _OpenHours:
    def __init__(self, calendar: Calendar, horizon: float) -> None:
        self._windows = calendar.windows(horizon)
        self._opens = [begin for begin, _ in self._windows]
        self._totals = [0, *accumulate(end - begin for begin, end in self._windows)]

    def _before(self, time: float) -> float:
        index = bisect_right(self._opens, time) - 1
        if index < 0:
            return 0
        begin, end = self._windows[index]
        return self._totals[index] + min(time, end) - begin

    def between(self, begin: float, end: float) -> float:
        return self._before(end) - self._before(begin)

    def is_open(self, time: float) -> bool:
        index = bisect_right(self._opens, time) - 1
        return index >= 0 and time < self._windows[index][1]

    def latest_begin(self, end: float, work: float) -> float:
        """Return the last instant with `work` open time left before `end`; negative if none."""
        total = self._before(end) - work
        index = bisect_right(self._totals, total + TOLERANCE) - 1
        return self._opens[index] + total - self._totals[index] if index >= 0 else total


class _Booking(NamedTuple):
    operation: Operation
    option: Option
    setup_start: float | None
    start: float
    end: float


_Finding = tuple[str, str]


class _Inspection:
    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._problem = problem
        self._plan = plan
        self._bookings: dict[int, _Booking] = {}
        horizon = max((self._ticks(row.end) for row in plan), default=0)
        calendars = {machine.calendar for machine in problem.machines}
        hours = {calendar: _OpenHours(calendar, max(horizon, 0)) for calendar in calendars}
        self._hours = [hours[machine.calendar] for machine in problem.machines]

    def _ticks(self, time: float) -> float:
        ticks = self._problem.clock.ticks(time)
        return round(ticks) if abs(ticks - round(ticks)) < TOLERANCE else ticks

    def _at(self, ticks: float) -> str:
        return self._problem.clock.describe(self._problem.clock.time(ticks))

    def _long(self, ticks: float) -> str:
        return f"{self._problem.clock.time(ticks):.10g} {self._problem.clock.unit}"

    def violations(self) -> Iterator[Violation]:
        yield from self._book()
        last_on: dict[int, _Booking] = {}
        for number, booking in self._bookings.items():
            operation, option = booking.operation, booking.option
            previous = last_on.get(option.machine)
            machine = self._problem.machines[option.machine]
            setup = machine.setup(
                previous.option.setup_attributes if previous else None, operation, option
            )
            begins = self._setup_start(booking, setup)
            needed = booking.start if setup.anticipatory else begins
            for rule, message in (
                *self._processing(booking),
                *self._machine_use(booking, previous, setup, begins),
                *self._arrival(number, booking, needed),
            ):
                yield Violation(rule, operation.order, operation.step, message)
            last_on[option.machine] = booking

    def _book(self) -> Iterator[Violation]:
        problem, seen = self._problem, set()
        for row in self._plan:
            number = problem.find_operation(row.order, row.step)
            machine = problem.find_machine(row.machine)
            if number is None:
                yield Violation("unknown", row.order, row.step, "the plant has no such operation")
                continue
            operation = problem.operations[number]
            option = None if machine is None else operation.option_on(machine)
            if number in seen:
                yield Violation("duplicate", row.order, row.step, "it is in the plan twice")
            elif option is None:
                names = ", ".join(problem.machines[each.machine].name for each in operation.options)
                message = f"it may not run on {row.machine}, only on {names}"
                yield Violation("eligibility", row.order, row.step, message)
            else:
                begins = None if row.setup_start is None else self._ticks(row.setup_start)
                times = begins, self._ticks(row.start), self._ticks(row.end)
                self._bookings[number] = _Booking(operation, option, *times)
            seen.add(number)
        for number, operation in enumerate(problem.operations):
            if number not in seen:
                yield Violation("missing", operation.order, operation.step, "it is not in the plan")

    def _setup_start(self, booking: _Booking, setup: Setup) -> float:
        if not setup.time:
            return booking.start
        if booking.setup_start is not None:
            return booking.setup_start
        return self._hours[booking.option.machine].latest_begin(booking.start, setup.time)

    def _processing(self, booking: _Booking) -> Iterator[_Finding]:
        operation, option, _, start, end = booking
        hours, name = self._hours[option.machine], self._problem.machines[option.machine].name
        if not hours.is_open(start):
            yield "calendar", f"it starts at {self._at(start)}, when {name} is closed"
        worked = hours.between(start, end)
        if abs(worked - option.time) > 2 * TOLERANCE:
            needs, gets = self._long(option.time), self._long(worked)
            yield "duration", f"it needs {needs} of work on {name}, but the plan gives it {gets}"
        elif end != start and not (option.time and hours.is_open(end - TOLERANCE)):
            yield "calendar", f"its work is done before {self._at(end)}, when {name} is closed"
        fixed = operation.fixed_start
        may_slip = self._problem.pins_may_slip
        if fixed is not None and (start < fixed or (start > fixed and not may_slip)):
            yield "fixed", f"it is fixed at {self._at(fixed)} but starts at {self._at(start)}"

    def _machine_use(
        self, booking: _Booking, previous: _Booking | None, setup: Setup, begins: float
    ) -> Iterator[_Finding]:
        machine = self._problem.machines[booking.option.machine]
        hours, name = self._hours[booking.option.machine], machine.name
        taken = min(begins, booking.start)
        what = "it" if booking.start < (previous.end if previous else 0) else "its setup"
        what = what if setup.time else "it"
        if previous and taken < previous.end - TOLERANCE:
            holder = f"{previous.operation.label} holds {name} until {self._at(previous.end)}"
            rule = "machine" if what == "it" else "setup"
            yield rule, f"{what} starts at {self._at(taken)}, but {holder}"
        elif taken < machine.available_from - TOLERANCE:
            ready = self._at(machine.available_from)
            yield (
                "availability",
                f"{what} starts at {self._at(taken)}, before {name} is free at {ready}",
            )
        room = hours.between(begins, booking.start)
        if room < setup.time - 2 * TOLERANCE:
            needs, gets = self._long(setup.time), self._long(room)
            yield "setup", f"its setup on {name} needs {needs}, but the plan gives it {gets}"
        elif not self._problem.setups_pause and room < booking.start - begins - TOLERANCE:
            yield "setup", f"{name} stops between the start of its setup and its own start"

    def _arrival(self, number: int, booking: _Booking, needed: float) -> Iterator[_Finding]:
        operation = booking.operation
        what = (
            "it starts" if needed == booking.start else "its setup, which needs the order, starts"
        )
        starts = f"{what} at {self._at(needed)}"
        if needed < operation.release - TOLERANCE:
            yield "release", f"{starts}, before its release at {self._at(operation.release)}"
        if booking.end < operation.earliest_end - TOLERANCE:
            yield "precedence", "it ends before the work that feeds it"
        for predecessor in self._problem.predecessors[number]:
            before = self._bookings.get(predecessor)
            if before is None:
                continue
            option, label = before.option, before.operation.label
            handed_over = needed - option.lag + TOLERANCE
            done = self._hours[option.machine].between(before.start, handed_over)
            if handed_over < before.start or (done < option.handover and handed_over < before.end):
                if option.lag:
                    yield "lag", f"{starts}, inside the {self._long(option.lag)} wait after {label}"
                elif option.handover < option.time:
                    share = self._long(option.handover)
                    yield "overlap", f"{starts}, before the first {share} of {label} are done"
                else:
                    yield "precedence", f"{starts}, before {label} ends at {self._at(before.end)}"
            elif booking.end < before.end - TOLERANCE:
                yield "precedence", f"it ends before {label}, which feeds it"
