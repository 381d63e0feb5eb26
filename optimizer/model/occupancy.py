"""What is taken of a crew, a tool or a buffer while a plan is timed. Times are ticks."""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from optimizer.model.calendar import Window
from optimizer.model.entities import Option
from optimizer.model.joint_hours import joint_hours
from optimizer.model.problem import Problem
from optimizer.model.resources import in_parts
from optimizer.model.working_time import NEVER, WorkingTime


class Work(NamedTuple):
    """A setup or a processing that is to be given a time.

    Attributes:
        hours: Its joint hours.
        time: Its length in those hours.
        longest: The most clock time that it may take.
        crew: The folded name of its crew, or None.
        parts: How much of the crew it takes, as `in_parts` counts.
    """

    hours: WorkingTime
    time: int
    longest: int
    crew: str | None
    parts: int

    @staticmethod
    def of(option: Option, hours: WorkingTime) -> "Work":
        """Return the processing of an option."""
        longest = NEVER if option.max_time is None else option.max_time
        if not option.pauses:
            longest = option.time
        parts = in_parts(option.crew_size) if option.crew else 0
        return Work(hours, option.time, longest, option.crew, parts)

    def end(self, start: int) -> int:
        return self.hours.finish(start, self.time)

    def stretches(self, start: int) -> list[Window]:
        """Return the spans in which it runs, if it starts then."""
        return self.hours.stretches(start, self.end(start))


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


def crew_timelines(problem: Problem) -> dict[str, CrewTimeline]:
    """Return a timeline for each crew's folded name, with nothing on it but the reservations."""
    crews = {name: CrewTimeline(crew.size) for name, crew in problem.crews.items()}
    for held in problem.reservations:
        if held.crew:
            hours = joint_hours(problem, held.machine, held.crew)
            crews[held.crew].take(hours.stretches(held.start, held.end), in_parts(held.crew_size))
    return crews


def first_fit(work: Work, crews: Mapping[str, CrewTimeline], time: int, limit: int) -> int:
    """Return the first start from `time` that suits the hours and the crew, or else `limit`."""
    while time < limit and (time := work.hours.next_open(time)) < limit:
        end = work.end(time)
        if end == NEVER:
            break
        if end - time > work.longest:
            time = end - work.longest
            continue
        if not work.crew:
            return time
        clash_ends = crews[work.crew].clash_ends(work.hours.stretches(time, end), work.parts)
        if clash_ends is None:
            return time
        time = clash_ends
    return limit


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
