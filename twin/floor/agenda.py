"""SimPy events with a fixed order within one instant."""

from collections.abc import Callable, Generator

import simpy

Process = Generator[simpy.Event, None, None]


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
    """Calls that are due later. `pending` counts those that could still set work moving."""

    def __init__(self, env: simpy.Environment) -> None:
        self._env = env
        self.pending = 0

    def call(
        self, time: int, phase: int, action: Callable[[], None], moves_work: bool = True
    ) -> None:
        def act(_: simpy.Event) -> None:
            self.pending -= moves_work
            action()

        self.pending += moves_work
        PhasedTimeout(self._env, max(time, int(self._env.now)), phase).callbacks.append(act)
