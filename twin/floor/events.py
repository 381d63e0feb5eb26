"""The kinds of event that a replication records."""

from typing import Any, NamedTuple, Self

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


class _Occurrence(NamedTuple):
    """The fields that an event unpacks into. Programs rely on there being eight."""

    event: str
    machine: str | None
    order: str | None
    step: str | None
    start: float
    end: float
    product: str | None
    quantity: float | None


class Event(_Occurrence):
    """A row of the event table as users see it: with names, and in the plant's time unit.

    `event` is one of the kinds above. A field that does not apply to that kind is None. A batch
    has a row for each member's processing, and one row for anything else. It unpacks into, and is
    compared by, the eight fields without these two.

    Attributes:
        lot: The lot's number from 1, or None if the order is not split.
        crew: Who is at work during a setup or processing.
    """

    lot: int | None = None
    crew: str | None = None

    def of_work(self, lot: int | None, crew: str | None) -> "Event":
        """Return a copy with this lot and this crew."""
        event = Event(*self)
        if lot is not None:
            event.lot = lot
        if crew is not None:
            event.crew = crew
        return event

    def _replace(self, **changes: Any) -> Self:
        event = super()._replace(**changes)
        vars(event).update(vars(self))
        return event

    def __repr__(self) -> str:
        extras = "".join(f", {name}={value!r}" for name, value in vars(self).items())
        return f"{super().__repr__()[:-1]}{extras})"

    @property
    def cells(self) -> tuple[Any, ...]:
        """Its values under `EVENT_COLUMNS`."""
        return *self, self.lot, self.crew


EVENT_COLUMNS = (*Event._fields, "lot", "crew")
"""The columns of the event table in frames and files."""
