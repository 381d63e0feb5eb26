"""The one place at which all crews and tools are handed out."""

from collections.abc import Callable, Hashable
from functools import partial

import simpy

from optimizer.model.calendar import Window
from optimizer.model.resources import Reservation, in_parts
from optimizer.model.working_time import NEVER
from twin.floor.agenda import Agenda, Phase
from twin.floor.crews import Call, CrewPool, ToolPool
from twin.floor.events import AWAITS_CREW, AWAITS_TOOL
from twin.model.simulation_model import SimulationModel


class Desk:
    """Answers calls in *rounds*, which come after all of an instant's calls, the oldest first.

    A SimPy resource would serve whoever happens to ask first within the instant. A call gets its
    crew and its tool at once or not at all, so no two calls can each hold what the other needs.

    Attributes:
        crews: The crews, by their folded names.
        tools: The tools, by their folded names.
    """

    def __init__(self, model: SimulationModel, env: simpy.Environment, agenda: Agenda) -> None:
        plant = model.plant
        self.crews = {name: CrewPool(crew, model.tick) for name, crew in plant.crews.items()}
        self.tools = {name: ToolPool(tool) for name, tool in plant.tools_by_name.items()}
        self._model = model
        self._env = env
        self._agenda = agenda
        self._calls: list[Call] = []
        self._kept: dict[Hashable, Call] = {}
        self._rounds: set[int] = set()

    def ask(self, call: Call) -> None:
        """Queue a call. Whoever asks must `release` it."""
        self._calls.append(call)
        self.review()

    def release(self, call: Call) -> None:
        """Withdraw a call, or give back all that it was answered with."""
        if not call.answered:
            self._calls.remove(call)
        elif call.crew:
            call.crew.free += call.size
            if call.stretches:
                del call.crew.in_hand[call]
        if call.answered and call.tool:
            call.tool.holders.remove(call.tool_turn)
        call.answered = False
        self.review()

    def begin(self, call: Call) -> None:
        """The work of an answered call begins. It keeps its tool until `return_tool`."""
        if call.crew:
            call.crew.turns.close(call.crew_turn)
        call.tool = None
        call.stretches = None
        self.review()

    def finish(self, call: Call) -> None:
        """The work of a call has ended, and will not want its crew again."""
        if call.crew:
            del call.crew.in_hand[call]
            self.review()

    def return_tool(self, tool: ToolPool, turn: Hashable) -> None:
        """Take a copy back, and end its holder's turn."""
        tool.holders.remove(turn)
        tool.turns.close(turn)
        self.review()

    def review(self) -> None:
        """Have a round in this instant, since something has changed that calls may wait for."""
        if self._calls:
            self._plan_round(int(self._env.now))

    def _plan_round(self, time: int) -> None:
        if time < NEVER and time not in self._rounds:
            self._rounds.add(time)
            self._agenda.call(time, Phase.CREWS_CHOOSE, self._answer, moves_work=False)

    def _answer(self) -> None:
        now = int(self._env.now)
        self._rounds.discard(now)
        spoken_for: set[CrewPool] = set()
        calls = sorted(self._calls, key=lambda call: (call.since, call.machine))
        self._calls = []
        for call in calls:
            wait = self._wait_of(call, now, spoken_for)
            if wait is None:
                self._grant(call)
                continue
            self._calls.append(call)
            if not call.waits or call.waits[-1][1] != wait:
                call.waits.append((now, wait))

    def _wait_of(self, call: Call, now: int, spoken_for: set[CrewPool]) -> str | None:
        """Return what a call must wait for, or None if it can be answered.

        `spoken_for` gathers the crews that an older call of this round waits for. New work does
        not pass such a call, or small needs could keep a large one waiting for ever.
        """
        if call.tool and not call.tool.has_room(call.tool_turn):
            return AWAITS_TOOL
        crew = call.crew
        if crew is None:
            return None
        if (opens := crew.hours.next_open(now)) > now:
            self._plan_round(opens)
        elif crew.free < call.size:
            if call.crew_turn not in crew.turns:
                spoken_for.add(crew)
        elif call.stretches is None or (crew not in spoken_for and crew.has_room(call)):
            return None
        return AWAITS_CREW

    def _grant(self, call: Call) -> None:
        call.answered = True
        if call.crew:
            call.crew.free -= call.size
            if call.stretches:
                call.crew.in_hand[call] = call.stretches
        if call.tool:
            call.tool.holders.add(call.tool_turn)
        call.notify()

    # In a run from a state: what the work in progress holds.

    def keep_for(
        self,
        turn: Hashable,
        crew: str | None,
        size: int,
        tool: str | None,
        stretches: Callable[[], list[Window]],
    ) -> None:
        """Keep a tool, and room in a crew, for running work that has yet to call for them."""
        kept = Call(self.crews[crew] if crew else None, 0, 0, lambda: None, size)
        if kept.crew:
            kept.crew.in_hand[kept] = stretches
        if tool:
            kept.tool = self.tools[tool]
            kept.tool.holders.add(turn)
        self._kept[turn] = kept

    def claim_kept(self, turn: Hashable) -> ToolPool | None:
        """Stop keeping room in a crew for running work. Return its tool, which it still holds."""
        kept = self._kept.pop(turn, None)
        if kept is None:
            return None
        self.finish(kept)
        return kept.tool

    def reserve(self, reservation: Reservation) -> None:
        """Hold a crew and a tool for work in progress that is no operation of the run."""
        model = self._model
        start = max(model.begins, reservation.start * model.tick)
        end = reservation.end * model.tick
        if reservation.tool and start < end:
            tool = self.tools[reservation.tool]
            holder = object()
            self._at(start, partial(tool.holders.add, holder))
            self._at(end, partial(self.return_tool, tool, holder))
        if reservation.crew and start < end:
            hours = model.hours_with(reservation.machine, reservation.crew)
            self._reserve_crew(reservation, hours.stretches(start, end))

    def _reserve_crew(self, reservation: Reservation, stretches: list[Window]) -> None:
        crew = self.crews[reservation.crew or ""]
        size = in_parts(reservation.crew_size)
        use = Call(crew, 0, reservation.machine, lambda: None, size)
        crew.in_hand[use] = lambda: stretches

        def change_free(amount: int) -> None:
            crew.free += amount
            self.review()

        for begin, end in stretches:
            self._at(begin, partial(change_free, -size))
            self._at(end, partial(change_free, size))
        self._at(reservation.end * self._model.tick, partial(self.finish, use))

    def _at(self, time: int, action: Callable[[], None]) -> None:
        self._agenda.call(time, Phase.WORK_ENDS, action)
