"""A plan: where and when each operation runs, by name and in the plant's time unit."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from optimizer import display
from optimizer.model.clock import Clock

if TYPE_CHECKING:
    from pandas import DataFrame

    from optimizer.frames import OrderBook

OperationKey = tuple[str, str]
"""The name of an order, and that of one of its steps as `step_name` gives it."""


def step_name(step: str, lot: int | None) -> str:
    """Return what tells an operation from the others of its order, such as `cut lot 2`."""
    return step if lot is None else f"{step} lot {lot}"


class _Placement(NamedTuple):
    """The fields that a row unpacks into. Programs rely on there being six."""

    order: str
    step: str
    machine: str
    setup_start: float | None
    start: float
    end: float


class PlanRow(_Placement):
    """One operation of a plan. It unpacks into, and is compared by, the first six fields.

    Times are numbers in the plant's time unit, counted from time 0.

    Attributes:
        order: The order's name.
        step: The step's name.
        machine: The name of the machine that runs it.
        setup_start: When its setup begins. None means just in time for the start.
        start: When its processing begins.
        end: When its processing ends.
        crew: The crew that is there during processing. It is "" if none is needed, and None if
            the plan does not say.
        lot: The lot's number from 1, or None if the order is not split.
    """

    crew: str | None = None
    lot: int | None = None

    def __new__(
        cls,
        order: str,
        step: str,
        machine: str,
        setup_start: float | None,
        start: float,
        end: float,
        *,
        crew: str | None = None,
        lot: int | None = None,
    ) -> Self:
        row = super().__new__(cls, order, step, machine, setup_start, start, end)
        if crew is not None:
            row.crew = crew
        if lot is not None:
            row.lot = lot
        return row

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**{**self._asdict(), **vars(self), **changes})

    def __repr__(self) -> str:
        extras = "".join(f", {name}={value!r}" for name, value in vars(self).items())
        return f"{super().__repr__()[:-1]}{extras})"

    @property
    def key(self) -> OperationKey:
        """The order and the step with its lot, which no other row of the plan has."""
        return self.order, step_name(self.step, self.lot)

    @property
    def times(self) -> tuple[float | None, float, float]:
        """The setup's start, the start and the end."""
        return self.setup_start, self.start, self.end


class Plan:
    """A plan's rows in order of time. It can be iterated over, and never changes.

    Args:
        rows: A `PlanRow` for each operation, in any order. Operations of zero length at one
            instant keep the order given. Nothing is tested here: `check` does that.
        clock: The plant's `clock`, with which a notebook shows the times as dates. It has no
            other effect, and plans with the same rows are equal.
    """

    # A plan that an earlier release pickled has no clock of its own.
    _clock: Clock | None = None

    def __init__(self, rows: Iterable[PlanRow] = (), *, clock: Clock | None = None) -> None:
        self.rows = tuple(sorted(rows, key=lambda row: (row.start, row.end)))
        self._clock = clock

    def to_frame(self, plant: OrderBook) -> DataFrame:
        """Return the plan as a pandas frame, with a row for each operation in order of time.

        Args:
            plant: The `Plant` that the plan is for.

        Returns:
            The six columns of a `PlanRow`, its `crew` if the plan names crews, `lot` and `batch`
            where they apply, and the order's `product`, `quantity` (of the lot), `customer` and
            `due`. Times are timestamps, which have a time zone if the plant names one. If the
            plant has no start, they are numbers in its time unit.

        Raises:
            InputError: If `plant` is not a plant.
        """
        # Importing pandas takes half a second, which the command line need not spend.
        from optimizer.frames import plan_frame

        columns = {name: [getattr(row, name) for row in self.rows] for name in PlanRow._fields}
        return plan_frame(columns, self.rows, plant)

    def __iter__(self) -> Iterator[PlanRow]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Plan) or self.rows != other.rows:
            return False
        return all(
            own.lot == theirs.lot and (own.crew or "") == (theirs.crew or "")
            for own, theirs in zip(self, other, strict=True)
        )

    def __hash__(self) -> int:
        return hash(self.rows)

    def __repr__(self) -> str:
        return f"<Plan of {len(self.rows)} operations>"

    def _repr_html_(self) -> str:
        extras = [name for name in ("crew", "lot") if any(getattr(row, name) for row in self.rows)]
        rows = []
        for row in self.rows:
            times = (display.instant(time, self._clock) for time in row.times)
            more = (getattr(row, name) for name in extras)
            rows.append((row.order, row.step, row.machine, *times, *more))
        title = f"Plan of {display.counted(len(self), 'operation')}"
        return display.card(title, display.table((*PlanRow._fields, *extras), rows))
