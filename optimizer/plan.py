"""A plan: where and when each operation runs, by name and in the plant's time unit."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple


class PlanRow(NamedTuple):
    """`start` and `end` are those of processing. A `setup_start` of None means just in time."""

    order: str
    step: str
    machine: str
    setup_start: float | None
    start: float
    end: float


class Plan:
    """Rows in order of time. Operations of zero length at one instant keep the order given."""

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
