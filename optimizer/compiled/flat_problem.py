"""A problem as the flat arrays that compiled code reads."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, chain
from typing import Final, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from optimizer.compiled.jit import Ints, Records, records
from optimizer.model.calendar import Calendar, Window
from optimizer.model.clock import FOREVER
from optimizer.model.names import ANY
from optimizer.model.objective import MEASURES
from optimizer.model.problem import Problem
from optimizer.model.setups import START, Setup, SetupAttributes, SetupRules

NEEDS_ORDER: Final = 1 << 48
"""Added to a setup that waits for the order, so that one sum carries both length and kind."""
NONE: Final = -1


class FlatProblem(NamedTuple):
    """Records point into other arrays by a `first_` index and an `end_` index past the last.

    A *kind* is a machine with the traits of an operation: all that a setup depends on.
    """

    settings: Records
    orders: Records
    operations: Records
    links: Ints
    options: Records
    machines: Records
    windows: Records
    kinds: Records
    setups: Ints


def flatten(problem: Problem, horizon: int) -> FlatProblem:
    """Return the arrays, with weekly shifts unrolled to at least `horizon`."""
    operations, links = _operations(problem)
    options, kinds, setups = _options(problem)
    machines, windows = flatten_machines(problem, horizon)
    settings = records(
        1,
        **dict.fromkeys((*MEASURES, "change_price"), "f8"),
        **dict.fromkeys(("earliest_makespan", "attributes", "shift_tolerance"), "i8"),
        setups_pause="?",
    )
    if problem.stability:
        settings["change_price"], settings["shift_tolerance"], _ = problem.stability
    for name, weight in problem.objective.weights.items():
        settings[name] = weight if name == "tardy_orders" else weight * problem.clock.time(1)
    settings["earliest_makespan"] = problem.earliest_makespan
    settings["attributes"] = len(kinds) // max(1, options["setup_class"].max(initial=0) + 1)
    settings["setups_pause"] = problem.setups_pause
    options["setup_class"] *= settings["attributes"][0]
    orders = _orders(problem)
    return FlatProblem(
        settings, orders, operations, links, options, machines, windows, kinds, setups
    )


def option_counts(flat: FlatProblem) -> Ints:
    return np.asarray(flat.operations["end_option"] - flat.operations["first_option"])


def _spans(table: Records, name: str, counts: Sequence[int], offset: int = 0) -> None:
    table[f"end_{name}"] = np.cumsum(counts) + offset
    table[f"first_{name}"] = table[f"end_{name}"] - counts


def _orders(problem: Problem) -> Records:
    orders = problem.orders
    table = records(
        len(orders),
        first_operation="i8",
        end_operation="i8",
        release="f8",
        due="f8",
        margin="f8",
        weight="f8",
        started="f8",
        earliest_completion="i8",
        has_due="?",
    )
    _spans(table, "operation", [len(order.operations) for order in orders])
    table["release"] = [order.release for order in orders]
    table["due"] = [order.due or 0 for order in orders]
    table["margin"] = [order.margin for order in orders]
    table["has_due"] = [order.due is not None for order in orders]
    table["weight"] = [order.weight for order in orders]
    table["started"] = [4 * FOREVER if order.started is None else order.started for order in orders]
    table["earliest_completion"] = [order.earliest_completion for order in orders]
    return table


def _operations(problem: Problem) -> tuple[Records, Ints]:
    operations = problem.operations
    table = records(
        len(operations),
        first_predecessor="i8",
        end_predecessor="i8",
        first_successor="i8",
        end_successor="i8",
        release="i8",
        fixed_start="i8",
        earliest_end="i8",
        first_option="i8",
        end_option="i8",
        order="i8",
        promised_machine="i8",
        promised_start="i8",
        opens_order="?",
        closes_order="?",
    )
    before, after = problem.predecessors, problem.successors
    _spans(table, "predecessor", [len(each) for each in before])
    _spans(table, "successor", [len(each) for each in after], sum(map(len, before)))
    _spans(table, "option", [len(operation.options) for operation in operations])
    table["release"] = [operation.release for operation in operations]
    table["fixed_start"] = [NONE if op.fixed_start is None else op.fixed_start for op in operations]
    table["earliest_end"] = [operation.earliest_end for operation in operations]
    table["order"] = [index for index, each in enumerate(problem.orders) for _ in each.operations]
    promised = problem.stability.promised if problem.stability else {}
    table[["promised_machine", "promised_start"]] = [
        promised.get((operation.order, operation.step), (NONE, NONE)) for operation in operations
    ]
    table["opens_order"] = [not operation.after for operation in operations]
    for order in problem.orders:
        first = problem.operations_of[order.name].start
        table["closes_order"][[first + position for position in order.final_steps]] = True
    return table, np.fromiter(chain.from_iterable((*before, *after)), np.int64)


def _options(problem: Problem) -> tuple[Records, Records, Ints]:
    listed = [option for operation in problem.operations for option in operation.options]
    table = records(
        len(listed),
        machine="i8",
        setup_class="i8",
        time="i8",
        handover="i8",
        lag="i8",
        first_setup="i8",
    )
    for column, name in enumerate(("machine", "time", "handover", "lag")):
        table[name] = [option[column] for option in listed]
    numbers: dict[tuple[int, SetupAttributes], int] = {}
    table["setup_class"] = [
        numbers.setdefault((each.machine, each.setup_attributes), len(numbers)) for each in listed
    ]
    kinds, setups, first_setups = _kinds(problem, list(numbers))
    table["first_setup"] = first_setups[table["setup_class"]]

    owners = np.repeat(
        np.arange(len(problem.operations)), [len(op.options) for op in problem.operations]
    )
    for index, machine in enumerate(problem.machines):
        if machine.prepared_for:
            prepared = owners == problem.find_operation(*machine.prepared_for)
            table["first_setup"][prepared & (table["machine"] == index)] = 0
    # Fastest first, so that a draw which favours low indices favours fast machines.
    return table[np.lexsort((table["time"], owners))], kinds, setups


def _packed(setup: Setup) -> int:
    return setup.time + (NEEDS_ORDER if setup.time and not setup.anticipatory else 0)


class _Grid(NamedTuple):
    """Setups between different values. Row and column 0 stand for all values without a rule."""

    rows: dict[str, int]
    columns: dict[str, int]
    cells: Ints


_GRIDS: WeakKeyDictionary[SetupRules, _Grid] = WeakKeyDictionary()


def _grid(rules: SetupRules) -> _Grid:
    if rules in _GRIDS:
        return _GRIDS[rules]
    rows, columns = {ANY: 0}, {ANY: 0}
    for old, new in chain.from_iterable(rules.layers):
        if old != START and old != new:
            rows.setdefault(old, len(rows))
            columns.setdefault(new, len(columns))
    cells = np.zeros((len(rows), len(columns)), np.int64)
    # General rules are written first, so that specific ones overwrite them.
    for layer in reversed(rules.layers):
        wild = sorted(
            (key for key in layer if ANY in key), key=lambda k: (k[0] != ANY, k[1] != ANY)
        )
        for old, new in wild:
            if old != START:
                block = rows[old] or slice(None), columns[new] or slice(None)
                cells[block] = _packed(layer[old, new])
        exact = [
            (rows[old], columns[new], _packed(setup))
            for (old, new), setup in layer.items()
            if old != new and old != START and old != ANY and new != ANY
        ]
        if exact:
            row_numbers, column_numbers, values = zip(*exact, strict=True)
            cells[row_numbers, column_numbers] = values
    _GRIDS[rules] = _Grid(rows, columns, cells)
    return _GRIDS[rules]


def _kinds(problem: Problem, keys: list[tuple[int, SetupAttributes]]) -> tuple[Records, Ints, Ints]:
    setup_attributes = max((len(machine.setups) for machine in problem.machines), default=0)
    offsets: dict[SetupRules, int] = {}
    blocks, size = [np.zeros(1, np.int64)], 1
    values: dict[str, int] = {}
    entries, first_setups = [], []
    for machine_number, own in keys:
        machine, first = problem.machines[machine_number], 0
        for rules in machine.setups:
            grid, value = _grid(rules), own[rules.attribute]
            if rules not in offsets:
                offsets[rules] = size
                blocks.append(grid.cells.ravel())
                size += grid.cells.size
            row = offsets[rules] + grid.rows.get(value, 0) * len(grid.columns)
            same = _packed(rules.between(value, value))
            entries.append(
                (values.setdefault(value, len(values)), grid.columns.get(value, 0), row, same)
            )
            first += _packed(rules.between(machine.initial_attributes[rules.attribute], value))
        entries.extend([(0, 0, 0, 0)] * (setup_attributes - len(machine.setups)))
        first_setups.append(first)
    kinds = records(len(entries), value="i8", column="i8", row="i8", same="i8")
    kinds[:] = entries
    return kinds, np.concatenate(blocks), np.array(first_setups, np.int64)


def flatten_machines(problem: Problem, horizon: int) -> tuple[Records, Records]:
    """Return the machines and their open windows.

    Each calendar ends in a window at FOREVER, where work that does not fit comes to lie.
    """
    spans = {}
    for calendar in dict.fromkeys(machine.calendar for machine in problem.machines):
        spans[calendar] = own = calendar.windows(horizon)
        opens = own.pop()[0] if own and own[-1][1] == FOREVER else FOREVER
        own.append((opens, 1024 * FOREVER))
    windows, firsts = tabulate_windows(spans, -1024 * FOREVER)
    machines = records(len(problem.machines), available_from="i8", first_window="i8")
    machines["available_from"] = [machine.available_from for machine in problem.machines]
    machines["first_window"] = [firsts[machine.calendar] for machine in problem.machines]
    return machines, windows


def tabulate_windows(
    spans: Mapping[Calendar, list[Window]], long_ago: int
) -> tuple[Records, dict[Calendar, int]]:
    """Return all windows, each with the open time `worked` before it, and each calendar's first.

    A window from `long_ago` goes before each calendar, so that scans need no bounds test.
    """
    firsts, entries = {}, list[tuple[int, int, int]]()
    for calendar, own in spans.items():
        entries.append((long_ago, -1, 1 + long_ago))
        firsts[calendar] = len(entries)
        worked = accumulate((end - begin for begin, end in own), initial=0)
        entries.extend((*span, before) for span, before in zip(own, worked, strict=False))
    windows = records(len(entries), opens="i8", closes="i8", worked="i8")
    windows[:] = entries
    return windows, firsts
