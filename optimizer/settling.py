"""Shifts a plan left until the twin, in following it, can start nothing earlier.

The twin hands out crews, tools and places in the order of the plan's events. A sweep goes through
those events in that order, and gives each the earliest time that the ones before it allow. Whatever
the sweep has not reached yet counts with its old time. Nothing gets later, so an event's old time
is always still possible. A sweep may change the order, so sweeps repeat until nothing moves.

Times are ticks.
"""

from collections.abc import Iterator, Set
from typing import NamedTuple

from optimizer.model.event_order import EventOrder, Step
from optimizer.model.joint_hours import joint_hours
from optimizer.model.occupancy import Turns, Work, crew_timelines, first_fit
from optimizer.model.plan_events import Event, PlanEvents
from optimizer.model.plan_runs import PlanRuns, Run
from optimizer.model.problem import Problem
from optimizer.model.resources import PARTS_OF_ONE
from optimizer.model.working_time import NEVER, WorkingTime
from optimizer.plan import Plan, PlanRow


def settle(problem: Problem, plan: Plan) -> Plan:
    """Return a feasible plan with the same options, batches and sequences, and no start later.

    A setup begins later than it did only where it could not really have begun, in closed hours,
    or where setups may not pause and it harms nothing for it to touch its operation.

    Args:
        problem: The problem.
        plan: A feasible plan. It is returned as it is if the objective rewards waiting, or if it
            has times between ticks.
    """
    if problem.objective.rewards_waiting:
        return plan
    plan_events = PlanEvents(PlanRuns(problem, plan))
    planned = plan_events.planned_times()
    if any(time % 1 for time in planned):
        return plan
    tasks = _Tasks(plan_events)
    times = tasks.real_beginnings([int(time) for time in planned])
    ends = [round(run.end) for run in plan_events.read.runs]
    have_moved: set[int] = set()
    while True:
        steps = EventOrder(plan_events, times).steps
        sweep = _Sweep(tasks, times, ends, have_moved)
        sweep.go_through(steps)
        if sweep.times == times:
            return Plan(_rows(plan_events, steps, times, ends), clock=problem.clock)
        have_moved.update(run for run, end in enumerate(ends) if sweep.ends[run] < end)
        times = sweep.times
        ends = sweep.ends


class _Task(NamedTuple):
    """The setup or the processing that an event begins.

    Attributes:
        work: Its hours, its length and its crew.
        not_before: A bound on its beginning that depends on no other event.
        is_first: Whether the machine turns to the run with it.
        needs_order: Whether the run's orders must have arrived for it.
    """

    work: Work
    not_before: int
    is_first: bool
    needs_order: bool


class _Feeder(NamedTuple):
    """A run that feeds another, with the lag and the maximum wait between the two."""

    run: int
    lag: int
    max_wait: int | None


