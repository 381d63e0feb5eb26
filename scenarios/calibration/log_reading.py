"""Reads a production log. A row that makes no sense is left out, and the reason is kept."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, datetime, timedelta, tzinfo
from pathlib import Path
from typing import Any

from optimizer.errors import InputError, Place
from optimizer.model.clock import LARGEST_TIME, Clock
from optimizer.model.names import fold
from scenarios.calibration.log import BREAKDOWN, SETUP, WORK, FloorReport, Log
from scenarios.calibration.log_columns import REQUIRED_ROLES, find_log_table
from scenarios.calibration.log_names import near_name_notes
from scenarios.files.cells import CellReader, as_text
from scenarios.files.conventions import AmbiguityError, Conventions
from scenarios.files.dates import with_separators
from scenarios.files.excel_times import look_like_excel_dates
from scenarios.files.raw_tables import RawTable
from scenarios.files.schema import Kind
from scenarios.files.tables import Row, doubt_notes, first_of_column, layout_notes
from scenarios.times import time_of

_REPORT_KINDS = {
    **dict.fromkeys(("", "d", "p", "production", "processing", "run", "work"), WORK),
    **dict.fromkeys(("s", "setup", "set-up", "changeover"), SETUP),
    **dict.fromkeys(("b", "breakdown", "down", "failure", "repair"), BREAKDOWN),
}
_MOST_YEARS = 20
_LEAP_YEAR_MINUTES = 366 * 24 * 60

_Doubts = dict[str, dict[int, str]]
"""By role and row number, the note on each doubtful cell."""


def read_log(
    path: Path, columns: Mapping[str, str], conventions: Conventions, unit_minutes: float | None
) -> Log:
    """Read a log from a CSV file, a JSON file or a workbook, or raise InputError.

    Args:
        path: The file.
        columns: The heading for any role that is not recognised.
        conventions: How the file writes numbers and dates.
        unit_minutes: The minutes in one unit of a time that is a plain number. None means 1,
            unless the numbers look like Excel's dates.
    """
    table, headings = find_log_table(path, columns, conventions.encoding)
    reasons: dict[int, str] = {}
    if unit_minutes is None and _has_compact_dates(table):
        conventions = replace(conventions, dated=True)
    doubts: _Doubts = {}
    rows = _distinct_rows(table, conventions, reasons, doubts)
    starts = [row["start"] for row in rows.values()]
    if unit_minutes is None and look_like_excel_dates(starts):
        raise InputError(
            f"{table.label}: its times look like dates that Excel has saved as numbers. Format "
            "them as dates, or set the option time_unit."
        )
    clock = _clock(starts, conventions.zone)
    maker = _ReportMaker(clock, unit_minutes or 1)
    reports = []
    for number, row in rows.items():
        try:
            reports.append(maker.make(row))
        except ValueError as error:
            reasons[number] = str(error)
    reports.sort(key=lambda report: report.start)
    used = {number: row for number, row in rows.items() if number not in reasons}
    notes = layout_notes(table)
    for by_row in doubts.values():
        notes += first_of_column([note for number, note in by_row.items() if number in used])
    notes += near_name_notes(used, table.label)
    log = Log(path.stem, clock, reports, sorted(reasons.items()), headings, notes)
    _require_usable(log, table.label)
    return log


def _has_compact_dates(table: RawTable) -> bool:
    """Return whether most starts are written like 202703021430, and so are no plain numbers."""
    index = next(index for index, column in table.columns.items() if column.name == "start")
    compact = sum(with_separators(as_text(cells[index])) is not None for cells in table.rows)
    return compact > len(table.rows) / 2


def _distinct_rows(
    table: RawTable, conventions: Conventions, reasons: dict[int, str], doubts: _Doubts
) -> dict[int, Row]:
    """Return the readable rows by number, without repeats. Put the others into `reasons`."""
    # In the log's own zone, the reader would refuse the hour that daylight saving repeats.
    reader = table.reader(replace(conventions, zone=UTC))
    rows = {}
    first_seen: dict[tuple[str, ...], int] = {}
    for number, cells in table.numbered_rows():
        try:
            row = _read_row(table, number, cells, reader, doubts)
        except AmbiguityError as error:
            advice = f"Set the option {error.setting} to {error.choices}."
            raise InputError(f"{table.label}, row {number}: {error.doubt} {advice}") from None
        except ValueError as error:
            reasons[number] = str(error).rstrip(".")
            continue
        first = first_seen.setdefault(tuple(map(as_text, cells)), number)
        if first == number:
            rows[number] = row
        else:
            reasons[number] = f"it repeats row {first}"
    return rows


def _read_row(
    table: RawTable, number: int, cells: list[Any], reader: CellReader, doubts: _Doubts
) -> Row:
    """Return a row's filled cells by role, or raise ValueError. Add any notes to `doubts`."""
    row: Row = {}
    reader.doubts.clear()
    for index, column in table.columns.items():
        value = reader.read(column.kind, cells[index])
        if column.kind is Kind.NUMBER and as_text(cells[index]).endswith("%"):
            raise ValueError(f"its {column.name} is a percentage, not a number of units")
        if reader.doubts:
            (note,) = doubt_notes(reader, Place(table.label, number), column.name)
            doubts.setdefault(column.name, {})[number] = note
        if value is not None:
            row[column.name] = value
    kind = _REPORT_KINDS.get(fold(row.get("kind", "")))
    if kind is None:
        raise ValueError(f"its type '{row['kind']}' is not work, setup or breakdown")
    row["kind"] = kind
    if kind == BREAKDOWN:
        row.setdefault("order", "")
    for role in REQUIRED_ROLES:
        if role not in row:
            raise ValueError(f"its {role} is blank")
    if not 0 <= row.get("quantity", 0) <= LARGEST_TIME:
        raise ValueError(f"its quantity is {row['quantity']:g}")
    return row


