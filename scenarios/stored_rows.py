"""How `study.sqlite` and `plans.sqlite` keep the rows of a plan, and those of begun work.

A row is a list of cells, in the order given here, whatever fields its class has. In format version
1 a row ends before `crew` and `lot`, which then mean None.
"""

import json
from collections.abc import Iterable, Sequence
from typing import Any

from optimizer.model.state import Actual
from optimizer.plan import Plan, PlanRow

_PLAN_FIELDS = ("order", "step", "machine", "setup_start", "start", "end")
_WORK_FIELDS = (*_PLAN_FIELDS, "remaining", "ready")
_ADDED_FIELDS = ("crew", "lot")


def encode_plan(plan: Plan) -> str:
    """Return a plan as JSON."""
    return json.dumps([_cells(row, _PLAN_FIELDS) for row in plan])


def decode_plan(text: str | bytes) -> Plan:
    """Return the plan that any version stored. Damage raises ValueError or TypeError."""
    return Plan(PlanRow(**_fields(cells, _PLAN_FIELDS)) for cells in json.loads(text))


def work_as_cells(work: Iterable[Actual]) -> list[list[Any]]:
    """Return begun work as values that JSON can hold."""
    return [_cells(row, _WORK_FIELDS) for row in work]


def work_from_cells(rows: Iterable[Sequence[Any]]) -> tuple[Actual, ...]:
    """Return the begun work that any version stored. Damage raises ValueError or TypeError."""
    return tuple(Actual(**_fields(cells, _WORK_FIELDS)) for cells in rows)


def _cells(row: PlanRow | Actual, names: Sequence[str]) -> list[Any]:
    return [getattr(row, name) for name in (*names, *_ADDED_FIELDS)]


def _fields(cells: Sequence[Any], names: Sequence[str]) -> dict[str, Any]:
    if len(cells) != len(names):
        names = (*names, *_ADDED_FIELDS)
    return dict(zip(names, cells, strict=True))
