"""The machines' setup rules as matrices, in which compiled code finds a setup in constant time."""

from collections.abc import Callable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from optimizer.compiled.flat_problem import NEEDS_ORDER, SetupClassEntry
from optimizer.compiled.records import Ints, Records, zeros
from optimizer.model.entities import Machine
from optimizer.model.names import ANY
from optimizer.model.setups import NO_SETUP, START, Setup, SetupAttributes, SetupRules

SetupClass = tuple[int, SetupAttributes]
"""A machine's number and an operation's attributes: all that a setup depends on."""

_NO_RULES = (0, 0, 0, 0)
"""An entry that leads to `setups[0]`, which is 0."""


class SetupTables(NamedTuple):
    """See `FlatProblem` for `entries` and `setups`."""

    attributes: int  # The entries that each class has.
    entries: Records[SetupClassEntry]
    setups: Ints
    first_setups: Ints  # Each class's packed setup on a machine that has run nothing yet.


class _Matrix(NamedTuple):
    """Setups between different values. Row and column 0 stand for all values without a rule."""

    rows: dict[str, int]
    columns: dict[str, int]
    cells: Ints  # Numbers from `setups`.
    setups: dict[Setup, int]  # A large matrix has few different ones.

    def number_of(self, setup: Setup) -> int:
        return self.setups.setdefault(setup, len(self.setups))


_MATRICES: WeakKeyDictionary[SetupRules, _Matrix] = WeakKeyDictionary()
"""Replans flatten the same rules again and again."""


def _packed(setup: Setup) -> int:
    if setup.time and not setup.anticipatory:
        return setup.time + NEEDS_ORDER
    return setup.time


def tabulate_setups(
    machines: Sequence[Machine],
    classes: Sequence[SetupClass],
    figure: Callable[[Setup], int] = _packed,
) -> SetupTables:
    """Return the tables for these setup classes. Machines with the same rules share a matrix.

    They hold each setup's `figure`, which by default is the packed setup.
    """
    attributes = max((len(machine.setups) for machine in machines), default=0)
    blocks = [np.zeros(1, np.int64)]
    offsets: dict[SetupRules, int] = {}
    size = 1
    value_numbers: dict[str, int] = {}
    entries = []
    first_setups = []
    for machine_number, values in classes:
        machine = machines[machine_number]
        first_setup = 0
        for rules in machine.setups:
            matrix = _matrix(rules)
            if rules not in offsets:
                offsets[rules] = size
                figures = np.array([figure(setup) for setup in matrix.setups], np.int64)
                blocks.append(figures[matrix.cells.ravel()])
                size += matrix.cells.size
            value = values[rules.attribute]
            number = value_numbers.setdefault(value, len(value_numbers))
            column = matrix.columns.get(value, 0)
            row = offsets[rules] + matrix.rows.get(value, 0) * len(matrix.columns)
            entries.append((number, column, row, figure(rules.between(value, value))))
            initial = machine.initial_attributes[rules.attribute]
            first_setup += figure(rules.between(initial, value))
        entries.extend([_NO_RULES] * (attributes - len(machine.setups)))
        first_setups.append(first_setup)
    table = zeros(SetupClassEntry, len(entries))
    table[:] = entries
    return SetupTables(attributes, table, np.concatenate(blocks), np.array(first_setups, np.int64))


def _matrix(rules: SetupRules) -> _Matrix:
    if rules in _MATRICES:
        return _MATRICES[rules]
    rows = {ANY: 0}
    columns = {ANY: 0}
    for old, new in chain.from_iterable(rules.layers):
        if old != START and old != new:
            rows.setdefault(old, len(rows))
            columns.setdefault(new, len(columns))
    matrix = _Matrix(rows, columns, np.zeros((len(rows), len(columns)), np.int64), {NO_SETUP: 0})
    # General rules are written first, so that specific ones overwrite them.
    for layer in reversed(rules.layers):
        _write_wildcards(matrix, layer)
        _write_pairs(matrix, layer)
    _MATRICES[rules] = matrix
    return matrix


def _write_wildcards(matrix: _Matrix, layer: Mapping[tuple[str, str], Setup]) -> None:
    wildcards = [pair for pair in layer if ANY in pair and pair[0] != START]
    wildcards.sort(key=lambda pair: (pair[0] != ANY, pair[1] != ANY))
    for old, new in wildcards:
        rows = slice(None) if old == ANY else matrix.rows[old]
        columns = slice(None) if new == ANY else matrix.columns[new]
        matrix.cells[rows, columns] = matrix.number_of(layer[old, new])


def _write_pairs(matrix: _Matrix, layer: Mapping[tuple[str, str], Setup]) -> None:
    cells = [
        (matrix.rows[old], matrix.columns[new], matrix.number_of(setup))
        for (old, new), setup in layer.items()
        if old != new and old != START and old != ANY and new != ANY
    ]
    if cells:
        rows, columns, setups = zip(*cells, strict=True)
        matrix.cells[rows, columns] = setups