class _Tasks:
    """What all sweeps of one plan have in common."""

    def __init__(self, plan_events: PlanEvents) -> None:
        self.plan_events = plan_events
        self.read = plan_events.read
        self.problem = self.read.problem
        self._hours: dict[tuple[int, str | None], WorkingTime] = {}
        self.of_event = [self._task(event) for event in plan_events.events]
        self.feeders = [list(self._feeders(run)) for run in self.read.runs]
        self.earliest_ends = [
            max(self.problem.operations[member.number].earliest_end for member in run.members)
            for run in self.read.runs
        ]
        self.taken_on_by = {
            number: index
            for index, event in enumerate(plan_events.events)
            for number in event.takes_on
        }

    def hours(self, machine: int, crew: str | None) -> WorkingTime:
        """Return the joint hours, without the cost of hashing calendars each time."""
        if (machine, crew) not in self._hours:
            self._hours[machine, crew] = joint_hours(self.problem, machine, crew)
        return self._hours[machine, crew]

    def real_beginnings(self, times: list[int]) -> list[int]:
        """Move each setup that is planned to begin in closed hours to when it really begins."""
        hours = (task.work.hours for task in self.of_event)
        real = list(map(WorkingTime.next_open, hours, times))
        if real != times and self.taken_on_by and EventOrder(self.plan_events, real).jams:
            # The plan relies on such a setup to take its order out of the way.
            for index in self.taken_on_by.values():
                real[index] = times[index]
        return real

    def _task(self, event: Event) -> _Task:
        run = self.read.runs[event.run]
        option = run.option
        not_before = self.problem.machines[option.machine].available_from
        needs_order = event.is_setup != run.setup.anticipatory
        for member in run.members:
            operation = self.problem.operations[member.number]
            if needs_order:
                not_before = max(not_before, operation.release)
            if operation.fixed_start is not None and not event.is_setup:
                not_before = max(not_before, operation.fixed_start)
        if event.is_setup:
            return self._setup_task(run, not_before)
        work = Work.of(option, self.hours(option.machine, option.crew))
        return _Task(work, not_before, is_first=not run.setup.time, needs_order=needs_order)

    def _setup_task(self, run: Run, not_before: int) -> _Task:
        machine = run.option.machine
        longest = NEVER
        if not self.problem.setups_pause:
            longest = run.setup.time
            opens, _ = self.hours(machine, None).window(round(run.start))
            not_before = max(not_before, opens)
        setup = run.setup
        work = Work(self.hours(machine, setup.crew), setup.time, longest, setup.crew, PARTS_OF_ONE)
        return _Task(work, not_before, is_first=True, needs_order=not setup.anticipatory)

    def _feeders(self, run: Run) -> Iterator[_Feeder]:
        read = self.read
        for member in run.members:
            in_own_order = self.problem.operations[member.number].after
            for number in self.problem.predecessors[member.number]:
                if number in read.run_of:
                    option = read.member_of[number].option
                    max_wait = option.max_wait if in_own_order else None
                    yield _Feeder(read.run_of[number], option.lag, max_wait)


