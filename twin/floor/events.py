"""The kinds of event that a replication records."""

from __future__ import annotations

from typing import Final, NamedTuple

from optimizer.model.entities import Machine, Operation
from twin.floor.orders import LiveOperation

SETUP = "setup"
PROCESSING = "processing"
STARVED = "starved"
BLOCKED = "blocked"
AWAITS_CREW = "awaits crew"
DOWN = "down"
QUEUED = "queued"
LAG = "lag"
COMPLETE = "complete"
CANCEL = "cancel"
REPLAN = "replan"


MOST_PAUSES: Final = 100_000

Row = tuple[str, int | None, LiveOperation | None, int, int]
"""Event, machine, job, start and end, in grains."""


class Event(NamedTuple):
    """A row of the event table as users see it: with names, and in the plant's time unit."""

    event: str
    machine: str | None
    order: str | None
    step: str | None
    start: float
    end: float
    product: str | None
    quantity: float | None


def never_ends(operation: Operation, machine: Machine) -> str:
    return (
        f"{operation.label} never gets done on {machine.name}: it was interrupted {MOST_PAUSES:,} "
        "times. Check the machine's failures against its times, and its shifts against its crew's."
    )
