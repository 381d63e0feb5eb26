"""A setup or a processing that a machine has in hand."""

from dataclasses import dataclass

from optimizer.model.entities import Option
from optimizer.model.working_time import NEVER
from twin.floor.crews import CrewCall
from twin.floor.orders import LiveOperation


@dataclass(slots=True)
class Activity:
    """Work that is done in *stretches*, with a pause for each stop, outage or missing crew.

    The station states the terms, and `twin.floor.performing` keeps to them. Times are grains.
    """

    event: str  # `events.SETUP` or `events.PROCESSING`.
    operation: LiveOperation
    option: Option  # The operation's option when this began. A replan may give it another.
    planned: int  # The planned length, which is all that a policy may know.
    length: int  # The drawn length.

    # The terms.
    crew_call: CrewCall | None = None  # Who must be there during each stretch.
    deadline: int = NEVER  # When it is given up, unless it is done.
    handover: int = NEVER  # The work after which an overlapped operation's lag begins.
    restarts: bool = False  # Whether an outage undoes the work so far.

    # The progress.
    began: int | None = None  # When the first stretch began.
    resumed: int | None = None  # When the present stretch began, or None during a pause.
    done: int = 0  # The work in the stretches before the present one.
    outages_seen: int = 0  # How many of the machine's outages it has taken account of.

    def done_by(self, now: int) -> int:
        """Return the work done so far, with that of the present stretch."""
        if self.resumed is None:
            return self.done
        return self.done + now - self.resumed

    def start_over(self) -> None:
        """Forget the progress, for another attempt."""
        if self.began is not None:
            # A repeat is no longer than planned, or one that outlasts every shift would never end.
            self.length = min(self.length, self.planned)
        self.began = None
        self.done = 0
