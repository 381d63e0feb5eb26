"""Whether the unit in a heading fits its column: `Time (h)` does, and `Weight (kg)` does not."""

import re
from typing import Any

from optimizer.building.durations import parse_duration
from scenarios.files.cells import as_text
from scenarios.files.rates import is_time_unit
from scenarios.files.schema import Column, Kind

_TIME_KINDS = (Kind.DURATION, Kind.RANDOM_DURATION, Kind.INSTANT, Kind.DUE)
_QUANTITIES = ("quantity", "quantity_done", "per_cycle", "lot_size")
"""These count in whatever unit the product is made in."""
_AMOUNTS = ("batch_capacity", "load", "load_per_unit", "cost")
"""These count in a unit of the plant's choice, such as kg or EUR."""
_PIECES = ("", "1", "pc", "pcs", "piece", "pieces", "unit", "units", "part", "parts", "ea", "each")
_BULK = ("kg", "t", "lb", "lbs", "l", "m", "m2", "m\N{SUPERSCRIPT TWO}")
_NO_UNITS = (
    "", "optional", "priority", "importance", "factor", "share", "fraction", "number", "machines",
    "people", "persons", "workers", "places", "operations", "orders", "jobs",
)  # fmt: skip
"""Words in brackets that explain a plain number, and do not turn it into a measurement."""
_PER = re.compile(r"\s*(?:/|\bper\b)\s*")
_PLAIN_NUMBER = re.compile(r"\d+([.,]\d+)?")
_LARGEST_FACTOR = 5
"""Under `(%)`, a cell up to this is a factor, as a workbook stores 85%. Above it is a percent."""


def fits(unit: str, column: Column) -> bool:
    """Return whether the numbers under a heading with this unit can be what the column holds."""
    if column.kind is Kind.RATE:
        return not unit or _rate_period(unit) is not None
    if column.kind is Kind.COST_RATE:
        return not _PER.search(unit) or bool(unit_of_cells(unit, column))
    if column.name in _AMOUNTS:
        amount, *per = _PER.split(unit, maxsplit=1)
        is_for_a_piece = column.name == "load_per_unit" and set(per) <= set(_PIECES)
        return amount != "%" and (not per or is_for_a_piece)
    if column.kind in _TIME_KINDS:
        # With any other word, a date is still a date, and a number is refused in its cell.
        return not unit or unit_of_cells(unit, column).isalpha()
    if column.kind in (Kind.NUMBER, Kind.COUNT) and column.name not in _QUANTITIES:
        return unit in _NO_UNITS or (unit == "%" and column.name in ("speed", "overlap"))
    return not _PER.search(unit)


def unit_of_cells(unit: str, column: Column) -> str:
    """Return the time unit for a column's cells: `min` for `min/pc` on a time for each unit."""
    if column.kind is Kind.RATE:
        return _rate_period(unit) or ""
    time, *per = _PER.split(unit, maxsplit=1)
    if column.kind is Kind.COST_RATE:
        return per[0] if per and is_time_unit(per[0]) else ""
    if column.name == "time_per_unit" and per and per[0] in _PIECES:
        return time
    return unit if column.kind in _TIME_KINDS else ""


def as_percentage(cell: Any) -> Any:
    """Return a bare number under a heading such as `Speed (%)` with its sign, if it needs one."""
    text = as_text(cell)
    if _PLAIN_NUMBER.fullmatch(text) and float(text.replace(",", ".")) > _LARGEST_FACTOR:
        return f"{text}%"
    return cell


def _rate_period(unit: str) -> str | None:
    """Return the `h` of `pcs/h`, or None if this is no rate of making things."""
    made, *per = _PER.split(unit, maxsplit=1)
    if not per or made not in (*_PIECES, *_BULK):
        return None
    try:
        parse_duration(f"1 {per[0]}", 1)
    except ValueError:
        return None
    return per[0]
