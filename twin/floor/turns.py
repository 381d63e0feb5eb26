"""The order in which a plan hands out a crew, a tool or a buffer's places."""

from collections import OrderedDict
from collections.abc import Hashable


class Turns:
    """The turns that are still open, each with the amount that it needs.

    Nobody takes what an earlier turn may need. So the earliest open turn of all can always be
    served, and a plan cannot deadlock however its times turn out.
    """

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._open: OrderedDict[Hashable, int] = OrderedDict()

    def __contains__(self, turn: Hashable) -> bool:
        return turn in self._open

    def add(self, turn: Hashable, amount: int = 1) -> None:
        """Add a turn behind all others, unless it is there already."""
        self._open.setdefault(turn, amount)

    def close(self, turn: Hashable) -> None:
        """Strike a turn off, if it is open."""
        self._open.pop(turn, None)

    def clear(self) -> None:
        """Strike all turns off."""
        self._open.clear()

    def room_for(self, turn: Hashable) -> int:
        """Return what the earlier turns leave over, or 0. What has no turn waits for nobody."""
        room = self._capacity
        if turn not in self._open:
            return room
        for earlier, amount in self._open.items():
            if earlier == turn or room <= 0:
                break
            room -= amount
        return max(0, room)
