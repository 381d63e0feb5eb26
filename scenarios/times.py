"""Between the values in cells and times in the plant's unit."""

from datetime import datetime, timedelta
from typing import Any

from optimizer.errors import Faults, InputError, Place
from optimizer.model.clock import Clock
from scenarios.files.cells import CellReader
from scenarios.files.dates import clock_change_problem
from scenarios.files.notes import announce
from scenarios.files.schema import Kind
from scenarios.files.settings import conventions_of
from scenarios.files.tables import Row
from twin.plant import Plant

_MOST_TICKS = 1e13
_FINEST_DATED_TICK_SECONDS = 0.005
"""Dates keep microseconds, which would not give back a tick of less than a few milliseconds."""
_LATEST_DATED_SECONDS = 1e10
_DECIMALS = 11


def time_of(value: Any, clock: Clock) -> float:
    """Return a number, duration or date as a time in the plant's unit, or raise ValueError.

    A date with no time of day means the end of that day.
    """
    if isinstance(value, timedelta):
        value = value.total_seconds() / clock.unit_seconds
    elif not isinstance(value, int | float):
        if clock.start is None:
            raise ValueError(
                "a date needs to know when time 0 is. Add the setting start to the plant."
            )
        if not isinstance(value, datetime):
            value = datetime(value.year, value.month, value.day) + timedelta(days=1)
        value = clock.time_of(value)
    if abs(clock.ticks(value)) > _MOST_TICKS:
        raise ValueError(f"{value:g} is too large for a time.")
    return float(value)


def time_in(row: Row, column: str, place: Place, clock: Clock, faults: Faults) -> float | None:
    """Return a cell's time in the plant's unit. None means that it is blank, or now a fault."""
    if column not in row:
        return None
    try:
        return time_of(row[column], clock)
    except ValueError as error:
        faults.add(place, column, str(error))
        return None


def parse_time(text: str, plant: Plant, what: str, kind: Kind = Kind.INSTANT) -> float:
    """Read an instant or a duration typed outside a table. `what` names it in messages.

    Text that may mean something else gives an `InputWarning`.
    """
    # As in a comma-separated file, a point in it is a decimal point.
    reader = CellReader(conventions_of(plant.settings), delimiter=",")
    try:
        value = reader.read(kind, text)
        if value is None:
            raise ValueError("it is blank.")
        time = time_of(value, plant.clock)
    except ValueError as error:
        raise InputError(f"{what}: {error}") from None
    announce(f"{what}: {doubt}" for doubt in reader.doubts)
    return time


def as_cell(time: float | None, clock: Clock) -> float | datetime | None:
    """Return a time as a local date where the plant has a start, and else as a number."""
    if time is None:
        return None
    too_fine = clock.time(1) * clock.unit_seconds < _FINEST_DATED_TICK_SECONDS
    too_far = abs(time) * clock.unit_seconds > _LATEST_DATED_SECONDS
    if clock.start is None or too_fine or too_far:
        return round(time, _DECIMALS) + 0.0  # The sum turns -0.0 into 0.0.
    moment = clock.moment(time)
    local = moment.replace(tzinfo=None, fold=0)
    # An hour that happens twice needs its offset.
    return moment if clock_change_problem(local, moment.tzinfo) else local
