"""Orders and operations as they move through one replication.

Times are grains, except in a `definition` or an `option`, which have the problem's ticks.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from optimizer.model.entities import Operation, Option, Order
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
        """Leave its machine open again."""
        self.assigned = False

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
