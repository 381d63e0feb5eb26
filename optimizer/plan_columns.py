"""The columns that a plan has beside its six fields, in files and frames alike.

A problem is built on plans, so the little that this needs of one is stated as protocols.
"""

from collections.abc import Sequence
from typing import Any, Protocol


class RowFacts(Protocol):
    """What these columns need of a `PlanRow`."""

    @property
    def machine(self) -> str: ...
    @property
    def start(self) -> float: ...
    @property
    def crew(self) -> str | None: ...
    @property
    def lot(self) -> int | None: ...


class MachineFacts(Protocol):
    @property
    def batch_capacity(self) -> float | None: ...


class MachineList(Protocol):
    """What these columns need of a plant."""

    @property
    def machines(self) -> Sequence[MachineFacts]: ...
    def find_machine(self, name: str) -> int | None: ...


def extra_columns(rows: Sequence[RowFacts], plant: MachineList) -> dict[str, list[Any]]:
    """Return the values of `crew`, `lot` and `batch`, without any column that is all None."""
    columns: dict[str, list[Any]] = {
        "crew": [row.crew for row in rows],
        "lot": [row.lot for row in rows],
        "batch": batch_numbers(rows, plant),
    }
    return {
        name: values
        for name, values in columns.items()
        if any(value is not None for value in values)
    }


def batch_numbers(rows: Sequence[RowFacts], plant: MachineList) -> list[int | None]:
    """Return each row's batch, counted from 1 through the plan, or None on other machines."""
    numbers: dict[tuple[int, float], int] = {}
    batches: list[int | None] = []
    for row in rows:
        machine = plant.find_machine(row.machine)
        if machine is None or plant.machines[machine].batch_capacity is None:
            batches.append(None)
        else:
            batches.append(numbers.setdefault((machine, row.start), len(numbers) + 1))
    return batches
