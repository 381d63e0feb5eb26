"""Setup and repair crews."""

from collections.abc import Callable
from dataclasses import dataclass

import simpy

from optimizer.model.working_time import NEVER, WorkingTime
from twin.floor.agenda import Agenda, Phase
from twin.plant import Crew


@dataclass(eq=False)
class Call:
    """A request for one member. The earliest `since` is served first, then the lowest machine."""

    since: int
    machine: int
    notify: Callable[[], None]
    answered: bool = False


class CrewPool:
    """Hands out members only during the crew's shifts, and only after all of an instant's calls.

    A SimPy resource would serve whoever happens to ask first within the instant.
    """

    def __init__(self, crew: Crew, tick: int, env: simpy.Environment, agenda: Agenda) -> None:
        self.name = crew.name
        self.hours = WorkingTime.of(crew.calendar, tick)
        self._free = crew.size
        self._calls: list[Call] = []
        self._env = env
        self._agenda = agenda
        self._next_round: int | None = None

    def ask(self, call: Call) -> None:
        call.answered = False
        self._calls.append(call)
        self._plan_round()

    def release(self, call: Call) -> None:
        """End a call, whether or not it was answered."""
        if call.answered:
            self._free += 1
            self._plan_round()
        else:
            self._calls.remove(call)

    def _plan_round(self) -> None:
        time = self.hours.next_open(int(self._env.now))
        if self._calls and time != self._next_round and time < NEVER:
            self._next_round = time
            self._agenda.call(time, Phase.CREWS_CHOOSE, self._answer, moves_work=False)

    def _answer(self) -> None:
        self._next_round = None
        self._calls.sort(key=lambda call: (call.since, call.machine))
        while self._free and self._calls:
            call = self._calls.pop(0)
            call.answered, self._free = True, self._free - 1
            call.notify()
