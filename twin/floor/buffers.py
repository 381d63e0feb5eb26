"""Finite buffers in front of stages."""

from collections.abc import Callable
from typing import Generic, TypeVar

Work = TypeVar("Work")


class Buffer(Generic[Work]):
    """The places in front of one stage.

    Work that finds no place waits on the machines that made it, first come first served.
    """

    def __init__(self, stage: str, capacity: int) -> None:
        self.stage = stage
        self._capacity = capacity
        self._holders: set[Work] = set()
        self._blocked: dict[Work, list[Callable[[], None]]] = {}

    def request(self, work: Work, notify: Callable[[], None]) -> None:
        """Ask for a place. `notify` is called if the work gets one later, or needs none any more.

        Work with several feeders asks once for each, and takes one place.
        """
        if len(self._holders) < self._capacity:
            self._holders.add(work)
        elif work not in self._holders:
            self._blocked.setdefault(work, []).append(notify)

    def blocks(self, work: Work) -> bool:
        """Return whether the work has asked for a place, and has none."""
        return work in self._blocked

    def leave(self, work: Work) -> None:
        """Pass the work's place on to the longest waiting, or withdraw its request."""
        unblocked = work
        if work in self._holders:
            self._holders.remove(work)
            if self._blocked:
                unblocked = next(iter(self._blocked))
                self._holders.add(unblocked)
        for notify in self._blocked.pop(unblocked, ()):
            notify()
