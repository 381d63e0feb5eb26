"""Sets operations that overlap on an unlimited machine one below another, so that each is seen."""

import heapq
from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

_Operation = tuple[str | None, str | None]
"""The names of an order and of its step."""


class Bar(NamedTuple):
    """Something that occupies a machine for a while, in the plant's time unit."""

    machine: str
    start: float
    end: float
    order: str | None = None
    step: str | None = None


class Track(NamedTuple):
    """The strip with this `number` from the top, from 0, when a lane is cut into `total` strips."""

    number: int
    total: int


_WHOLE_LANE = Track(number=0, total=1)


class Tracks:
    """A track for each operation on some machines, with as few tracks as leave no overlap.

    All bars of one operation share a track, so work that pauses goes on where it left off.

    Args:
        bars: The bars that share a lane.
        machines: The names of the machines whose operations may overlap.
    """

    def __init__(self, bars: Iterable[Bar] = (), machines: Collection[str] = ()) -> None:
        on_machine = defaultdict(list)
        for bar in bars:
            if bar.machine in machines and bar.order is not None:
                on_machine[bar.machine].append(bar)
        self._tracks = {machine: _pack(own) for machine, own in on_machine.items()}

    def of(self, bar: Bar) -> Track:
        """Return a bar's track. A bar that was not given one, such as a breakdown, covers all."""
        if bar.machine not in self._tracks:
            return _WHOLE_LANE
        return self._tracks[bar.machine].get((bar.order, bar.step), _WHOLE_LANE)

    def count_on(self, machine: str) -> int:
        """Return how many tracks a machine has."""
        return max((track.total for track in self._tracks.get(machine, {}).values()), default=1)


def _pack(bars: list[Bar]) -> dict[_Operation, Track]:
    """Give each operation, in order of start, the highest track that is free."""
    starts: dict[_Operation, float] = {}
    ends: dict[_Operation, float] = {}
    for bar in sorted(bars, key=lambda bar: bar.start):
        operation = (bar.order, bar.step)
        starts.setdefault(operation, bar.start)
        ends[operation] = max(bar.end, ends.get(operation, bar.end))

    numbers = {}
    free = list(range(len(starts)))
    taken_until: list[tuple[float, int]] = []
    for operation, start in starts.items():
        while taken_until and taken_until[0][0] <= start:
            _, released = heapq.heappop(taken_until)
            heapq.heappush(free, released)
        numbers[operation] = heapq.heappop(free)
        heapq.heappush(taken_until, (ends[operation], numbers[operation]))
    total = max(numbers.values()) + 1
    return {operation: Track(number, total) for operation, number in numbers.items()}
