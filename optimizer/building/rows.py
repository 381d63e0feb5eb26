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
