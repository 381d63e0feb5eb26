"""SimPy events with a fixed order within one instant."""

from collections.abc import Callable, Generator
from enum import IntEnum

import simpy
from simpy.events import EventPriority

Process = Generator[simpy.Event, None, None]


class Phase(IntEnum):
    """What happens first when several things happen at once. SimPy's own events use 0 and 1."""

    WORK_ENDS = 2
    DISRUPTIONS = 3
    PLANNING = 4
    MACHINES_CHOOSE = 5
    CREWS_CHOOSE = 6


class Moment(simpy.Event):
    """A timeout that fires in a given phase of the instant `time`."""

    def __init__(self, env: simpy.Environment, time: int, phase: Phase) -> None:
        # As in simpy.Timeout, the fields are set here because this is the hottest code there is.
        self.env = env
        self.callbacks = []
        self._value = None
        self._ok = True
        env.schedule(self, EventPriority(phase), time - env.now)


class Agenda:
    """Calls that are due later. `pending` counts those that could still set work moving."""

    def __init__(self, env: simpy.Environment) -> None:
        self._env = env
        self.pending = 0

    def call(
        self, time: int, phase: Phase, action: Callable[[], None], moves_work: bool = True
    ) -> None:
        def act(_: simpy.Event) -> None:
            self.pending -= moves_work
            action()

        self.pending += moves_work
        Moment(self._env, max(time, int(self._env.now)), phase).callbacks.append(act)
