"""A plan read against its problem: the runs of each machine, with their options and setups.

A run is one operation, or one batch. The plan need not be feasible. Times are ticks.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from optimizer.model.calendar import Calendar
from optimizer.model.entities import Option
from optimizer.model.open_hours import TOLERANCE, OpenHours
from optimizer.model.problem import Problem
from optimizer.model.setups import NO_SETUP, Setup, SetupAttributes
from optimizer.plan import Plan, PlanRow


class Member(NamedTuple):
    """An operation of a run: its number in the problem, its option, and its row of the plan."""

    number: int
    option: Option
    row: PlanRow


class Run(NamedTuple):
    """What a machine sets up for and then processes in one go.

    Attributes:
        members: Its operations, in the plan's order. Only a batch has several.
        option: The first member's, with the longest time and the strictest limits of them all.
        previous: The index of the run before it on its machine. It is None for the first, and on
            an unlimited machine.
        setup: The changeover from that run.
        setup_start: When the setup begins. Without a setup time, this is the start.
        start: When its processing begins.
        end: When its processing ends.
    """

    members: tuple[Member, ...]
    option: Option
    previous: int | None
    setup: Setup
    setup_start: float
    start: float
    end: float

    @property
    def number(self) -> int:
        """The number of its first operation, which stands for a batch."""
        return self.members[0].number

    @property
    def setup_crew(self) -> str | None:
        """The folded name of the crew whose time its setup takes, or None."""
        return self.setup.crew if self.setup.time else None

    @property
    def taken_on_at(self) -> float:
        """When it needs its orders."""
        return self.start if self.setup.anticipatory else self.setup_start


class Stray(NamedTuple):
    """A row that is in no run, since it repeats an operation or its machine cannot run it.

    `number` and `machine` are None where the problem does not have the row's names.
    """

    row: PlanRow
    number: int | None
    machine: int | None
    is_repeat: bool


class PlanRuns:
    """Reads a plan.

    Attributes:
        problem: The problem that it is read against.
        runs: The runs, in order of start.
        run_of: For each operation's number, the index of its run.
        member_of: For each operation's number, its part in that run.
        strays: The other rows.
    """

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.problem = problem
        self.runs: list[Run] = []
        self.run_of: dict[int, int] = {}
        self.member_of: dict[int, Member] = {}
        self.strays: list[Stray] = []
        self._horizon = max(0, self.ticks(max((row.end for row in plan), default=0)))
        self._hours: dict[tuple[int, str | None], OpenHours] = {}
        self._hours_by_calendars: dict[tuple[Calendar, ...], OpenHours] = {}
        self._last_on: dict[int, int] = {}
        self._setups: dict[tuple[int, SetupAttributes, SetupAttributes], Setup] = {}
        for members in self._group(plan):
            self._add_run(self._with_unstated_crew(members))

    def ticks(self, time: float) -> float:
        """Return a time of the plan in ticks, as a whole number if it is next to one."""
        ticks = self.problem.clock.ticks(time)
        if isinstance(ticks, int):
            return ticks
        nearest = round(ticks)
        return nearest if abs(ticks - nearest) < TOLERANCE else ticks

    def hours(self, machine: int, crew: str | None = None) -> OpenHours:
        """Return a machine's open hours, or its joint hours with a crew of this folded name."""
        hours = self._hours.get((machine, crew))
        if hours is None:
            calendars: tuple[Calendar, ...] = (self.problem.machines[machine].calendar,)
            if crew:
                calendars += (self.problem.crews[crew].calendar,)
            hours = self._hours_by_calendars.get(calendars) or OpenHours(calendars, self._horizon)
            self._hours_by_calendars[calendars] = hours
            self._hours[machine, crew] = hours
        return hours

    def setup_start(self, row: PlanRow, machine: int, setup: Setup, start: float) -> float:
        """Return when a row's setup begins. Where it does not say, that is as late as possible."""
        if not setup.time:
            return start
        hours = self.hours(machine, setup.crew)
        if row.setup_start is None:
            return hours.latest_begin(start, setup.time)
        stated = self.ticks(row.setup_start)
        if self.problem.buffers and not setup.anticipatory:
            # Nobody is there to take the order out of its buffer until the setup really begins.
            return min(hours.next_open(stated), max(stated, start))
        return stated

    def improvised(self) -> Iterator[Member]:
        """Yield the strays that name an operation and a machine, as work on a real floor may."""
        for row, number, machine, _ in self.strays:
            if number is not None and machine is not None:
                option = self.problem.operations[number].option_as_run(machine, row.crew)
                yield Member(number, option, row)

    def _group(self, plan: Plan) -> list[list[Member]]:
        """Return the members of each run, and put the strays aside."""
        problem = self.problem
        machines = {name: problem.find_machine(name) for name in {row.machine for row in plan}}
        groups: list[list[Member]] = []
        batches: dict[tuple[int, float], list[Member]] = {}
        seen = set()
        for row in plan:
            number = problem.find_operation(*row.key)
            machine = machines[row.machine]
            is_repeat = number in seen
            seen.add(number)
            option = None
            if number is not None and machine is not None and not is_repeat:
                operation = problem.operations[number]
                option = operation.option_on(machine, row.crew) or operation.option_on(machine)
            if number is None or option is None:
                self.strays.append(Stray(row, number, machine, is_repeat))
                continue
            members: list[Member] = []
            if problem.machines[option.machine].batch_capacity is not None:
                members = batches.setdefault((option.machine, self.ticks(row.start)), members)
            if not members:
                groups.append(members)
            members.append(Member(number, option, row))
        return groups

    def _with_unstated_crew(self, members: list[Member]) -> list[Member]:
        """Give rows that name no crew the one with which the run takes as long as they say."""
        if not self.problem.crews or all(member.row.crew is not None for member in members):
            return members
        first = members[0]
        machine = first.option.machine
        start = self.ticks(first.row.start)
        end = self.ticks(first.row.end)
        for option in self.problem.operations[first.number].options:
            if option.machine != machine:
                continue
            tried = [self._with_crew(member, option.crew) for member in members]
            time = max(member.option.time for member in tried)
            worked = self.hours(machine, option.crew).between(start, end)
            have_crew = all(member.option.crew == option.crew for member in tried)
            if have_crew and abs(worked - time) <= 2 * TOLERANCE:
                return tried
        return members

    def _with_crew(self, member: Member, crew: str | None) -> Member:
        if member.row.crew is not None:
            return member
        operation = self.problem.operations[member.number]
        option = operation.option_on(member.option.machine, crew or "")
        return member._replace(option=option or member.option)

    def _add_run(self, members: list[Member]) -> None:
        first = members[0]
        option = first.option
        if len(members) > 1:
            option = batch_option([member.option for member in members])
        previous = self._last_on.get(option.machine)
        setup = self._setup(members, previous)
        start = self.ticks(first.row.start)
        setup_start = self.setup_start(first.row, option.machine, setup, start)
        end = self.ticks(first.row.end)
        index = len(self.runs)
        self.runs.append(Run(tuple(members), option, previous, setup, setup_start, start, end))
        for member in members:
            self.run_of[member.number] = index
            self.member_of[member.number] = member
        if not self.problem.machines[option.machine].unlimited:
            self._last_on[option.machine] = index

    def _setup(self, members: list[Member], previous: int | None) -> Setup:
        operations = self.problem.operations
        first = members[0]
        machine = self.problem.machines[first.option.machine]
        if not machine.setups:
            return NO_SETUP
        if previous is None:
            if any(operations[member.number].key == machine.prepared_for for member in members):
                return NO_SETUP
            return machine.setup(None, operations[first.number], first.option)
        before = self.runs[previous].option.setup_attributes
        change = (first.option.machine, before, first.option.setup_attributes)
        if change not in self._setups:
            self._setups[change] = machine.setup(before, operations[first.number], first.option)
        return self._setups[change]


def batch_option(options: Sequence[Option]) -> Option:
    """Return the first of a batch's options, with the longest time and the strictest limits."""
    time = max(option.time for option in options)
    limits = [option.max_time for option in options if option.max_time is not None]
    return options[0]._replace(
        time=time,
        handover=time,
        pauses=all(option.pauses for option in options),
        max_time=min(limits, default=None),
    )