def _clock(starts: list[Any], zone: tzinfo | None) -> Clock:
    """Return a clock from the first day's midnight if most starts are dates, and else from 0."""
    dates = [start for start in starts if isinstance(start, datetime)]
    if len(dates) <= len(starts) / 2:
        return Clock()
    if zone is None:
        earliest_as_written = min(dates, key=lambda moment: moment.replace(tzinfo=None))
        zone = earliest_as_written.tzinfo or UTC
    first = min(
        moment.astimezone(zone) if moment.tzinfo else moment.replace(tzinfo=zone)
        for moment in dates
    )
    return Clock(start=first.replace(hour=0, minute=0, second=0, microsecond=0))


class _ReportMaker:
    """Turns rows into reports, with times in minutes and one spelling for each name."""

    def __init__(self, clock: Clock, unit_minutes: float) -> None:
        self._clock = clock
        self._unit_minutes = unit_minutes
        self._spellings: dict[str, str] = {}

    def make(self, row: Row) -> FloorReport:
        """Return the row's report, or raise ValueError."""
        start = self._minutes(row["start"])
        end = self._minutes(row["end"])
        due = self._minutes(row["due"]) if "due" in row else None
        if end == start:
            raise ValueError("it has no duration")
        if end < start:
            raise ValueError("it ends before it starts")
        order = self._name(row["order"])
        machine = self._name(row["machine"])
        return FloorReport(
            kind=row["kind"],
            order=order,
            product=self._name(row.get("product", order)),
            step=self._name(row.get("step", machine)),
            machine=machine,
            start=start,
            end=end,
            quantity=row.get("quantity"),
            done=row.get("done"),
            due=due,
        )

    def _name(self, text: str) -> str:
        """Return a name as it was first spelt."""
        return self._spellings.setdefault(fold(text), " ".join(text.split()))

    def _minutes(self, value: Any) -> float:
        is_date = not isinstance(value, float | timedelta)
        log_has_dates = self._clock.start is not None
        if is_date != log_has_dates:
            raise ValueError("it has a number where other rows have dates, or the reverse")
        if isinstance(value, float):
            return value * self._unit_minutes
        return time_of(value, self._clock)


def _require_usable(log: Log, label: str) -> None:
    if not any(report.kind == WORK for report in log.reports):
        example = ""
        if log.left_out:
            number, reason = log.left_out[0]
            example = f" Row {number}, for one: {reason}."
        raise InputError(f"{label}: no row reports any work.{example}")
    first, last = log.span
    if last - min(0, first) > _MOST_YEARS * _LEAP_YEAR_MINUTES:
        raise InputError(
            f"{label}: it spans more than {_MOST_YEARS} years. Look for a mistyped year."
        )
