"""The events of a plan: each setup's beginning and each run's start, and what ties them together.

Ends are no events. They come first within an instant, or, for work of no length, with its start.
"""

import heapq
from collections.abc import Sequence
from typing import NamedTuple

from optimizer.model.plan_runs import PlanRuns, Run

_DECIMALS = 4
"""Times between ticks are the same instant if they agree to so many decimals."""


class Event(NamedTuple):
    """A machine begins a setup that takes time, or starts a run.

    Attributes:
        run: The run's index.
        is_setup: Whether it is the setup that begins.
        after: The indexes of the events that must come first, on its machine or among its feeders.
        clears: The operations that need room, and whose work lies on the machine. Each must by
            now have a place, or have been taken on.
        takes_on: The operations that need room, and that the machine takes on with this event.
    """

    run: int
    is_setup: bool
    after: tuple[int, ...]
    clears: tuple[int, ...]
    takes_on: tuple[int, ...]


class PlanEvents:
    """The events of a plan's runs. Nothing but `planned_times` depends on the plan's times.

    Attributes:
        read: The runs.
        events: The events. A setup is directly before its run's start.
        start_of: For each run, the index of its start.
        room_in: For each operation that needs room, the stage in whose buffer it would wait.
        stored: Those of them that have a place from the outset.
    """

    def __init__(self, read: PlanRuns) -> None:
        self.read = read
        self.room_in: dict[int, str] = {}
        self.stored: list[int] = []
        self._lying_on: dict[int, list[int]] = {}
        if read.problem.buffers:
            self._find_room()
        self.start_of: list[int] = []
        count = 0
        for run in read.runs:
            count += 2 if run.setup.time else 1
            self.start_of.append(count - 1)
        self.events: list[Event] = []
        for index, run in enumerate(read.runs):
            self._add_events(index, run)
        self._sequence = self._in_sequence()

    def planned_times(self) -> list[float]:
        """Return the tick of each event in the plan."""
        runs = self.read.runs
        times = (
            runs[event.run].setup_start if event.is_setup else runs[event.run].start
            for event in self.events
        )
        return [round(time, _DECIMALS) for time in times]

    def instants(self, times: Sequence[float]) -> list[list[int]]:
        """Return the events' indexes in order of these times, with a list for each instant.

        An event whose time is before that of one that must come first is put off until then.
        """
        due = list(times)
        for index in self._sequence:
            for earlier in self.events[index].after:
                if due[earlier] > due[index]:
                    due[index] = due[earlier]
        instants: dict[float, list[int]] = {}
        for index in sorted(self._sequence, key=due.__getitem__):
            instants.setdefault(due[index], []).append(index)
        return list(instants.values())

    def _find_room(self) -> None:
        problem = self.read.problem
        for number, member in sorted(self.read.member_of.items()):
            operation = problem.operations[number]
            stage = problem.machines[member.option.machine].stage
            if operation.stored_in is not None:
                if operation.stored_in in problem.buffers:
                    self.room_in[number] = operation.stored_in
                    self.stored.append(number)
            elif stage in problem.buffers and (operation.after or operation.lies_on):
                self.room_in[number] = stage
                for machine in operation.lies_on:
                    self._lying_on.setdefault(machine, []).append(number)

    def _add_events(self, index: int, run: Run) -> None:
        read = self.read
        numbers = [member.number for member in run.members]
        feeders = tuple(
            self.start_of[read.run_of[feeder]]
            for number in numbers
            for feeder in read.problem.predecessors[number]
            if feeder in read.run_of
        )
        behind = () if run.previous is None else (self.start_of[run.previous],)
        clears: tuple[int, ...] = ()
        takes_on: tuple[int, ...] = ()
        if self.room_in:
            clears = tuple(sorted(self._left_on_machine(run).difference(numbers)))
            takes_on = tuple(sorted(number for number in numbers if number in self.room_in))
        setup = (len(self.events),)
        if not run.setup.time:
            self.events.append(Event(index, False, behind + feeders, clears, takes_on))
        elif run.setup.anticipatory:
            self.events.append(Event(index, True, behind, clears, ()))
            self.events.append(Event(index, False, setup + feeders, (), takes_on))
        else:
            self.events.append(Event(index, True, behind + feeders, clears, takes_on))
            self.events.append(Event(index, False, setup, (), ()))

    def _left_on_machine(self, run: Run) -> set[int]:
        """Return the operations that need room, and are fed by the machine's work before a run."""
        problem = self.read.problem
        if problem.machines[run.option.machine].unlimited:
            return set()
        if run.previous is None:
            return set(self._lying_on.get(run.option.machine, ()))
        return {
            successor
            for member in self.read.runs[run.previous].members
            if member.number not in problem.final_operations
            for successor in problem.successors[member.number]
            if successor in self.room_in
        }

    def _in_sequence(self) -> list[int]:
        """Return the events, each after those that must come first, and else by operation.

        So the order of a plan's rows decides no tie. A circle is cut at its earliest event.
        """
        runs = self.read.runs
        ranks = [(runs[event.run].number, index) for index, event in enumerate(self.events)]
        unmet = [len(event.after) for event in self.events]
        followers: list[list[int]] = [[] for _ in self.events]
        for index, event in enumerate(self.events):
            for earlier in event.after:
                followers[earlier].append(index)
        ready = sorted(rank for rank, count in zip(ranks, unmet, strict=True) if not count)
        stuck = (index for index in range(len(ranks)) if unmet[index] > 0)
        listed: dict[int, None] = {}
        while len(listed) < len(ranks):
            if ready:
                _, index = heapq.heappop(ready)
            else:
                index = next(stuck)
                unmet[index] = 0
                kept = tuple(earlier for earlier in self.events[index].after if earlier in listed)
                self.events[index] = self.events[index]._replace(after=kept)
            listed[index] = None
            for follower in followers[index]:
                unmet[follower] -= 1
                if unmet[follower] == 0:
                    heapq.heappush(ready, ranks[follower])
        return list(listed)
