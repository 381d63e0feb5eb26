"""A plan: where and when each operation runs, by name and in the plant's time unit."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

OperationKey = tuple[str, str]
"""The names of an order and of one of its steps."""


class PlanRow(NamedTuple):
    """One operation of a plan. It unpacks into these six fields.

    Times are numbers in the plant's time unit, counted from time 0.

    Attributes:
        order: The order's name.
        step: The step's name.
        machine: The name of the machine that runs it.
        setup_start: When its setup begins. None means just in time for the start.
        start: When its processing begins.
        end: When its processing ends.
    """

    order: str
    step: str
    machine: str
    setup_start: float | None
    start: float
    end: float

    @property
    def key(self) -> OperationKey:
        """The order and the step, which no other row of the plan has."""
        return self.order, self.step

    @property
    def times(self) -> tuple[float | None, float, float]:
        """The setup's start, the start and the end."""
        return self.setup_start, self.start, self.end


class Plan:
    """A plan's rows in order of time. It can be iterated over, and never changes.

    Args:
        rows: A `PlanRow` for each operation, in any order. Operations of zero length at one
            instant keep the order given. Nothing is tested here: `check` does that.
    """

    def __init__(self, rows: Iterable[PlanRow] = ()) -> None:
        self.rows = tuple(sorted(rows, key=lambda row: (row.start, row.end)))

    def __iter__(self) -> Iterator[PlanRow]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Plan) and self.rows == other.rows

    def __hash__(self) -> int:
        return hash(self.rows)

    def __repr__(self) -> str:
        return f"<Plan of {len(self.rows)} operations>"
