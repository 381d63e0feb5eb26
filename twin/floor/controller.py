"""What the floor tells a policy and asks of it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from twin.floor.agenda import Phase
from twin.floor.orders import LiveOperation, LiveOrder

if TYPE_CHECKING:
    from twin.floor.floor import Floor
    from twin.floor.station import Station

STABILITY = ("replans", "start_shifts", "machine_changes", "changed_promises")


class Controller:
    """One replication's decision maker. It may use only what the floor knows by now."""

    floor: Floor

    def __init__(self) -> None:
        self.stability = dict.fromkeys(STABILITY, 0)
        self._deciding = False

    def begin(self, floor: Floor) -> None:
        self.floor = floor

    def choose(self, station: Station) -> LiveOperation | None:
        """Return the job that the machine would turn to next."""
        raise NotImplementedError

    def take(self, station: Station) -> LiveOperation | None:
        """Give the machine its next job, with the job's `option` set to that machine."""
        return self.choose(station)

    def still_wants(self, station: Station, job: LiveOperation) -> bool:
        """Return whether the machine should go on preparing the job that it chose."""
        raise NotImplementedError

    def started(self, station: Station, job: LiveOperation) -> None:
        raise NotImplementedError

    def order_known(self, live: LiveOrder) -> None:
        """An order has become known."""

    def arrived(self, job: LiveOperation) -> None:
        """A job has all that it needs."""

    def finished(self, job: LiveOperation) -> None:
        """A job has ended."""

    def disrupted(self) -> None:
        """A machine has gone down, or an order was cancelled or has a new due date."""

    def repaired(self, station: Station) -> None:
        """A machine is up again."""

    def decide(self) -> None:
        """Act on the news of this instant, after `decide_soon`."""

    def decide_soon(self) -> None:
        if not self._deciding:
            self._deciding = True
            self.floor.agenda.call(self.floor.now, Phase.PLANNING, self._decide_now)

    def _decide_now(self) -> None:
        self._deciding = False
        self.decide()
