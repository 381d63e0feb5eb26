"""Setup and repair crews."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import simpy

from optimizer.model.working_time import NEVER, WorkingTime
from twin.floor.agenda import Agenda, Phase
from twin.plant import Crew


@dataclass(eq=False)
class CrewCall:
    """A machine's request for one member of a crew. It can be made again after a pause.

    Attributes:
        crew: Who is asked.
        since: When the need arose. The oldest call is answered first.
        machine: The machine's number. Among calls of one age, the lowest is answered first.
        notify: Called when the member is there.
        answered: Whether the latest request has been answered.
    """

    crew: CrewPool
    since: int
    machine: int
    notify: Callable[[], object]
    answered: bool = False


class CrewPool:
    """Hands out members only during the crew's shifts, and only after all of an instant's calls.

    A SimPy resource would serve whoever happens to ask first within the instant.
    """

    def __init__(self, crew: Crew, tick: int, env: simpy.Environment, agenda: Agenda) -> None:
        self.name = crew.name
        self.hours = WorkingTime.of(crew.calendar, tick)
        self._free_members = crew.size
        self._calls: list[CrewCall] = []
        self._env = env
        self._agenda = agenda
        self._next_round: int | None = None

    def ask(self, call: CrewCall) -> None:
        """Queue a call. Whoever asks must `release` it, at the end of the shift at the latest."""
        call.answered = False
        self._calls.append(call)
        self._plan_round()

    def release(self, call: CrewCall) -> None:
        """End a call, whether or not it was answered."""
        if call.answered:
            self._free_members += 1
            self._plan_round()
        else:
            self._calls.remove(call)

    def end_of_shift(self) -> int:
        """Return when the members who are at work now go home."""
        _, closes = self.hours.window(int(self._env.now))
        return closes

    def _plan_round(self) -> None:
        time = self.hours.next_open(int(self._env.now))
        if self._calls and time != self._next_round and time < NEVER:
            self._next_round = time
            self._agenda.call(time, Phase.CREWS_CHOOSE, self._answer, moves_work=False)

    def _answer(self) -> None:
        self._next_round = None
        self._calls.sort(key=lambda call: (call.since, call.machine))
        while self._free_members and self._calls:
            call = self._calls.pop(0)
            call.answered = True
            self._free_members -= 1
            call.notify()
