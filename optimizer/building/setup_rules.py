"""Setups: from rows to each machine's rules."""

from collections.abc import Iterable, Sequence

from optimizer.building.products import Product
from optimizer.building.rows import MachineRow, SetupRow
from optimizer.errors import Faults
from optimizer.model.clock import Clock
from optimizer.model.names import ANY, MachineNames, fold, split_list, suggest
from optimizer.model.setups import START, Setup, SetupRules

_Layer = dict[tuple[str, str], Setup]
_Cells = tuple[str, ...]
"""The `machine` cells that name one machine equally specifically. Their rows form a layer."""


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
    blocks: dict[tuple[int, str], list[SetupRow]] = {}
    for row in rows:
        position = attributes.index(row.attribute) + 1 if row.attribute else 0
        blocks.setdefault((position, row.machine), []).append(row)
    # For each machine, attribute and rank of name, the cells that name it.
    cells: list[dict[int, dict[int, list[str]]]] = [{} for _ in machines]
    for (position, cell), block in blocks.items():
        for group in names.groups(cell, block[0].place):
            for machine in group:
                cells[machine].setdefault(position, {}).setdefault(group.rank, []).append(cell)
    reader = _RuleReader(blocks, _known_values(attributes, products, machines), clock, faults)
    resolved = [
        tuple(reader.rules(position, own[position]) for position in sorted(own)) for own in cells
    ]
    return resolved, reader.notes


def _known_values(
    attributes: Sequence[str], products: Sequence[Product], machines: Sequence[MachineRow]
) -> list[set[str]]:
    """Return the families, and the values of each attribute, that the plant has."""
    used = {
        route.setup_attributes
        for product in products
        for step in product.steps
        for _, route in step.ways()
    }
    known = [{values[position] for values in used} for position in range(len(attributes) + 1)]
    known[0].update(fold(row.initial_family) for row in machines if row.initial_family)
    return known


class _RuleReader:
    """Machines that are named by the same cells share their layers and their rules.

    A `position` is a place in `SetupAttributes`, where 0 is the family.
    """

    def __init__(
        self,
        blocks: dict[tuple[int, str], list[SetupRow]],
        known: list[set[str]],
        clock: Clock,
        faults: Faults,
    ) -> None:
        self._blocks = blocks
        self._known = known
        self._clock = clock
        self._faults = faults
        self._rules: dict[tuple[int, tuple[_Cells, ...]], SetupRules] = {}
        self._layers: dict[tuple[int, _Cells], _Layer] = {}
        self._lists: list[dict[str, list[str]]] = [{} for _ in known]
        self._setups: dict[tuple[float, bool, str | None, float], Setup] = {}
        self.notes: list[str] = []

    def rules(self, position: int, cells_by_rank: dict[int, list[str]]) -> SetupRules:
        ranked = tuple(tuple(cells_by_rank[rank]) for rank in sorted(cells_by_rank))
        for cells in ranked:
            if (position, cells) not in self._layers:
                self._layers[position, cells] = self._read_layer(position, cells)
        layers = tuple(self._layers[position, cells] for cells in ranked)
        return self._rules.setdefault((position, ranked), SetupRules(position, layers))

    def _read_layer(self, position: int, cells: _Cells) -> _Layer:
        layer: _Layer = {}
        said_by: dict[tuple[str, str], SetupRow] = {}
        lists = self._lists[position]
        for row in (row for cell in cells for row in self._blocks[position, cell]):
            setup = self._setup(row)
            for old in lists.get(row.old) or self._split(position, row, row.old, "from"):
                for new in lists.get(row.new) or self._split(position, row, row.new, "to"):
                    pair = (old, new)
                    earlier = said_by.setdefault(pair, row)
                    if layer.setdefault(pair, setup) != setup:
                        subject = f"the setup from {row.old} to {row.new}"
                        self._faults.conflict(row.place, earlier.place, subject)
                    if new == START:
                        self._faults.add(row.place, "to", f"{START} can only stand under from.")
        return layer

    def _setup(self, row: SetupRow) -> Setup:
        """Return a row's setup. A large matrix has few different ones, which are shared."""
        figures = (row.time, row.anticipatory, row.crew, row.cost)
        if figures not in self._setups:
            crew = row.crew and fold(row.crew)
            time = self._clock.ticks_up(row.time)
            self._setups[figures] = Setup(time, row.anticipatory, crew, row.cost)
        return self._setups[figures]

    def _split(self, position: int, row: SetupRow, cell: str, column: str) -> list[str]:
        """Return the folded names in a `from` or `to` cell, and note those that are unknown."""
        known = self._known[position]
        parts = split_list(cell, known)
        for part in parts:
            if fold(part) not in known and fold(part) not in (ANY, START):
                self.notes.append(_unused_name_note(row, column, part, known))
        self._lists[position][cell] = [fold(part) for part in parts]
        return self._lists[position][cell]


def _unused_name_note(row: SetupRow, column: str, name: str, known: set[str]) -> str:
    # A plant's setup matrix often outlives the products in it, so this is no error.
    kind = row.attribute or "family"
    return (
        f"{row.place.describe(column)}: no routing has the {kind} '{name}', so its setups never "
        f"apply. {suggest(name, sorted(known))}"
    )
