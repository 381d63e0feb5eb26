"""Orders and operations as they move through one replication. Times are grains."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from optimizer.model.entities import Operation, Option, Order

if TYPE_CHECKING:
    from twin.floor.buffers import Buffer


@dataclass(eq=False, slots=True)
class LiveOrder:
    number: int
    order: Order
    release: int
    due: int | None
    jobs: list[LiveOperation] = field(default_factory=list)
    open_jobs: int = 0
    known: bool = False
    cancelled: bool = False
    completion: int | None = None


@dataclass(eq=False, slots=True)
class LiveOperation:
    """An operation on the floor. `option` says which machine it is assigned to.

    It *arrives* when its release has come and all feeders' lags are over; `awaited` counts what
    it still waits for, and `last_feeder` is the one that came last. `not_before` holds back its
    processing. A job of a cancelled order is `dropped` unless it has started. `turn` ranks jobs
    by their start, also within one instant.
    """

    number: int
    operation: Operation
    owner: LiveOrder
    key: int
    option: Option
    not_before: int
    awaited: int = 1
    assigned: bool = False
    feeders: list[LiveOperation] = field(default_factory=list)
    successors: list[LiveOperation] = field(default_factory=list)
    last_feeder: LiveOperation | None = None
    arrival: int | None = None
    setup_start: int | None = None
    start: int | None = None
    handed_over: int | None = None
    ready: int | None = None
    expected_end: int = 0
    end: int | None = None
    planned_end: int = 0
    turn: int = 0
    dropped: bool = False
    taken: bool = False
    buffer: Buffer | None = None

    @property
    def waiting(self) -> bool:
        """Whether it is still to be started."""
        return self.start is None and not self.dropped
