"""What is taken of a crew, a tool or a buffer while a plan is timed. Times are ticks."""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterable

from optimizer.model.calendar import Window
from optimizer.model.resources import in_parts
from optimizer.model.working_time import NEVER


class CrewTimeline:
    """How much of a crew is in use over time, in the parts that `in_parts` counts."""

    def __init__(self, size: int) -> None:
        self._size = in_parts(size)
        self._changes = [-NEVER, NEVER]
        self._in_use = [0, 0]

    def take(self, stretches: Iterable[Window], parts: int) -> None:
        """Add a use. With parts below 0, take it back."""
        for begin, end in stretches:
            for index in range(self._split_at(begin), self._split_at(end)):
                self._in_use[index] += parts

    def clash_ends(self, stretches: Iterable[Window], parts: int) -> int | None:
        """Return the end of the first span in which a use would not fit, or None if it fits."""
        for begin, end in stretches:
            index = bisect_right(self._changes, begin) - 1
            while self._changes[index] < end:
                if self._in_use[index] + parts > self._size:
                    return min(end, self._changes[index + 1])
                index += 1
        return None

    def _split_at(self, time: int) -> int:
        index = bisect_left(self._changes, time)
        if self._changes[index] != time:
            self._changes.insert(index, time)
            self._in_use.insert(index, self._in_use[index - 1])
        return index


class Turns:
    """The ends of the turns that have been given, at a tool or a buffer with this much room."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._ends: list[int] = []

    def add(self, end: int) -> None:
        insort(self._ends, end)

    def remove(self, end: int) -> None:
        del self._ends[bisect_right(self._ends, end) - 1]

    def move(self, old_end: int, new_end: int) -> None:
        if new_end != old_end:
            self.remove(old_end)
            self.add(new_end)

    def free_at(self, other_ends: Iterable[int] = ()) -> int:
        """Return from when there is room beside all these turns, and those with `other_ends`."""
        if not self._capacity:
            return NEVER
        last_ends = sorted((*self._ends[-self._capacity :], *other_ends))
        return last_ends[-self._capacity] if len(last_ends) >= self._capacity else 0
