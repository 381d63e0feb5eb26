"""Crews and tools, and the calls for them. `twin.floor.desk` answers the calls."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field

from optimizer.model.calendar import Window
from optimizer.model.resources import PARTS_OF_ONE, Crew, Tool, in_parts
from optimizer.model.working_time import WorkingTime
from twin.floor.turns import Turns


@dataclass(eq=False, slots=True)
class Call:
    """A machine's request for a crew, a tool or both at once. It is made again after a pause."""

    crew: CrewPool | None
    since: int  # When the need arose. The oldest call is answered first.
    machine: int  # Among calls of one age, the lowest machine number is answered first.
    notify: Callable[[], object]  # Called when all that it asks for is there.
    size: int = PARTS_OF_ONE  # How much of the crew, in parts of a member.
    tool: ToolPool | None = None
    crew_turn: Hashable = None
    tool_turn: Hashable = None
    # For work that has not begun, when it would use the crew if it began now. Without this, the
    # call is answered whenever the crew is free.
    stretches: Callable[[], list[Window]] | None = None
    answered: bool = False  # Whether the latest request has been answered.
    # Since when it has lacked what, as `events.AWAITS_CREW` or `events.AWAITS_TOOL`.
    waits: list[tuple[int, str]] = field(default_factory=list)


class CrewPool:
    """A crew on the floor. Amounts are parts of a member.

    Attributes:
        name: The crew's name.
        hours: Its shifts, in grains.
        free: How much of it is not at work now.
        turns: Under a plan, the setups and processing that need it and have not begun.
        in_hand: For the work that has begun and not ended, paused or not, when it is expected to
            use the crew from now on.
    """

    def __init__(self, crew: Crew, tick: int) -> None:
        self.name = crew.name
        self.hours = WorkingTime.of(crew.calendar, tick)
        self.free = in_parts(crew.size)
        self.turns = Turns(self.free)
        self.in_hand: dict[Call, Callable[[], list[Window]]] = {}

    def end_of_shift(self, now: int) -> int:
        """Return when the members who are at work now go home."""
        _, closes = self.hours.window(now)
        return closes

    def has_room(self, call: Call) -> bool:
        """Return whether new work fits beside all earlier turns, and beside the work in hand.

        Work that has paused will want its members back, and must not find them gone.
        """
        room = self.turns.room_for(call.crew_turn) - call.size
        if sum(other.size for other in self.in_hand) <= room:
            return True
        if room < 0 or call.stretches is None:
            return False
        own = call.stretches()
        others = [
            (stretch, other.size)
            for other, stretches in self.in_hand.items()
            for stretch in stretches()
        ]
        # The most is in use at an instant at which some stretch begins.
        beginnings = {begin for begin, _ in own} | {begin for (begin, _), _ in others}
        return all(
            sum(size for (begin, end), size in others if begin <= instant < end) <= room
            for instant in beginnings
            if any(begin <= instant < end for begin, end in own)
        )


class ToolPool:
    """The copies of a tool on the floor.

    Attributes:
        holders: The turns that have a copy now.
        turns: Under a plan, the work that needs it and has not ended.
    """

    def __init__(self, tool: Tool) -> None:
        self._copies = tool.copies
        self.holders: set[Hashable] = set()
        self.turns = Turns(tool.copies)

    def has_room(self, turn: Hashable) -> bool:
        """Return whether a copy is free, and no earlier turn may need it."""
        if len(self.holders) >= self._copies:
            return False
        out_of_turn = sum(holder not in self.turns for holder in self.holders)
        return self.turns.room_for(turn) > out_of_turn
