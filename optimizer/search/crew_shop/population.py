"""The good schedules that one thread keeps, and the drafts from which its searches begin."""

from typing import NamedTuple

import numpy as np

from optimizer.search.crew_shop.shop import Schedule

_SMALLEST_DISTANCE = 0.3


class Found(NamedTuple):
    makespan: int
    schedule: Schedule


class Population:
    """Holds up to `size` schedules. `typical_time` is the ticks that an operation usually takes."""

    def __init__(self, size: int, typical_time: float) -> None:
        self._size = size
        self._typical_time = typical_time
        self._members: list[Found] = []

    @property
    def is_full(self) -> bool:
        return len(self._members) >= self._size

    def admit(self, newcomer: Found, progress: float) -> None:
        """Add a schedule, in place of a worse one if there is no room."""
        members = self._members
        if not self.is_full:
            members.append(newcomer)
            return
        distances = [self._distance(newcomer.schedule, member.schedule) for member in members]
        # One that is much like a member competes with that one alone, which keeps variety.
        if min(distances) < _SMALLEST_DISTANCE * (1 - progress):
            rival = int(np.argmin(distances))
        else:
            rival = int(np.argmax([member.makespan for member in members]))
        if newcomer.makespan <= members[rival].makespan:
            members[rival] = newcomer

    def midpoint(self, random: np.random.Generator) -> Schedule:
        """Return a draft between two random members, with each option from either."""
        pair = random.choice(self._size, 2, replace=False)
        one, other = (self._members[index].schedule for index in pair)
        from_one = random.random(len(one.options)) < 0.5
        options = np.where(from_one, one.options, other.options)
        return Schedule((one.starts + other.starts) // 2, options)

    def _distance(self, one: Schedule, other: Schedule) -> float:
        """Return the mean shift in typical times, plus the share of other options."""
        shift = np.abs(one.starts - other.starts).mean() / self._typical_time
        return float(shift + (one.options != other.options).mean())
