"""The kinds of event that a replication records."""

from typing import NamedTuple

# What a machine does.
SETUP = "setup"  # One unbroken stretch of a setup.
PROCESSING = "processing"  # One unbroken stretch of processing.
STARVED = "starved"  # Its work is done, but the feeder that it overlaps has not ended.
BLOCKED = "blocked"  # It holds finished work, since the next buffer is full.
AWAITS_CREW = "awaits crew"  # It could work, but the crew is not free or not there.
AWAITS_TOOL = "awaits tool"  # It could work, but the tool is not free.
DOWN = "down"  # A failure or a scripted breakdown, or several that overlap.

# What an operation waits for.
QUEUED = "queued"  # Its start, from when it has all that it needs.
LAG = "lag"  # The end of its lag, after which its successors may start.

# Instants.
COMPLETE = "complete"  # An order's last operation ends.
CANCEL = "cancel"  # An order is cancelled.
REPLAN = "replan"  # The policy asks the optimizer for a new plan.


class Event(NamedTuple):
    """A row of the event table as users see it: with names, and in the plant's time unit.

    `event` is one of the kinds above. A field that does not apply to that kind is None. `crew`
    is who is at work during a setup or processing. A batch has a row for each member's processing,
    and one row for anything else.
    """

    event: str
    machine: str | None
    order: str | None
    step: str | None
    start: float
    end: float
    product: str | None
    quantity: float | None
    lot: int | None = None
    crew: str | None = None
