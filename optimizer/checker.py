"""The rules that a plan must keep, stated apart from any code that makes or runs plans.

The search computes times; this module only tests given ones, by counting open hours. Each rule is
one method of `_Inspection`.
"""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from optimizer import display
from optimizer.model.calendar import Calendar
from optimizer.model.entities import Operation, Option
from optimizer.model.features import MACHINES_ONLY, REPLAN_PRICES, require_support
from optimizer.model.measures import measure_plan
from optimizer.model.problem import Problem
from optimizer.model.setups import Setup
from optimizer.plan import Plan, PlanRow

SUPPORTS = MACHINES_ONLY | REPLAN_PRICES

TOLERANCE = 1e-4
"""In ticks. Plans read from files carry rounded decimals."""


class Violation(NamedTuple):
    """A rule that a plan breaks.

    Attributes:
        rule: The rule's short name, such as `precedence` or `calendar`.
        order: The name of the order that breaks it.
        step: The name of the step.
        message: What is wrong, in a sentence for the planner.
    """

    rule: str
    order: str
    step: str
    message: str

    def __str__(self) -> str:
        return f"order {self.order} step {self.step}: {self.message} [{self.rule}]"


@dataclass(frozen=True)
class Verdict:
    """What the checker found.

    Attributes:
        violations: Each rule that the plan breaks.
        measures: The `objective` and every measure by name, with times in the plant's unit. For
            an infeasible plan, they describe it as given.
    """

    violations: tuple[Violation, ...]
    measures: dict[str, float]

    @property
    def feasible(self) -> bool:
        """Whether the plan keeps every rule."""
        return not self.violations

    @property
    def objective(self) -> float:
        """The plant's weighted sum of measures, for this plan."""
        return self.measures["objective"]

    def _repr_html_(self) -> str:
        broken = display.counted(len(self.violations), "violation")
        return display.card(
            "The plan keeps every rule" if self.feasible else f"The plan has {broken}",
            display.table(Violation._fields, self.violations),
            display.measures_table({"value": self.measures}, None),
        )


def check(problem: Problem, plan: Plan) -> Verdict:
    """Test a plan against every rule of a plant, and measure it.

    Args:
        problem: The plant.
        plan: The plan. It may leave out the orders that become known after time 0.

    Returns:
        The verdict. A plan that breaks rules raises no error.

    Raises:
        InputError: If the plant has a feature that the checker has no rule for.
    """
    problem = problem.known_at_start(also=(row.order for row in plan))
    require_support("the checker", problem.plan_features, SUPPORTS)
    return Verdict(tuple(_Inspection(problem, plan).violations()), measure_plan(problem, plan))


class _OpenHours:
    """Counts a calendar's open time, in ticks that need not be whole."""

    def __init__(self, calendar: Calendar, horizon: float) -> None:
        self._windows = calendar.windows(horizon)
        self._opens = [opens for opens, _ in self._windows]
        self._open_before = [0, *accumulate(closes - opens for opens, closes in self._windows)]

    def _until(self, time: float) -> float:
        index = bisect_right(self._opens, time) - 1
        if index < 0:
            return 0
        opens, closes = self._windows[index]
        return self._open_before[index] + min(time, closes) - opens

    def between(self, begin: float, end: float) -> float:
        return self._until(end) - self._until(begin)

    def is_open(self, time: float) -> bool:
        index = bisect_right(self._opens, time) - 1
        return index >= 0 and time < self._windows[index][1]

    def latest_begin(self, end: float, work: float) -> float:
        """Return the last instant with `work` open time left before `end`; negative if none."""
        total = self._until(end) - work
        index = bisect_right(self._open_before, total + TOLERANCE) - 1
        if index < 0:
            return total
        return self._opens[index] + total - self._open_before[index]


class _Placement(NamedTuple):
    """A row of the plan that names a real operation on an eligible machine. Times are ticks."""

    number: int
    operation: Operation
    option: Option
    previous: int | None  # The number of the operation before it on its machine.
    setup: Setup
    setup_start: float
    start: float
    end: float

    @property
    def needs_order_at(self) -> float:
        return self.start if self.setup.anticipatory else self.setup_start


