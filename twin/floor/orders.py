"""Orders and operations as they move through one replication.

Times are grains, except in a `definition` or an `option`, which have the problem's ticks.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from optimizer.model.entities import Operation, Option, Order
from optimizer.model.plan_runs import batch_option
from optimizer.model.setups import NO_SETUP, Setup
from twin.floor.buffers import Buffer


@dataclass(eq=False, slots=True)
class LiveOrder:
    """An order on the floor."""

    number: int  # Its place among the floor's orders: the listed ones, then those that arrive.
    definition: Order  # The order as the planner has it.
    release: int  # From when its flow time counts.
    due: int | None  # Its due date as it stands now.
    operations: list[LiveOperation] = field(default_factory=list)
    open_operations: int = 0  # How many of them have neither ended nor been dropped.
    known: bool = False  # Whether the policy may know of it yet.
    cancelled: bool = False
    completion: int | None = None  # Stays None if it is cancelled.


@dataclass(eq=False, slots=True)
class LiveOperation:
    """An operation on the floor. A time is None until it has come.

    It *arrives* when its release has come and the lags of all its feeders are over. A machine
    *takes it on* when the processing starts, or a setup that needs the order.
    """

    number: int  # Its place among the floor's operations, which is its number in the problem.
    definition: Operation  # The operation as the planner has it.
    order: LiveOrder
    draw_key: int  # What its random draws are keyed by.
    fixed_start: int  # The start that it is pinned to, or 0.

    # What the policy decides, through the methods below.
    option: Option  # How it is to run, and so on which machine.
    not_before: int  # Holds back its processing, but not its setup.
    assigned: bool = False  # Whether the machine is settled, as opposed to a first guess.
    planned_end: int = 0  # When the policy expects it to end, or 0 without a plan.
    expected_start: int = 0  # Its planned start, for the sake of maximum waits, or 0.
    batch: Batch | None = None  # What it runs in, on a floor that has `SharingStation`s.

    # What it depends on.
    feeders: list[LiveOperation] = field(default_factory=list)
    successors: list[LiveOperation] = field(default_factory=list)
    awaited: int = 1  # How much it still waits for: its release, and each feeder.
    last_feeder: LiveOperation | None = None  # What came last; None for the release.
    buffer: Buffer[LiveOperation] | None = None  # Where it has, or has asked for, a place.

    # What has happened to it.
    arrival: int | None = None
    setup_start: int | None = None
    start: int | None = None
    handed_over: int | None = None  # When its lag began: at its end, unless it is overlapped.
    expected_end: int = 0  # Its end as expected at the handover, for overlapping successors.
    lag_ends: int = 0  # When its lag will be over, by the drawn time. No policy may read it.
    ready: int | None = None  # When its lag was over.
    end: int | None = None  # For a dropped operation, when it was dropped.
    dropped: bool = False  # Whether its order was cancelled before it started.
    taken_on: bool = False

    @property
    def waiting(self) -> bool:
        """Whether it is still to be started."""
        return self.start is None and not self.dropped

    @property
    def needs_machine(self) -> bool:
        """Whether it is still to be started, and its machine is not settled."""
        return self.start is None and not self.dropped and not self.assigned

    @property
    def lacks_place(self) -> bool:
        """Whether it blocks a feeder's machine, for want of a place in its buffer."""
        return self.buffer is not None and self.buffer.blocks(self)

    def latest_starts(self, tick: int) -> list[int]:
        """Return when each maximum wait for it runs out, after the feeders that have ended."""
        latest = [
            feeder.end + feeder.option.max_wait * tick
            for feeder in self.feeders
            if feeder.order is self.order
            and feeder.end is not None
            and feeder.option.max_wait is not None
        ]
        if self.definition.latest_start is not None:
            latest.append(self.definition.latest_start * tick)
        return latest

    @property
    def was_running(self) -> bool:
        """Whether it is in a batch that was being processed when a run from a state began."""
        return self.batch is not None and self.batch.was_running

    @property
    def has_place(self) -> bool:
        """Whether it lies in a buffer."""
        return self.buffer is not None and self.buffer.holds(self)

    def option_on(self, machine: int) -> Option:
        """Return its option on a machine in whose queue it is."""
        if self.option.machine == machine:
            return self.option
        return self.definition.option_on(machine) or self.option

    def route(self, option: Option) -> None:
        """Send it toward a machine, which another may still take it from."""
        self.option = option

    def assign(self, option: Option) -> None:
        """Settle its machine."""
        self.option = option
        self.assigned = True

    def unassign(self) -> None:
        """Leave its machine and its batch open again."""
        self.assigned = False
        self.batch = None
        self.expected_start = 0

    def plan_times(self, not_before: int, end: int) -> None:
        """Hold it back until a time, or its fixed start if later, and note its planned end."""
        self.not_before = max(self.fixed_start, not_before)
        self.planned_end = end

    def postpone_planned_end(self, end: int) -> None:
        """Accept that it ends no sooner than this."""
        self.planned_end = max(self.planned_end, end)

    def take_on(self) -> None:
        """Take it out of its buffer, or off the machine that it blocks."""
        self.taken_on = True
        buffer = self.buffer
        if buffer is not None:
            self.buffer = None
            buffer.leave(self)


@dataclass(eq=False, slots=True)
class Batch:
    """The operations that a machine runs together. Off batch machines, that is a single one.

    A replan makes new batches, and so leaves the old ones with nothing waiting.
    """

    members: list[LiveOperation]
    is_planned: bool = False  # Whether a plan has settled its members.
    was_running: bool = False  # Whether it was being processed when a run from a state began.
    planned_setup: Setup = NO_SETUP  # The setup that the order of turns reckons with.
    setup_not_before: int = 0  # Holds back its setup.

    @property
    def waiting(self) -> list[LiveOperation]:
        """The members that are still to be started in it."""
        return [member for member in self.members if member.batch is self and member.waiting]

    @property
    def has_arrived(self) -> bool:
        """Whether all that wait in it have arrived."""
        return all(member.arrival is not None for member in self.waiting)

    @property
    def option(self) -> Option:
        """How it runs as a whole. Some member must still be waiting."""
        options = [member.option for member in self.waiting]
        return batch_option(options) if len(options) > 1 else options[0]

    def option_of(self, member: LiveOperation) -> Option:
        """Return a member's own option, with the time and the limits of the whole batch."""
        if len(self.members) == 1:
            return member.option
        return self.option._replace(lag=member.option.lag, max_wait=member.option.max_wait)
