"""Puts a plan's events one after another, so that the buffers have room at every step.

Only the order within an instant is open. It matters where machines pass work round in a circle,
which needs a free place, and where places change hands. Who takes a free place first is then found
by a search.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from optimizer.model.plan_events import PlanEvents

_MOST_DEAD_ENDS = 2000
"""The search of one instant gives up after so many, which takes a dozen rivals for a place."""

_HOLDERS_KEPT = 4
"""So many of a full buffer's operations are enough for a message."""


class Step(NamedTuple):
    """An event in its turn.

    Attributes:
        event: The event's index.
        placed: The operations that must get a place just before it.
        direct: The operations that it takes on without their ever having had a place.
    """

    event: int
    placed: tuple[int, ...] = ()
    direct: tuple[int, ...] = ()


class Jam(NamedTuple):
    """An operation that must get a place when there is none.

    Attributes:
        event: The index of the event that it is in the way of.
        number: The operation's number.
        holders: Some of the operations that hold the places.
        in_circle: Whether it is taken on in that same instant, but only by way of this event.
    """

    event: int
    number: int
    holders: tuple[int, ...]
    in_circle: bool


class EventOrder:
    """One total order of a plan's events.

    Args:
        plan: The events.
        times: The tick of each.

    Attributes:
        steps: Every event, in turn.
        jams: Where no order has room. The steps go on there as if there had been a place.
    """

    def __init__(self, plan: PlanEvents, times: Sequence[float]) -> None:
        self.steps: list[Step] = []
        self.jams: list[Jam] = []
        self._events = plan.events
        self._room_in = plan.room_in
        self._capacity = plan.read.problem.buffers
        self._done = [False] * len(plan.events)
        self._taken_on: set[int] = set()
        self._holders: dict[str, dict[int, None]] = {stage: {} for stage in self._capacity}
        self._dead_ends: set[tuple[int, ...]] = set()
        for number in plan.stored:
            self._holders[self._room_in[number]][number] = None
        for instant in plan.instants(times):
            if self._room_in:
                self._pass(instant)
            else:
                self.steps.extend(map(Step, instant))

    def _pass(self, instant: list[int]) -> None:
        if len(instant) == 1 and not self._without_room(self._unplaced(instant[0])):
            self._take(instant[0])
            return
        pending = self._take_harmless(instant)
        if not pending:
            return
        self._dead_ends.clear()
        if self._overflows_afterwards(pending) or not self._search(pending):
            self._force(pending)

    # One event.

    def _is_due(self, index: int) -> bool:
        return all(map(self._done.__getitem__, self._events[index].after))

    def _holds_place(self, number: int) -> bool:
        return number in self._holders[self._room_in[number]]

    def _unplaced(self, index: int) -> tuple[int, ...]:
        """Return the operations that would have to get a place for an event to come now."""
        unplaced = []
        for number in self._events[index].clears:
            if number not in self._taken_on and not self._holds_place(number):
                unplaced.append(number)
        return tuple(unplaced)

    def _without_room(self, numbers: Sequence[int]) -> list[int]:
        """Return those that find their buffer full, if all ask for a place in turn."""
        asked: dict[str, int] = {}
        refused = []
        for number in numbers:
            stage = self._room_in[number]
            asked[stage] = asked.get(stage, 0) + 1
            if len(self._holders[stage]) + asked[stage] > self._capacity[stage]:
                refused.append(number)
        return refused

    def _take(self, index: int) -> None:
        placed = self._unplaced(index)
        for number in placed:
            self._holders[self._room_in[number]][number] = None
        direct = []
        for number in self._events[index].takes_on:
            self._taken_on.add(number)
            if self._holds_place(number):
                del self._holders[self._room_in[number]][number]
            else:
                direct.append(number)
        self._done[index] = True
        self.steps.append(Step(index, placed, tuple(direct)))

    def _go_back_to(self, length: int) -> None:
        while len(self.steps) > length:
            step = self.steps.pop()
            self._done[step.event] = False
            for number in self._events[step.event].takes_on:
                self._taken_on.remove(number)
                if number not in step.direct:
                    self._holders[self._room_in[number]][number] = None
            for number in step.placed:
                del self._holders[self._room_in[number]][number]

    # One instant.

    def _take_harmless(self, pending: list[int]) -> list[int]:
        """Take the events that can be in nobody's way, and return the others."""
        while pending:
            left = self._take_unless(pending, scarce=None)
            if len(left) == len(pending):
                wanted = list({number for index in left for number in self._unplaced(index)})
                scarce = {self._room_in[number] for number in self._without_room(wanted)}
                left = self._take_unless(pending, scarce)
            if len(left) == len(pending):
                break
            pending = left
        return pending

    def _take_unless(self, pending: list[int], scarce: set[str] | None) -> list[int]:
        """Take each event that needs no place in a `scarce` stage, or with None, in any stage."""
        left = []
        for index in pending:
            needs = self._unplaced(index)
            if needs and scarce is not None:
                needs = tuple(number for number in needs if self._room_in[number] in scarce)
            if needs or not self._is_due(index):
                left.append(index)
            else:
                self._take(index)
        return left

    def _leaving(self, pending: list[int]) -> set[int]:
        return {number for index in pending for number in self._events[index].takes_on}

    def _overflows_afterwards(self, pending: list[int]) -> bool:
        """Return whether a buffer ends the instant with too much in it, whatever the order."""
        leaving = self._leaving(pending)
        staying = {number for index in pending for number in self._unplaced(index)} - leaving
        growth = Counter(self._room_in[number] for number in staying)
        freed = Counter(self._room_in[number] for number in leaving if self._holds_place(number))
        return any(
            len(self._holders[stage]) + count - freed[stage] > self._capacity[stage]
            for stage, count in growth.items()
        )

    def _possible(self, pending: list[int]) -> list[int]:
        """Return the events that have room, first those whose places come free again at once."""
        leaving = self._leaving(pending)
        due = filter(self._is_due, pending)
        possible = [index for index in due if not self._without_room(self._unplaced(index))]
        return sorted(possible, key=lambda index: not leaving.issuperset(self._unplaced(index)))

    def _search(self, pending: list[int]) -> bool:
        """Take all these events in an order that has room, or else none, and return which."""
        if not pending:
            return True
        if tuple(pending) in self._dead_ends or len(self._dead_ends) > _MOST_DEAD_ENDS:
            return False
        length = len(self.steps)
        for index in self._possible(pending):
            self._take(index)
            left = self._take_harmless([other for other in pending if other != index])
            placed = (number for step in self.steps[length:] for number in step.placed)
            has_cost_a_place = not self._taken_on.issuperset(placed)
            if self._search(left):
                return True
            self._go_back_to(length)
            if not has_cost_a_place:
                break  # That choice took nothing from the others, so no other choice does better.
        self._dead_ends.add(tuple(pending))
        return False

    def _force(self, pending: list[int]) -> None:
        """Take the events although there is no room for all, and note each jam."""
        while pending:
            possible = self._possible(pending)
            index = possible[0] if possible else self._note_jam(pending)
            self._take(index)
            pending = self._take_harmless([other for other in pending if other != index])

    def _note_jam(self, pending: list[int]) -> int:
        """Return the event that is to blame when none has room, and note why."""
        leaving = self._leaving(pending)
        refused = {
            index: self._without_room(self._unplaced(index))
            for index in filter(self._is_due, pending)
        }
        # What stays beyond the instant may hold up a whole chain of events, so it is the cause.
        index = min(refused, key=lambda event: leaving.issuperset(refused[event]))
        for number in refused[index]:
            holders = tuple(islice(self._holders[self._room_in[number]], _HOLDERS_KEPT))
            self.jams.append(Jam(index, number, holders, number in leaving))
        return index