_Findings = Iterator[tuple[str, str]]
"""The short name and the message of each rule that one operation breaks."""


class _Inspection:
    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._problem = problem
        self._plan = plan
        self._placements: dict[int, _Placement] = {}
        horizon = max([0, *(self._ticks(row.end) for row in plan)])
        calendars = {machine.calendar for machine in problem.machines}
        hours = {calendar: _OpenHours(calendar, horizon) for calendar in calendars}
        self._hours = [hours[machine.calendar] for machine in problem.machines]

    def violations(self) -> Iterator[Violation]:
        yield from self._place_rows()
        rules = (
            self._processing,
            self._fixed_start,
            self._machine_is_free,
            self._setup,
            self._release,
            self._precedence,
        )
        for placement in self._placements.values():
            operation = placement.operation
            for rule in rules:
                for name, message in rule(placement):
                    yield Violation(name, operation.order, operation.step, message)

    def _ticks(self, time: float) -> float:
        ticks = self._problem.clock.ticks(time)
        return round(ticks) if abs(ticks - round(ticks)) < TOLERANCE else ticks

    def _at(self, ticks: float) -> str:
        return self._problem.clock.describe(self._problem.clock.time(ticks))

    def _long(self, ticks: float) -> str:
        return f"{self._problem.clock.time(ticks):.10g} {self._problem.clock.unit}"

    def _machine_name(self, option: Option) -> str:
        return self._problem.machines[option.machine].name

    def _place_rows(self) -> Iterator[Violation]:
        """Each operation is in the plan once, on a machine that may run it."""
        problem = self._problem
        seen = set()
        last_on: dict[int, _Placement] = {}
        for row in self._plan:
            number = problem.find_operation(*row.key)
            if number is None:
                yield Violation("unknown", row.order, row.step, "the plant has no such operation")
                continue
            operation = problem.operations[number]
            machine = problem.find_machine(row.machine)
            option = None if machine is None else operation.option_on(machine)
            if number in seen:
                yield Violation("duplicate", row.order, row.step, "it is in the plan twice")
            elif option is None:
                names = ", ".join(map(self._machine_name, operation.options))
                message = f"it may not run on {row.machine}, only on {names}"
                yield Violation("eligibility", row.order, row.step, message)
            else:
                placement = self._place(row, number, option, last_on.get(option.machine))
                self._placements[number] = placement
                if not problem.machines[option.machine].unlimited:
                    last_on[option.machine] = placement
            seen.add(number)
        for number, operation in enumerate(problem.operations):
            if number not in seen:
                yield Violation("missing", operation.order, operation.step, "it is not in the plan")

    def _place(
        self, row: PlanRow, number: int, option: Option, previous: _Placement | None
    ) -> _Placement:
        operation = self._problem.operations[number]
        before = previous.option.setup_attributes if previous else None
        setup = self._problem.machines[option.machine].setup(before, operation, option)
        start = self._ticks(row.start)
        if not setup.time:
            setup_start = start
        elif row.setup_start is not None:
            setup_start = self._ticks(row.setup_start)
        else:
            setup_start = self._hours[option.machine].latest_begin(start, setup.time)
        end = self._ticks(row.end)
        behind = previous.number if previous else None
        return _Placement(number, operation, option, behind, setup, setup_start, start, end)

    def _processing(self, placed: _Placement) -> _Findings:
        """It starts and ends in open hours, and gets just its time between the two."""
        time = placed.option.time
        hours = self._hours[placed.option.machine]
        name = self._machine_name(placed.option)
        if not hours.is_open(placed.start):
            yield "calendar", f"it starts at {self._at(placed.start)}, when {name} is closed"
        worked = hours.between(placed.start, placed.end)
        if abs(worked - time) > 2 * TOLERANCE:
            needs = f"it needs {self._long(time)} of work on {name}"
            yield "duration", f"{needs}, but the plan gives it {self._long(worked)}"
        elif placed.end != placed.start and not (time and hours.is_open(placed.end - TOLERANCE)):
            yield (
                "calendar",
                f"its work is done before {self._at(placed.end)}, when {name} is closed",
            )

    def _fixed_start(self, placed: _Placement) -> _Findings:
        """It starts when it is pinned to. In a replan, it may be later."""
        fixed = placed.operation.fixed_start
        if fixed is None:
            return
        if placed.start < fixed or (placed.start > fixed and not self._problem.pins_may_slip):
            yield (
                "fixed",
                f"it is fixed at {self._at(fixed)} but starts at {self._at(placed.start)}",
            )

    def _machine_is_free(self, placed: _Placement) -> _Findings:
        """Neither it nor its setup begins before the machine is free."""
        machine = self._problem.machines[placed.option.machine]
        previous = None if placed.previous is None else self._placements[placed.previous]
        taken = min(placed.setup_start, placed.start)
        only_setup = placed.setup.time and placed.start >= (previous.end if previous else 0)
        what = "its setup" if only_setup else "it"
        if previous and taken < previous.end - TOLERANCE:
            rule = "setup" if only_setup else "machine"
            held = f"{previous.operation.label} holds {machine.name} until {self._at(previous.end)}"
            yield rule, f"{what} starts at {self._at(taken)}, but {held}"
        elif taken < machine.available_from - TOLERANCE:
            free = f"{machine.name} is free at {self._at(machine.available_from)}"
            yield "availability", f"{what} starts at {self._at(taken)}, before {free}"

    def _setup(self, placed: _Placement) -> _Findings:
        """Its setup gets its time, unbroken if setups may not pause."""
        name = self._machine_name(placed.option)
        room = self._hours[placed.option.machine].between(placed.setup_start, placed.start)
        is_broken = room < placed.start - placed.setup_start - TOLERANCE
        if room < placed.setup.time - 2 * TOLERANCE:
            needs = f"its setup on {name} needs {self._long(placed.setup.time)}"
            yield "setup", f"{needs}, but the plan gives it {self._long(room)}"
        elif is_broken and not self._problem.setups_pause:
            yield "setup", f"{name} stops between the start of its setup and its own start"

    def _starts(self, placed: _Placement) -> str:
        if placed.needs_order_at == placed.start:
            return f"it starts at {self._at(placed.start)}"
        return f"its setup, which needs the order, starts at {self._at(placed.setup_start)}"

    def _release(self, placed: _Placement) -> _Findings:
        """The order is not needed before its release."""
        release = placed.operation.release
        if placed.needs_order_at < release - TOLERANCE:
            yield "release", f"{self._starts(placed)}, before its release at {self._at(release)}"

    def _precedence(self, placed: _Placement) -> _Findings:
        """It starts after each feeder's handover and lag, and ends no sooner than any of them."""
        if placed.end < placed.operation.earliest_end - TOLERANCE:
            yield "precedence", "it ends before the work that feeds it"
        for number in self._problem.predecessors[placed.number]:
            feeder = self._placements.get(number)
            if feeder is None:
                continue
            if not self._has_handed_over(feeder, placed.needs_order_at - feeder.option.lag):
                yield self._too_soon(placed, feeder)
            elif placed.end < feeder.end - TOLERANCE:
                yield "precedence", f"it ends before {feeder.operation.label}, which feeds it"

    def _has_handed_over(self, feeder: _Placement, time: float) -> bool:
        time += TOLERANCE
        if time < feeder.start:
            return False
        done = self._hours[feeder.option.machine].between(feeder.start, time)
        return done >= feeder.option.handover or time >= feeder.end

    def _too_soon(self, placed: _Placement, feeder: _Placement) -> tuple[str, str]:
        starts = self._starts(placed)
        label = feeder.operation.label
        option = feeder.option
        if option.lag:
            return "lag", f"{starts}, inside the {self._long(option.lag)} wait after {label}"
        if option.handover < option.time:
            share = self._long(option.handover)
            return "overlap", f"{starts}, before the first {share} of {label} are done"
        return "precedence", f"{starts}, before {label} ends at {self._at(feeder.end)}"
