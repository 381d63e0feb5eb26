"""Machines: from rows to their stages, calendars and starting state."""

from collections.abc import Iterable, Sequence

from optimizer.building.products import Product
from optimizer.building.rows import DowntimeRow, MachineRow, ShiftRow
from optimizer.errors import Faults
from optimizer.model.calendar import Calendar, Shift, Window, covers_whole_week, merge
from optimizer.model.clock import Clock
from optimizer.model.names import Directory, MachineNames, fold
from optimizer.model.setups import START, SetupAttributes


def stage_names(rows: Sequence[MachineRow]) -> list[str]:
    """Return each machine's stage in its first spelling. A machine without one is its own."""
    spellings: dict[str, str] = {}
    return [
        spellings.setdefault(fold(row.stage or row.name), row.stage or row.name) for row in rows
    ]


def shift_patterns(rows: Iterable[ShiftRow], faults: Faults) -> Directory[tuple[Shift, ...]]:
    """Return each calendar's shifts. One that is always open has none."""
    grouped: dict[str, tuple[str, list[Shift]]] = {}
    for row in rows:
        grouped.setdefault(fold(row.calendar), (row.calendar, []))[1].append(row.shift)
    patterns = (
        (name, () if covers_whole_week(shifts) else tuple(shifts))
        for name, shifts in grouped.values()
    )
    return Directory("calendar in the shifts table called", patterns, faults)


def resolve_calendars(
    machines: Sequence[MachineRow],
    patterns: Directory[tuple[Shift, ...]],
    downtime: Iterable[DowntimeRow],
    names: MachineNames,
    clock: Clock,
) -> list[Calendar]:
    """Return each machine's calendar: its shifts, less its downtime."""
    stops: list[list[Window]] = [[] for _ in machines]
    for stop in downtime:
        for group in names.groups(stop.machine, stop.place):
            for machine in group:
                stops[machine].append((clock.ticks_down(stop.start), clock.ticks_up(stop.end)))
    calendars = []
    for row, own_stops in zip(machines, stops, strict=True):
        shifts = patterns.find(row.calendar, row.place, "calendar") if row.calendar else ()
        calendars.append(Calendar(clock, shifts or (), tuple(merge(own_stops))))
    return calendars


def initial_attributes(
    row: MachineRow, machine: int, attributes: Sequence[str], products: Sequence[Product]
) -> SetupAttributes:
    """Return a machine's state at time 0.

    Its attributes are those of its initial family, where that family has just one value.
    """
    family = fold(row.initial_family) if row.initial_family else START
    if family == START or not attributes:
        return (family, *(START for _ in attributes))
    routes = (step.routes.get(machine) for product in products for step in product.steps)
    alike = {
        route.setup_attributes for route in routes if route and route.setup_attributes[0] == family
    }
    initial = [family]
    for position in range(1, len(attributes) + 1):
        values = {setup_attributes[position] for setup_attributes in alike}
        initial.append(values.pop() if len(values) == 1 else START)
    return tuple(initial)
