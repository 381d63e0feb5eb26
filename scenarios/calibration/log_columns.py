"""Finds a log's columns."""

from collections.abc import Mapping
from pathlib import Path

from optimizer.errors import Faults, InputError
from optimizer.model.names import suggest
from scenarios.files.cells import as_text
from scenarios.files.headers import squash
from scenarios.files.opening import open_sheets
from scenarios.files.raw_tables import RawTable, cut_table, find_header
from scenarios.files.schema import Column, Kind

_HEADINGS = {
    "order": (
        "order",
        "order id",
        "order no",
        "work order",
        "case id",
        "case",
        "job",
        "job id",
        "lot",
    ),
    "machine": ("machine", "resource", "work center", "work centre", "equipment", "workstation"),
    "start": ("start", "start timestamp", "start time", "started", "begin"),
    "end": (
        "end",
        "complete",
        "complete timestamp",
        "end timestamp",
        "end time",
        "finish",
        "finished",
        "stop",
    ),
    "step": ("step", "activity", "operation", "task"),
    "product": ("product", "part desc", "part", "part no", "item", "article", "sku"),
    "quantity": ("quantity", "work order qty", "order qty", "order quantity", "qty"),
    "done": ("quantity done", "qty completed", "quantity completed", "good qty", "done"),
    "kind": ("event", "report type", "type", "kind"),
    "due": ("due", "due date"),
}
REQUIRED_ROLES = ("order", "machine", "start", "end")
_KINDS = {
    "start": Kind.INSTANT,
    "end": Kind.INSTANT,
    "due": Kind.DUE,
    "quantity": Kind.NUMBER,
    "done": Kind.NUMBER,
}


def find_log_table(
    path: Path, mapping: Mapping[str, str], encoding: str | None
) -> tuple[RawTable, dict[str, str]]:
    for role in mapping:
        if role not in _HEADINGS:
            raise InputError(f"--column: there is no role '{role}'. {suggest(role, _HEADINGS)}")
    wanted = {
        role: (mapping[role],) if role in mapping else names for role, names in _HEADINGS.items()
    }
    complaint = f"{path}: it is empty."
    for sheet in open_sheets(path, encoding):
        cells, faults = sheet.load(), Faults()
        index = find_header(cells, [name for names in wanted.values() for name in names])
        if index is None:
            continue
        header = [as_text(cell) for cell in cells.grid[index]]
        places = {squash(heading): place for place, heading in reversed(list(enumerate(header)))}
        found = {
            role: next((places[squash(n)] for n in names if squash(n) in places), None)
            for role, names in wanted.items()
        }
        missing = [
            role
            for role, place in found.items()
            if place is None and (role in REQUIRED_ROLES or role in mapping)
        ]
        if missing:
            complaint = (
                f"{sheet.label}: no column was found for {', '.join(missing)}. Name it, "
                "as in --column "
                f"{missing[0]}=HEADING. The header has: {', '.join(filter(None, header))[:300]}."
            )
            continue
        table = cut_table(sheet, cells, index, faults)
        faults.raise_if_any()
        table.columns = {
            place: Column(role, _KINDS.get(role, Kind.TEXT), "")
            for role, place in found.items()
            if place is not None
        }
        return table, {column.name: header[place] for place, column in table.columns.items()}
    raise InputError(complaint)
