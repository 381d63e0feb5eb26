"""From a `Problem` to a `FlatProblem`."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import TypeVar

import numpy as np

from optimizer.compiled.flat_problem import (
    END_OF_TIME,
    NONE,
    NOT_STARTED,
    FlatMachine,
    FlatOperation,
    FlatOption,
    FlatOrder,
    FlatProblem,
    OpenWindow,
    Settings,
)
from optimizer.compiled.records import Ints, Record, Records, zeros
from optimizer.compiled.setup_tables import SetupClass, SetupTables, tabulate_setups
from optimizer.model.calendar import Calendar, Window
from optimizer.model.clock import FOREVER
from optimizer.model.entities import Option
from optimizer.model.features import MACHINES_ONLY, REPLAN_PRICES, Feature, require_support
from optimizer.model.joint_calendar import JointCalendar
from optimizer.model.problem import Problem

SUPPORTS = MACHINES_ONLY | REPLAN_PRICES
"""What the arrays can hold and `timing` respects. All compiled code gets its problem here."""

Hours = TypeVar("Hours", bound=Calendar | JointCalendar)

_HIDE_THE_MAKESPAN = {Feature.FINAL_LAGS, Feature.UNLIMITED_MACHINES}


def flatten(problem: Problem, horizon: int) -> FlatProblem:
    """Return the arrays, with weekly shifts unrolled at least to the tick `horizon`.

    Raises:
        InputError: If the problem has a feature that the arrays would lose.
    """
    require_support("the compiled timing rule", problem.plan_features, SUPPORTS)
    return flatten_machine_rules(problem, horizon)


def flatten_machine_rules(problem: Problem, horizon: int) -> FlatProblem:
    """Return what `flatten` does, for a caller that sees to the rules beyond `SUPPORTS` itself."""
    options, setup_tables = _options(problem)
    machines, windows = flatten_machines(problem, horizon)
    links = chain.from_iterable((*problem.predecessors, *problem.successors))
    return FlatProblem(
        settings=_settings(problem, setup_tables.attributes),
        orders=_orders(problem),
        operations=_operations(problem),
        links=np.fromiter(links, np.int64),
        options=options,
        machines=machines,
        windows=windows,
        setup_classes=setup_tables.entries,
        setups=setup_tables.setups,
    )


def flat_options(problem: Problem) -> list[Option]:
    """Return the options as `FlatProblem.options` lists them: each operation's, fastest first."""
    return [
        option
        for operation in problem.operations
        for option in sorted(operation.options, key=lambda option: option.time)
    ]


def _settings(problem: Problem, attributes: int) -> Records[Settings]:
    table = zeros(Settings)
    tick = problem.clock.time(1)
    for name, weight in problem.objective.weights.items():
        table[name] = weight if name in ("tardy_orders", "total_cost") else weight * tick
    settings = table[0]
    settings.earliest_makespan = int(problem.earliest_makespan)
    settings.attributes = attributes
    settings.setups_pause = problem.setups_pause
    settings.makespan_by_orders = bool(problem.features & _HIDE_THE_MAKESPAN)
    if problem.stability:
        settings.change_price = problem.stability.price
        settings.shift_tolerance = problem.stability.tolerance
    return table


def _set_spans(table: Records[Record], name: str, counts: Sequence[int], offset: int = 0) -> None:
    """Fill the columns `first_NAME` and `end_NAME`, for lists that lie one after another."""
    table[f"end_{name}"] = np.cumsum(counts) + offset
    table[f"first_{name}"] = table[f"end_{name}"] - counts


def _owners(counts: Sequence[int]) -> Ints:
    """Return, for lists that lie one after another, the number of the list of each entry."""
    return np.repeat(np.arange(len(counts)), counts)


def _orders(problem: Problem) -> Records[FlatOrder]:
    orders = problem.orders
    table = zeros(FlatOrder, len(orders))
    _set_spans(table, "operation", [len(order.operations) for order in orders])
    table["release"] = [order.release for order in orders]
    table["due"] = [order.due or 0 for order in orders]
    table["margin"] = [order.margin for order in orders]
    table["has_due"] = [order.due is not None for order in orders]
    table["weight"] = [order.weight for order in orders]
    table["started"] = [NOT_STARTED if order.started is None else order.started for order in orders]
    table["earliest_completion"] = [order.earliest_completion for order in orders]
    return table


