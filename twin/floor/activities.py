"""A setup or a processing that a machine has in hand."""

from collections.abc import Sequence
from dataclasses import dataclass

from optimizer.model.entities import Option
from optimizer.model.resources import PARTS_OF_ONE
from optimizer.model.working_time import NEVER
from twin.floor.context import LogEntry
from twin.floor.crews import Call
from twin.floor.events import PROCESSING
from twin.floor.orders import LiveOperation
from twin.model.randomness import expected_rest
from twin.model.simulation_model import MachineModel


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
    members: Sequence[LiveOperation] = ()  # All in its batch, or none if it is for one operation.

    # The terms.
    crew: str | None = None  # The folded name of who must be there during each stretch.
    crew_size: int = PARTS_OF_ONE  # How many of them, in parts of a member.
    crew_call: Call | None = None  # What asks for them.
    runs_on: bool = False  # Whether a stretch goes on past the end of the hours.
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

    def expected_rest(self, machine: MachineModel, is_down: bool, now: int) -> int:
        """Return the work that is expected to be left. No drawn time goes into it."""
        if not self.planned or (self.began is not None and self.done == self.length):
            return 0
        done = 0 if self.restarts and is_down else self.done_by(now)
        behaviour = machine.behaviour
        factor = behaviour.processing if self.event == PROCESSING else behaviour.setup
        if factor is None:
            return self.planned - done
        return round(self.planned * expected_rest(factor, done / self.planned))

    def run_for(self, members: Sequence[LiveOperation]) -> None:
        """Make it the activity of these members of a batch."""
        self.operation = members[0]
        self.members = members if len(members) > 1 else ()

    def wait(self, event: str, start: int, end: int) -> LogEntry:
        """Return the entry for a span in which it lacked its crew or its tool."""
        return LogEntry(event, self.option.machine, self.operation, start, end, None, self.members)

    def start_over(self) -> None:
        """Forget the progress, for another attempt."""
        if self.began is not None:
            # A repeat is no longer than planned, or one that outlasts every shift would never end.
            self.length = min(self.length, self.planned)
        self.began = None
        self.done = 0