class _Sweep:
    """Gives each event in turn its earliest time.

    A run with a maximum wait moves no earlier than its successors' old starts allow. By that rule
    alone, the two would creep forward by one wait in each sweep. So a run that `has_moved` before
    goes first, and the sweep comes back to it if a successor then cannot follow in time.

    Attributes:
        times: The time of each event.
        ends: The end of each run.
    """

    def __init__(
        self, tasks: _Tasks, times: list[int], ends: list[int], has_moved: Set[int]
    ) -> None:
        problem = tasks.problem
        self._tasks = tasks
        self._events = tasks.plan_events.events
        self._start_of = tasks.plan_events.start_of
        self._room_in = tasks.plan_events.room_in
        self._runs = tasks.read.runs
        self._old_times = times
        self._old_ends = ends
        self.times = list(times)
        self.ends = list(ends)
        self._crews = crew_timelines(problem)
        self._tools = {name: Turns(tool.copies) for name, tool in problem.tools_by_name.items()}
        self._buffers = {stage: Turns(places) for stage, places in problem.buffers.items()}
        self._place_free_at: dict[int, int] = {}
        for number in tasks.plan_events.stored:
            self._give_turn(number)
            self._place_free_at[number] = 0
        self._earliest_ends = list(tasks.earliest_ends)
        for run, feeders in enumerate(tasks.feeders):
            for feeder in feeders:
                if feeder.max_wait is not None and feeder.run not in has_moved:
                    self._hold_back(feeder.run, times[self._start_of[run]] - feeder.max_wait)

    def go_through(self, steps: list[Step]) -> None:
        position = 0
        while position < len(steps):
            self._place(steps[position])
            too_early = self._feeders_too_early(steps[position].event)
            while too_early:
                self._take_back(steps[position])
                too_early.discard(steps[position].event)
                position -= 1
            position += 1

    def _hold_back(self, run: int, earliest_end: int) -> None:
        self._earliest_ends[run] = max(self._earliest_ends[run], earliest_end)

    def _feeders_too_early(self, index: int) -> set[int]:
        """Hold back the feeders whose maximum wait an event exceeds, and return their starts."""
        starts = set()
        event = self._events[index]
        for run, _, max_wait in () if event.is_setup else self._tasks.feeders[event.run]:
            if max_wait is None or self.ends[run] == self._old_ends[run]:
                continue
            if self.times[index] - self.ends[run] > max_wait:
                self._hold_back(run, self.times[index] - max_wait)
                starts.add(self._start_of[run])
        return starts

    # Placing an event, and taking that back.

    def _place(self, step: Step) -> None:
        index = step.event
        event = self._events[index]
        task = self._tasks.of_event[index]
        for number in (*step.placed, *step.direct):
            self._give_turn(number)
        work = task.work
        time = first_fit(work, self._crews, self._earliest(index), self._old_times[index])
        end = work.end(time)
        if work.crew:
            self._crews[work.crew].take(work.hours.stretches(time, end), work.parts)
        tool = self._runs[event.run].option.tool
        if tool and task.is_first:
            self._tools[tool].add(self.ends[event.run])
        self._move(index, time, end)

    def _take_back(self, step: Step) -> None:
        index = step.event
        event = self._events[index]
        task = self._tasks.of_event[index]
        work = task.work
        if work.crew:
            self._crews[work.crew].take(work.stretches(self.times[index]), -work.parts)
        self._move(index, self._old_times[index], self._old_ends[event.run])
        tool = self._runs[event.run].option.tool
        if tool and task.is_first:
            self._tools[tool].remove(self.ends[event.run])
        for number in (*step.placed, *step.direct):
            self._buffers[self._room_in[number]].remove(self._taken_on_at(number))

    def _move(self, index: int, time: int, end: int) -> None:
        """Set an event's time, and for a start its run's end, with the turns that these finish."""
        event = self._events[index]
        for number in event.takes_on:
            self._buffers[self._room_in[number]].move(self.times[index], time)
        self.times[index] = time
        if not event.is_setup:
            if tool := self._runs[event.run].option.tool:
                self._tools[tool].move(self.ends[event.run], end)
            self.ends[event.run] = end

    def _give_turn(self, number: int) -> None:
        buffer = self._buffers[self._room_in[number]]
        self._place_free_at[number] = buffer.free_at()
        buffer.add(self._taken_on_at(number))

    def _taken_on_at(self, number: int) -> int:
        return self.times[self._tasks.taken_on_by[number]]

    # The earliest time of an event.

    def _earliest(self, index: int) -> int:
        """Return the time before which an event cannot come, whatever its hours and its crew."""
        event = self._events[index]
        task = self._tasks.of_event[index]
        if task.is_first:
            earliest = self._machine_is_free_at(index)
        else:
            setup = self._tasks.of_event[index - 1]
            earliest = setup.work.end(self.times[index - 1])
        earliest = max(earliest, task.not_before)
        earliest_end = self._earliest_ends[event.run]
        for feeder in self._tasks.feeders[event.run]:
            earliest_end = max(earliest_end, self.ends[feeder.run])
            if task.needs_order:
                earliest = max(earliest, self._handover(feeder.run) + feeder.lag)
        work = task.work
        if not event.is_setup and earliest + work.time < earliest_end:
            return max(earliest, work.hours.start_to_end_at(earliest_end, work.time))
        return earliest

    def _machine_is_free_at(self, index: int) -> int:
        """Return when the machine's last work is over and out of the way, and the tool is free."""
        event = self._events[index]
        run = self._runs[event.run]
        free_at = 0 if run.previous is None else self.ends[run.previous]
        for number in event.clears:
            free_at = max(free_at, min(self._taken_on_at(number), self._place_free_at[number]))
        if tool := run.option.tool:
            reserved_until = (
                held.end
                for held in self._tasks.problem.reservations
                if held.tool == tool and held.start <= self._old_times[index]
            )
            free_at = max(free_at, self._tools[tool].free_at(reserved_until))
        return free_at

    def _handover(self, run: int) -> int:
        option = self._runs[run].option
        if option.handover == option.time:
            return self.ends[run]
        start = self._start_of[run]
        return self._tasks.of_event[start].work.hours.finish(self.times[start], option.handover)


def _rows(
    plan_events: PlanEvents, steps: list[Step], times: list[int], ends: list[int]
) -> Iterator[PlanRow]:
    """Yield the rows in the order of their starts, which keeps work of no length in sequence."""
    problem = plan_events.read.problem
    setups_touch = not problem.setups_pause and not problem.buffers
    for step in steps:
        event = plan_events.events[step.event]
        if event.is_setup:
            continue
        run = plan_events.read.runs[event.run]
        start = times[step.event]
        setup_start = start - run.setup.time
        if run.setup.time and (run.setup.crew or run.option.tool or not setups_touch):
            setup_start = times[step.event - 1]
        for member in run.members:
            yield problem.plan_row(
                member.number, member.option, setup_start, start, ends[event.run]
            )
