"""Machines: from rows to their calendars, setup rules and starting state."""

from collections.abc import Iterable, Sequence

from optimizer.building.products import Product
from optimizer.building.rows import DowntimeRow, MachineRow, SetupRow, ShiftRow
from optimizer.errors import Faults
from optimizer.model.calendar import Calendar, Shift, Window, covers_whole_week, merge
from optimizer.model.clock import Clock
from optimizer.model.names import ANY, Directory, MachineNames, fold, split_list, suggest
from optimizer.model.setups import START, Setup, SetupAttributes, SetupRules

_Layer = dict[tuple[str, str], Setup]


def stage_names(rows: Sequence[MachineRow]) -> list[str]:
    """Return each machine's stage in its first spelling. A machine without one is its own."""
    spellings: dict[str, str] = {}
    return [
        spellings.setdefault(fold(row.stage or row.name), row.stage or row.name) for row in rows
    ]


def shift_patterns(rows: Iterable[ShiftRow], faults: Faults) -> Directory[tuple[Shift, ...]]:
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


def resolve_setups(
    rows: Iterable[SetupRow],
    attributes: Sequence[str],
    products: Sequence[Product],
    machines: Sequence[MachineRow],
    names: MachineNames,
    clock: Clock,
    faults: Faults,
) -> tuple[list[tuple[SetupRules, ...]], list[str]]:
    """Return each machine's rules, and notes on names in them that no routing uses."""
    used = {
        route.setup_attributes
        for each in products
        for step in each.steps
        for route in step.routes.values()
    }
    known = [
        {setup_attributes[position] for setup_attributes in used}
        for position in range(len(attributes) + 1)
    ]
    known[0].update(fold(row.initial_family) for row in machines if row.initial_family)

    blocks: dict[tuple[int, str], list[SetupRow]] = {}
    for row in rows:
        position = attributes.index(row.attribute) + 1 if row.attribute else 0
        blocks.setdefault((position, row.machine), []).append(row)
    # Machines that are named by the same cells share their layers and their rules.
    cells: list[dict[int, dict[int, list[str]]]] = [{} for _ in machines]
    for (position, cell), block in blocks.items():
        for group in names.groups(cell, block[0].place):
            for machine in group:
                cells[machine].setdefault(position, {}).setdefault(group.rank, []).append(cell)

    reader = _LayerReader(known, clock, faults)
    layers: dict[tuple[int, tuple[str, ...]], _Layer] = {}
    shared: dict[tuple[int, tuple[tuple[str, ...], ...]], SetupRules] = {}

    def rules(position: int, by_rank: dict[int, list[str]]) -> SetupRules:
        ranks = tuple(tuple(by_rank[rank]) for rank in sorted(by_rank))
        for rank in ranks:
            if (position, rank) not in layers:
                layers[position, rank] = reader.read(
                    position, [blocks[position, cell] for cell in rank]
                )
        own = SetupRules(position, tuple(layers[position, rank] for rank in ranks))
        return shared.setdefault((position, ranks), own)

    resolved = [tuple(rules(*item) for item in sorted(by_trait.items())) for by_trait in cells]
    return resolved, reader.notes


class _LayerReader:
    def __init__(self, known: list[set[str]], clock: Clock, faults: Faults) -> None:
        self._known = known
        self._clock = clock
        self._faults = faults
        self._values: list[dict[str, list[str]]] = [{} for _ in known]
        self._setups: dict[tuple[float, bool, str | None], Setup] = {}
        self.notes: list[str] = []

    def read(self, position: int, blocks: list[list[SetupRow]]) -> _Layer:
        layer: _Layer = {}
        said_by: dict[tuple[str, str], SetupRow] = {}
        values = self._values[position]
        for block in blocks:
            for row in block:
                figures = row.time, row.anticipatory, row.crew
                setup = self._setups.get(figures)
                if setup is None:
                    ticks, crew = self._clock.ticks_up(row.time), row.crew and fold(row.crew)
                    setup = self._setups[figures] = Setup(ticks, row.anticipatory, crew)
                for old in values.get(row.old) or self._split(position, row, row.old, "from"):
                    for new in values.get(row.new) or self._split(position, row, row.new, "to"):
                        key = old, new
                        earlier = said_by.setdefault(key, row)
                        if layer.setdefault(key, setup) != setup:
                            subject = f"the setup from {row.old} to {row.new}"
                            self._faults.conflict(row.place, earlier.place, subject)
                        if new == START:
                            self._faults.add(row.place, "to", f"{START} can only stand under from.")
        return layer

    def _split(self, position: int, row: SetupRow, cell: str, column: str) -> list[str]:
        known = self._known[position]
        parts = split_list(cell, known)
        for part in parts:
            if fold(part) not in known and fold(part) not in (ANY, START):
                self.notes.append(_unused_name_note(row, column, part, known))
        self._values[position][cell] = [fold(part) for part in parts]
        return self._values[position][cell]


def _unused_name_note(row: SetupRow, column: str, name: str, known: set[str]) -> str:
    # A plant's setup matrix often outlives the products in it, so this is no error.
    kind = row.attribute or "family"
    return (
        f"{row.place.describe(column)}: no routing has the {kind} '{name}', so its setups never "
        f"apply. {suggest(name, sorted(known))}"
    )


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
    values = (
        {setup_attributes[position] for setup_attributes in alike}
        for position in range(1, len(attributes) + 1)
    )
    return (family, *(each.pop() if len(each) == 1 else START for each in values))
