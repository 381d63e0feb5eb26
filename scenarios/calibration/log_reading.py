"""Reads a production log."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from optimizer.errors import InputError
from optimizer.model.clock import LARGEST_TIME, Clock
from optimizer.model.names import fold
from scenarios.calibration.log import BREAKDOWN, SETUP, WORK, FloorReport, Log
from scenarios.calibration.log_columns import REQUIRED_ROLES, find_log_table
from scenarios.files.cells import CellReader, as_text, look_like_excel_dates
from scenarios.files.conventions import AmbiguityError, Conventions, Evidence
from scenarios.files.raw_tables import RawTable
from scenarios.times import time_of

_REPORT_KINDS = {
    **dict.fromkeys(("", "d", "p", "production", "processing", "run", "work"), WORK),
    **dict.fromkeys(("s", "setup", "set-up", "changeover"), SETUP),
    **dict.fromkeys(("b", "breakdown", "down", "failure", "repair"), BREAKDOWN),
}
_LONGEST_LOG_MINUTES = 20 * 366 * 1440


def read_log(
    path: Path, mapping: Mapping[str, str], conventions: Conventions, unit_minutes: float | None
) -> Log:
    """`mapping` names the heading for any role that is not recognised.

    Plain numbers count in `unit_minutes`, or in minutes for None.
    """
    table, columns = find_log_table(path, mapping, conventions.encoding)
    reader = CellReader(replace(conventions, zone=None), [Evidence(table.figures)], table.delimiter)
    rows, left_out, seen = [], [], dict[tuple[str, ...], int]()
    for number, cells in zip(table.numbers, table.rows, strict=True):
        try:
            row = _read_row(table, cells, reader)
            if (first := seen.setdefault(tuple(map(as_text, cells)), number)) != number:
                raise ValueError(f"it repeats row {first}")
            rows.append((number, row))
        except AmbiguityError as error:
            raise InputError(
                f"{table.label}, row {number}: {error.doubt} Give "
                f"--{error.setting.replace('_', '-')}."
            ) from None
        except ValueError as error:
            left_out.append((number, str(error).rstrip(".")))

    if unit_minutes is None and look_like_excel_dates([row["start"] for _, row in rows]):
        raise InputError(
            f"{table.label}: its times look like dates that Excel has saved as numbers. Format "
            "them as dates, or give --time-unit."
        )
    clock = _clock([row["start"] for _, row in rows], conventions)
    spellings = dict[str, str]()
    reports = []

    def name(text: str) -> str:
        return spellings.setdefault(fold(text), " ".join(text.split()))

    for number, row in rows:
        try:
            start, end, due = (
                _minutes(row.get(role), clock, unit_minutes or 1)
                for role in ("start", "end", "due")
            )
            if start is None or end is None or end <= start:
                raise ValueError(
                    "it has no duration" if end == start else "it ends before it starts"
                )
        except ValueError as error:
            left_out.append((number, str(error)))
            continue
        order, machine = name(row.get("order", "")), name(row["machine"])
        product, step = name(row.get("product", order)), name(row.get("step", machine))
        reports.append(
            FloorReport(
                row["kind"],
                order,
                product,
                step,
                machine,
                start,
                end,
                row.get("quantity"),
                row.get("done"),
                due,
            )
        )
    if not any(each.kind == WORK for each in reports):
        reason = f" Row {min(left_out)[0]}, for one: {min(left_out)[1]}." if left_out else ""
        raise InputError(f"{table.label}: no row reports any work.{reason}")
    log = Log(
        path.stem, clock, sorted(reports, key=lambda each: each.start), sorted(left_out), columns
    )
    if log.span[1] - min(0, log.span[0]) > _LONGEST_LOG_MINUTES:
        raise InputError(f"{table.label}: it spans more than 20 years. Look for a mistyped year.")
    return log


def _read_row(table: RawTable, cells: list[Any], reader: CellReader) -> dict[str, Any]:
    values = (
        (column.name, reader.read(column.kind, cells[place]))
        for place, column in table.columns.items()
    )
    row: dict[str, Any] = {role: value for role, value in values if value is not None}
    if fold(row.get("kind", "")) not in _REPORT_KINDS:
        raise ValueError(f"its type '{row['kind']}' is not work, setup or breakdown")
    row["kind"] = _REPORT_KINDS[fold(row.get("kind", ""))]
    for role in REQUIRED_ROLES:
        if role not in row and (role, row["kind"]) != ("order", BREAKDOWN):
            raise ValueError(f"its {role} is blank")
    if not 0 <= row.get("quantity", 0) <= LARGEST_TIME:
        raise ValueError(f"its quantity is {row['quantity']:g}")
    return row


def _clock(starts: list[Any], conventions: Conventions) -> Clock:
    dates = [each for each in starts if isinstance(each, datetime)]
    if len(dates) <= len(starts) / 2:
        return Clock()
    zone = conventions.zone or min(dates, key=lambda each: each.replace(tzinfo=None)).tzinfo or UTC
    first = min(
        each.astimezone(zone) if each.tzinfo else each.replace(tzinfo=zone) for each in dates
    )
    return Clock(start=first.replace(hour=0, minute=0, second=0, microsecond=0))


def _minutes(value: Any, clock: Clock, unit_minutes: float) -> float | None:
    if value is None:
        return None
    if isinstance(value, float | timedelta) != (clock.start is None):
        raise ValueError("it has a number where other rows have dates, or the reverse")
    return value * unit_minutes if isinstance(value, float) else time_of(value, clock)
