"""Finite buffers in front of stages."""

from collections.abc import Callable

from twin.floor.orders import LiveOperation


class Buffer:
    """A job holds a place from when its first feeder leaves a machine until it is taken on.

    Jobs that find no place wait on their feeders' machines, first come first served.
    """

    def __init__(self, stage: str, capacity: int) -> None:
        self.stage = stage
        self.capacity = capacity
        self.holders: dict[LiveOperation, None] = {}
        self._blocked: dict[LiveOperation, list[Callable[[], None]]] = {}

    def request(self, job: LiveOperation, notify: Callable[[], None]) -> None:
        """Ask for a place. `notify` is called if the job gets one later, or needs none."""
        job.buffer = self
        if len(self.holders) < self.capacity:
            self.holders[job] = None
        elif job not in self.holders:
            self._blocked.setdefault(job, []).append(notify)

    def blocks(self, job: LiveOperation) -> bool:
        return job in self._blocked

    def leave(self, job: LiveOperation) -> None:
        job.buffer = None
        unblocked = job
        if job in self.holders:
            del self.holders[job]
            if self._blocked:
                unblocked = next(iter(self._blocked))
                self.holders[unblocked] = None
        for notify in self._blocked.pop(unblocked, ()):
            notify()
