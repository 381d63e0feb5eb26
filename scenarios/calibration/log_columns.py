"""Finds the log in a file, and works out which column plays which role."""

from collections.abc import Mapping, Sequence
from itertools import chain
from pathlib import Path

from optimizer.errors import Faults, InputError
from optimizer.model.names import suggest
from scenarios.files.cells import as_text
from scenarios.files.headers import squash
from scenarios.files.opening import open_sheets
from scenarios.files.raw_tables import RawTable, cut_table, find_header
from scenarios.files.schema import Column, Kind

Headings = Mapping[str, Sequence[str]]
"""For each role, the headings that it may have. An earlier one is preferred."""

REQUIRED_ROLES = ("order", "machine", "start", "end")
_USUAL_HEADINGS: Headings = {
    "order": (
        "order", "order id", "order no", "work order", "case id", "case", "job", "job id", "lot",
    ),
    "machine": ("machine", "resource", "work center", "work centre", "equipment", "workstation"),
    "start": ("start", "start timestamp", "start time", "started", "begin"),
    "end": (
        "end", "complete", "complete timestamp", "end timestamp", "end time", "finish", "finished",
        "stop",
    ),
    "step": ("step", "activity", "operation", "task"),
    "product": ("product", "part desc", "part", "part no", "item", "article", "sku"),
    "quantity": ("quantity", "work order qty", "order qty", "order quantity", "qty"),
    "done": ("quantity done", "qty completed", "quantity completed", "good qty", "done"),
    "kind": ("event", "report type", "type", "kind"),
    "due": ("due", "due date"),
}  # fmt: skip
_CELL_KINDS = {
    "start": Kind.INSTANT,
    "end": Kind.INSTANT,
    "due": Kind.DUE,
    "quantity": Kind.NUMBER,
    "done": Kind.NUMBER,
}
"""The other roles hold text."""


def find_log_table(
    path: Path, named: Mapping[str, str], encoding: str | None
) -> tuple[RawTable, dict[str, str]]:
    """Return the first sheet with all the columns needed, and the heading found for each role.

    `named` has the user's heading for any role. The table's columns are called by their roles.
    """
    wanted = _wanted_headings(named)
    needed = [role for role in wanted if role in REQUIRED_ROLES or role in named]
    complaint = f"{path}: it is empty."
    for sheet in open_sheets(path, encoding):
        cells = sheet.load()
        header_index = find_header(cells, list(chain.from_iterable(wanted.values())))
        if header_index is None:
            continue
        header = [as_text(cell) for cell in cells.grid[header_index]]
        indices = _indices_of_roles(header, wanted)
        missing = [role for role in needed if role not in indices]
        if missing:
            complaint = _missing_columns(sheet.label, missing, header)
            continue
        faults = Faults()
        table = cut_table(sheet, cells, header_index, faults)
        faults.raise_if_any()
        for role, index in indices.items():
            table.columns[index] = Column(role, _CELL_KINDS.get(role, Kind.TEXT))
        table.hidden = {index: header[index] for index in table.hidden if index in table.columns}
        return table, {column.name: header[index] for index, column in table.columns.items()}
    raise InputError(complaint)


def _wanted_headings(named: Mapping[str, str]) -> Headings:
    wanted = dict(_USUAL_HEADINGS)
    for role, heading in named.items():
        if role not in wanted:
            raise InputError(f"columns: there is no role '{role}'. {suggest(role, wanted)}")
        wanted[role] = (heading,)
    return wanted


def _indices_of_roles(header: list[str], wanted: Headings) -> dict[str, int]:
    squashed = [squash(heading) for heading in header]
    indices = {}
    for role, headings in wanted.items():
        present = [heading for heading in map(squash, headings) if heading in squashed]
        if present:
            indices[role] = squashed.index(present[0])
    return indices


def _missing_columns(label: str, roles: list[str], header: list[str]) -> str:
    found = ", ".join(filter(None, header))[:300]
    return (
        f"{label}: no column was found for {', '.join(roles)}. Name the column, "
        f"as in {roles[0]}=HEADING. The header has: {found}."
    )
