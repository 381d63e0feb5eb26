"""Finite buffers in front of stages."""

from collections.abc import Callable, Hashable, Iterable
from typing import Generic, TypeVar

from twin.floor.turns import Turns

Work = TypeVar("Work", bound=Hashable)


class Buffer(Generic[Work]):
    """The places in front of one stage.

    Work that finds no place waits on the machines that made it, first come first served.

    Attributes:
        stage: The stage's name.
        turns: Under a plan, all work that needs room here and is not taken on yet.
    """

    def __init__(self, stage: str, capacity: int) -> None:
        self.stage = stage
        self.turns = Turns(capacity)
        self._capacity = capacity
        self._keeps_turns = False
        self._holders: dict[Work, None] = {}
        self._blocked: dict[Work, list[Callable[[], None]]] = {}

    @property
    def holders(self) -> Iterable[Work]:
        """The work that has a place, in the order in which it got one."""
        return self._holders.keys()

    def request(self, work: Work, notify: Callable[[], None]) -> None:
        """Ask for a place. `notify` is called if the work gets one later, or needs none any more.

        Work with several feeders asks once for each, and takes one place.
        """
        if self._has_place_for(work):
            self.store(work)
        elif work not in self._holders:
            self._blocked.setdefault(work, []).append(notify)

    def store(self, work: Work) -> None:
        """Give the work a place, whatever else is there."""
        self._holders[work] = None
        self._unblock(work)

    def holds(self, work: Work) -> bool:
        """Return whether the work has a place."""
        return work in self._holders

    def blocks(self, work: Work) -> bool:
        """Return whether the work has asked for a place, and has none."""
        return work in self._blocked

    def leave(self, work: Work) -> None:
        """Give up the work's place, its request and its turn, and let in what then fits."""
        self._holders.pop(work, None)
        self.turns.close(work)
        self._unblock(work)
        for waiting in list(self._blocked):
            if self._has_place_for(waiting):
                self.store(waiting)

    def forget_plan(self) -> None:
        """Drop all requests, and all turns but those of the work that has a place.

        From now on, only work that has a turn gets a place.
        """
        self._keeps_turns = True
        self._blocked.clear()
        self.turns.clear()
        for work in self._holders:
            self.turns.add(work)

    def _has_place_for(self, work: Work) -> bool:
        if len(self._holders) >= self._capacity:
            return False
        return not self._keeps_turns or (work in self.turns and self.turns.room_for(work) > 0)

    def _unblock(self, work: Work) -> None:
        for notify in self._blocked.pop(work, ()):
            notify()
