"""SimPy events with a fixed order within one instant."""

from collections.abc import Callable, Generator

import simpy

Process = Generator[simpy.Event, None, None]
"""A part of a SimPy process, to be run with `yield from`."""

Attempt = Generator[simpy.Event, None, bool]
"""A part of a SimPy process that returns whether it succeeded."""


class Phase:
    """What happens first when several things happen at once. SimPy's own events use 0 and 1.

    An enum would be slower to look up and to compare, in the hottest code there is.
    """

    WORK_ENDS = 2
    DISRUPTIONS = 3
    PLANNING = 4
    MACHINES_CHOOSE = 5
    CREWS_CHOOSE = 6


class PhasedTimeout(simpy.Event):
    """A timeout that fires in a given phase of the instant `time`."""

    def __init__(self, env: simpy.Environment, time: int, phase: int) -> None:
        # As in simpy.Timeout, the fields are set here because this is the hottest code there is.
        self.env = env
        self.callbacks = []
        self._value = None
        self._ok = True
        env.schedule(self, phase, time - env._now)  # type: ignore[arg-type]


class Agenda:
    """Calls that are due later.

    Attributes:
        pending: How many of them could still set work moving. While there is one, a floor on
            which nothing moves is not at a standstill.
    """

    def __init__(self, env: simpy.Environment) -> None:
        self._env = env
        self.pending = 0

    def call(
        self, time: int, phase: int, action: Callable[[], None], moves_work: bool = True
    ) -> None:
        """Call `action` in a phase of the instant `time`, or of this one if that is past."""

        def act(_: simpy.Event) -> None:
            if moves_work:
                self.pending -= 1
            action()

        if moves_work:
            self.pending += 1
        PhasedTimeout(self._env, max(time, int(self._env.now)), phase).callbacks.append(act)
