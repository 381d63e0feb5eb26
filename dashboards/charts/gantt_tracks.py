"""Sets operations that overlap in a row one below another, so that each is seen."""

import heapq
from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

_Operation = tuple[str | None, str | None, int | None]
"""The names of an order and of its step, and the number of its lot."""


class Bar(NamedTuple):
    """Something that occupies a machine for a while, in the plant's time unit.

    Attributes:
        machine: The machine's name.
        start: When it begins.
        end: When it ends.
        order: The order's name, if it is for one.
        step: The step's name.
        lot: The lot's number, if the order is split.
        crew: The name of the crew that is at work.
        batch_size: How many operations its batch has, or 0 if that is not to be told.
        is_shared: Whether it is for all members of a batch, as their one setup is.
    """

    machine: str
    start: float
    end: float
    order: str | None = None
    step: str | None = None
    lot: int | None = None
    crew: str | None = None
    batch_size: int = 0
    is_shared: bool = False

    @property
    def operation(self) -> _Operation:
        """What tells its operation from all others."""
        return self.order, self.step, self.lot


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
        batch_machines: The names of those on which the members of each batch share the whole lane.
    """

    def __init__(
        self,
        bars: Iterable[Bar] = (),
        machines: Collection[str] = (),
        batch_machines: Collection[str] = (),
    ) -> None:
        on_machine = defaultdict(list)
        for bar in bars:
            may_overlap = bar.machine in machines or bar.machine in batch_machines
            if may_overlap and bar.order is not None and not bar.is_shared:
                on_machine[bar.machine].append(bar)
        self._tracks = {
            machine: _stack_batches(own) if machine in batch_machines else _pack(own)
            for machine, own in on_machine.items()
        }

    def of(self, bar: Bar) -> Track:
        """Return a bar's track. A bar that was not given one, such as a breakdown, covers all."""
        if bar.is_shared or bar.machine not in self._tracks:
            return _WHOLE_LANE
        return self._tracks[bar.machine].get(bar.operation, _WHOLE_LANE)

    def count_on(self, row: str) -> int:
        """Return how many tracks the row with this name has."""
        return max((track.total for track in self._tracks.get(row, {}).values()), default=1)


class LotTracks(Tracks):
    """A track for each lot of an order, for a chart whose rows are orders.

    Args:
        bars: All bars of the chart.
    """

    def __init__(self, bars: Iterable[Bar]) -> None:
        super().__init__()
        self._lots: dict[str | None, int] = {}
        for bar in bars:
            if bar.lot:
                self._lots[bar.order] = max(bar.lot, self._lots.get(bar.order, 1))

    def of(self, bar: Bar) -> Track:
        if bar.lot is None:
            return _WHOLE_LANE
        return Track(bar.lot - 1, self._lots.get(bar.order, bar.lot))

    def count_on(self, row: str) -> int:
        return self._lots.get(row, 1)


def _stack_batches(bars: list[Bar]) -> dict[_Operation, Track]:
    """Give a track to each of the operations that start together."""
    batches = defaultdict(list)
    for bar in bars:
        batches[bar.start].append(bar.operation)
    return {
        operation: Track(number, len(members))
        for members in batches.values()
        for number, operation in enumerate(members)
    }


def _pack(bars: list[Bar]) -> dict[_Operation, Track]:
    """Give each operation, in order of start, the highest track that is free."""
    starts: dict[_Operation, float] = {}
    ends: dict[_Operation, float] = {}
    for bar in sorted(bars, key=lambda bar: bar.start):
        operation = bar.operation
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