def _operations(problem: Problem) -> Records[FlatOperation]:
    operations = problem.operations
    table = zeros(FlatOperation, len(operations))
    predecessor_counts = list(map(len, problem.predecessors))
    _set_spans(table, "predecessor", predecessor_counts)
    _set_spans(table, "successor", list(map(len, problem.successors)), sum(predecessor_counts))
    _set_spans(table, "option", [len(operation.options) for operation in operations])
    table["release"] = [operation.release for operation in operations]
    table["fixed_start"] = [
        NONE if operation.fixed_start is None else operation.fixed_start for operation in operations
    ]
    table["earliest_end"] = [operation.earliest_end for operation in operations]
    table["order"] = _owners([len(order.operations) for order in problem.orders])
    promised = problem.stability.promised if problem.stability else {}
    promises = [promised.get(operation.key, (NONE, NONE)) for operation in operations]
    table["promised_machine"] = [machine for machine, _ in promises]
    table["promised_start"] = [start for _, start in promises]
    table["opens_order"] = [not operation.after for operation in operations]
    table["closes_order"][list(problem.final_operations)] = True
    return table


def _options(problem: Problem) -> tuple[Records[FlatOption], SetupTables]:
    options = [option for operation in problem.operations for option in operation.options]
    table = zeros(FlatOption, len(options))
    table["machine"] = [option.machine for option in options]
    table["time"] = [option.time for option in options]
    table["handover"] = [option.handover for option in options]
    table["lag"] = [option.lag for option in options]
    unlimited = np.array([machine.unlimited for machine in problem.machines], np.bool_)
    table["unlimited"] = unlimited[table["machine"]]

    classes: dict[SetupClass, int] = {}
    table["setup_class"] = [
        classes.setdefault((option.machine, option.setup_attributes), len(classes))
        for option in options
    ]
    setup_tables = tabulate_setups(problem.machines, list(classes))
    table["first_setup"] = setup_tables.first_setups[table["setup_class"]]
    table["setup_class"] *= setup_tables.attributes

    owners = _owners([len(operation.options) for operation in problem.operations])
    for number, machine in enumerate(problem.machines):
        # The operation that a machine is prepared for may since have been cancelled.
        prepared = problem.find_operation(*machine.prepared_for) if machine.prepared_for else None
        if prepared is not None:
            table["first_setup"][(owners == prepared) & (table["machine"] == number)] = 0
    # Fastest first, so that a draw which favours low indices favours fast machines.
    return table[np.lexsort((table["time"], owners))], setup_tables


def flatten_machines(
    problem: Problem, horizon: int
) -> tuple[Records[FlatMachine], Records[OpenWindow]]:
    """Return the machines, and their open windows at least up to the tick `horizon`."""
    calendars = [machine.calendar for machine in problem.machines]
    windows, first_windows = tabulate_calendars(calendars, horizon)
    machines = zeros(FlatMachine, len(problem.machines))
    machines["available_from"] = [machine.available_from for machine in problem.machines]
    machines["first_window"] = [first_windows[machine.calendar] for machine in problem.machines]
    return machines, windows


def tabulate_calendars(
    calendars: Sequence[Hours], horizon: int
) -> tuple[Records[OpenWindow], dict[Hours, int]]:
    """Return the open windows at least up to the tick `horizon`, and each calendar's first.

    Each calendar ends in a window from FOREVER on, where work that does not fit comes to lie.
    """
    spans = {}
    for calendar in dict.fromkeys(calendars):
        own = calendar.windows(horizon)
        last_opens = FOREVER
        if own and own[-1][1] == FOREVER:
            last_opens, _ = own.pop()
        spans[calendar] = [*own, (last_opens, END_OF_TIME)]
    return tabulate_windows(spans, -END_OF_TIME)


def tabulate_windows(
    spans: Mapping[Hours, list[Window]], long_ago: int
) -> tuple[Records[OpenWindow], dict[Hours, int]]:
    """Return all calendars' windows in one array, and the place of each calendar's first.

    A window from `long_ago` goes before each calendar, so that scans need no bounds test.
    """
    first_windows = {}
    entries: list[tuple[int, int, int]] = []
    for calendar, own in spans.items():
        entries.append((long_ago, -1, 1 + long_ago))
        first_windows[calendar] = len(entries)
        worked = 0
        for opens, closes in own:
            entries.append((opens, closes, worked))
            worked += closes - opens
    windows = zeros(OpenWindow, len(entries))
    windows[:] = entries
    return windows, first_windows
