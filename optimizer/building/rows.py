"""The rows that a builder gathers, with times in the plant's unit."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime
from typing import NamedTuple, Protocol, TypeVar

from optimizer.errors import Faults, Place
from optimizer.model.calendar import RepeatingStop, Shift
from optimizer.model.names import fold


class MachineRow(NamedTuple):
    place: Place
    name: str
    stage: str | None
    calendar: str | None
    available_from: float
    initial_family: str | None
    unlimited: bool
    copies: int
    speed: float
    batch_capacity: float | None
    cost_rate: float


class Needs(NamedTuple):
    """What a step asks for besides its machine and its time. See `add_step` for each."""

    crew: str | None = None
    crew_size: float = 1.0
    tool: str | None = None
    pauses: bool = True
    max_wait: float | None = None
    load: float | None = None
    load_per_unit: float | None = None
    max_time: float | None = None

    def load_for(self, quantity: float) -> float:
        """Return the room that so many units take in a batch."""
        if self.load is None and self.load_per_unit is None:
            return 1.0
        return (self.load or 0.0) + (self.load_per_unit or 0.0) * quantity


NO_NEEDS = Needs()


class StepRow(NamedTuple):
    place: Place
    product: str
    step: str
    machine: str
    time: float
    time_per_unit: float
    family: str | None
    lag: float
    overlap: float
    after: str | Sequence[str] | None
    release: float | None
    attributes: dict[str, str] | None
    per_cycle: float | None
    is_from_rate: bool
    needs: Needs


class OrderRow(NamedTuple):
    place: Place
    name: str
    product: str
    quantity: float
    release: float
    due: float | None
    weight: float
    after: str | Sequence[str]
    known_at: float
    at_step: str | Sequence[str] | None
    customer: str | None
    lot_size: float | None


class HoldRow(NamedTuple):
    place: Place
    order: str
    step: str
    until: float


class SetupRow(NamedTuple):
    place: Place
    machine: str
    old: str
    new: str
    time: float
    anticipatory: bool
    attribute: str | None
    crew: str | None
    cost: float


class SizeRow(NamedTuple):
    """A row of `crews`, `tools` or `buffers`."""

    place: Place
    name: str
    size: int
    calendar: str | None = None


class ShiftRow(NamedTuple):
    place: Place
    calendar: str
    shift: Shift
    before: datetime | None  # By the wall clock. From then on, it comes no more.


class DowntimeRow(NamedTuple):
    place: Place
    machine: str
    start: float
    end: float
    repeat: RepeatingStop | None
    before: datetime | None  # By the wall clock. From then on, it comes no more.


class HolidayRow(NamedTuple):
    place: Place
    calendar: str | None
    first: date
    last: date
    start: float
    end: float


class FixedRow(NamedTuple):
    place: Place
    order: str
    step: str
    machine: str
    start: float | None


class _Placed(Protocol):
    @property
    def place(self) -> Place: ...

    def __getitem__(self, index: slice, /) -> tuple[object, ...]: ...


Row = TypeVar("Row", bound=_Placed)


def distinct(rows: Iterable[Row], name: Callable[[Row], str], faults: Faults) -> list[Row]:
    """Keep one row for each name. A repeat that says something else is a fault."""

    def content(row: Row) -> list[object]:
        return [fold(cell) if isinstance(cell, str) else cell for cell in row[1:]]

    kept: dict[str, Row] = {}
    for row in rows:
        first = kept.setdefault(fold(name(row)), row)
        if first is not row and content(first) != content(row):
            faults.conflict(row.place, first.place, f"'{name(row)}'")
    return list(kept.values())
