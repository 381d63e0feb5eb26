"""A shop with batch machines, as the arrays that its search reads. Times are ticks.

Every machine is taken for a batch machine: an ordinary one has room for one operation. Every price
already has the objective's weights in it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optimizer.compiled.flat_problem import END_OF_TIME, NO_LIMIT, OpenWindow
from optimizer.compiled.flattening import tabulate_windows
from optimizer.compiled.records import Ints, Record, Records, zeros
from optimizer.model.calendar import Calendar
from optimizer.model.clock import FOREVER
from optimizer.model.entities import Machine, Option, Order
from optimizer.model.problem import Problem
from optimizer.model.resources import in_parts
from optimizer.model.setups import SetupAttributes, setup_between


class Task(Record):
    """An operation, or a *completion*: of the plan, or of an order with several final operations.

    A completion takes no time, on a machine of its own. So each price is borne by a single task.
    """

    first_feeder: int  # The tasks that feed it, in `links`.
    end_feeder: int
    first_successor: int  # The tasks that it feeds, in `links`.
    end_successor: int
    due: float
    flow_price: float  # For each tick until it has ended and its lag is over.
    tardiness_price: float  # For each such tick after `due`.
    tardy_price: float  # For being late at all.
    release: int
    first_way: int  # Its options, in `ways` and in the problem's order.
    end_way: int


class Way(Record):
    """An option."""

    machine: int
    kind: int  # Equal for those that may share a batch. It is their column in `changeovers`.
    row: int  # Where the changeovers from this kind begin.
    time: int
    lag: int
    load: int
    longest: int  # The most clock time that its batch may take.
    pauses: bool


class Station(Record):
    """A machine."""

    capacity: int
    holds_batches: bool
    price: float  # For each tick of processing.
    available_from: int
    first_row: int  # Where the changeovers from its initial state begin.
    first_window: int
    closes: int  # The end of its last window. Work beyond is an *overrun*, in a make-believe one.


class Changeover(Record):
    time: int
    price: float
    needs_order: bool


class Shop(NamedTuple):
    """The arrays. Threads share them, and never write to them."""

    tasks: Records[Task]  # The operations by number, then the completions.
    links: Ints
    ways: Records[Way]
    stations: Records[Station]  # The machines by number, then those of the completions.
    changeovers: Records[Changeover]
    windows: Records[OpenWindow]


Kinds = dict[tuple[object, ...], SetupAttributes]
"""Each kind of batch on one machine, with the attributes that its setups depend on."""


def kinds_by_machine(problem: Problem) -> list[Kinds]:
    """Return the kinds of work that each machine may get."""
    kinds: list[Kinds] = [{} for _ in problem.machines]
    for operation in problem.operations:
        for option in operation.options:
            kind = problem.machines[option.machine].batch_kind(option)
            kinds[option.machine][kind] = option.setup_attributes
    return kinds


def as_shop(problem: Problem, horizon: int) -> Shop:
    """Return the arrays, with weekly shifts unrolled at least to the tick `horizon`."""
    kinds = kinds_by_machine(problem)
    tasks, links = _tasks(problem)
    completions = len(tasks) - len(problem.operations)
    machines = [*problem.machines, *(Machine("", "") for _ in range(completions))]
    stations, windows = _stations(problem, machines, horizon)
    changeovers = _changeovers(problem, kinds, stations)
    ways = _ways(problem, kinds, stations)
    return Shop(tasks, links, ways, stations, changeovers, windows)


def _tasks(problem: Problem) -> tuple[Records[Task], Ints]:
    count = len(problem.operations)
    feeders = list(problem.predecessors)
    successors = [list(dict.fromkeys(fed)) for fed in problem.successors]

    def add_completion(finals: Sequence[int]) -> int:
        for final in finals:
            successors[final].append(len(feeders))
        feeders.append(tuple(finals))
        successors.append([])
        return len(feeders) - 1

    bearers = []
    for order in problem.orders:
        finals = [problem.operations_of[order.name][step] for step in order.final_steps]
        bearers.append(finals[0] if len(finals) == 1 else add_completion(finals))
    if problem.objective.makespan:
        add_completion(sorted(problem.final_operations))

    tasks = zeros(Task, len(feeders))
    lists = [*feeders, *successors]
    bounds = np.cumsum([0, *map(len, lists)])
    tasks["first_feeder"], tasks["first_successor"] = np.split(bounds[:-1], 2)
    tasks["end_feeder"], tasks["end_successor"] = np.split(bounds[1:], 2)
    way_counts = np.ones(len(tasks), np.int64)
    way_counts[:count] = [len(operation.options) for operation in problem.operations]
    tasks["end_way"] = np.cumsum(way_counts)
    tasks["first_way"] = tasks["end_way"] - way_counts
    tasks["release"][:count] = [operation.release for operation in problem.operations]
    for order, bearer in zip(problem.orders, bearers, strict=True):
        _set_prices(problem, order, tasks[bearer])
    tasks[-1].flow_price += problem.objective.makespan * problem.clock.time(1)
    return tasks, np.array([task for linked in lists for task in linked], np.int64)


def _set_prices(problem: Problem, order: Order, task: Task) -> None:
    objective = problem.objective
    per_tick = order.weight * problem.clock.time(1)
    task.flow_price = objective.total_flow_time * per_tick
    if order.due is not None:
        task.due = order.due
        task.tardiness_price = objective.total_tardiness * per_tick
        task.tardy_price = objective.tardy_orders * order.weight


def _stations(
    problem: Problem, machines: Sequence[Machine], horizon: int
) -> tuple[Records[Station], Records[OpenWindow]]:
    spans = {}
    closes: dict[Calendar, int] = {}
    for calendar in dict.fromkeys(machine.calendar for machine in machines):
        own = calendar.windows(horizon)
        closes[calendar] = own[-1][1] if own else 0
        last_opens = own.pop()[0] if closes[calendar] == FOREVER else closes[calendar] + 1
        spans[calendar] = [*own, (last_opens, END_OF_TIME)]
    windows, first_windows = tabulate_windows(spans, -END_OF_TIME)
    cost_weight = problem.objective.total_cost * problem.clock.time(1)
    stations = zeros(Station, len(machines))
    stations["capacity"] = [in_parts(machine.batch_capacity or 1) for machine in machines]
    stations["holds_batches"] = [machine.batch_capacity is not None for machine in machines]
    stations["price"] = [cost_weight * machine.cost_rate for machine in machines]
    stations["available_from"] = [machine.available_from for machine in machines]
    stations["first_window"] = [first_windows[machine.calendar] for machine in machines]
    stations["closes"] = [closes[machine.calendar] for machine in machines]
    return stations, windows


def _changeovers(
    problem: Problem, kinds: list[Kinds], stations: Records[Station]
) -> Records[Changeover]:
    """Return each machine's matrix, and note where it begins. Entry 0 is for the completions."""
    time_price = problem.objective.total_setup * problem.clock.time(1)
    entries = [(0, 0.0, False)]
    for number, machine in enumerate(problem.machines):
        stations[number].first_row = len(entries)
        for old in (machine.initial_attributes, *kinds[number].values()):
            for new in kinds[number].values():
                setup = setup_between(machine.setups, old, new)
                price = time_price * setup.time + problem.objective.total_cost * setup.cost
                entries.append((setup.time, price, setup.time > 0 and not setup.anticipatory))
    changeovers = zeros(Changeover, len(entries))
    changeovers[:] = entries
    return changeovers


def _ways(problem: Problem, kinds: list[Kinds], stations: Records[Station]) -> Records[Way]:
    columns = [{kind: column for column, kind in enumerate(own)} for own in kinds]
    first_rows = stations["first_row"].tolist()

    def entry(option: Option) -> tuple[int, ...]:
        machine = problem.machines[option.machine]
        kind = columns[option.machine][machine.batch_kind(option)]
        row = first_rows[option.machine] + (1 + kind) * len(kinds[option.machine])
        load = in_parts(1 if machine.batch_capacity is None else option.load)
        longest = NO_LIMIT if option.max_time is None else option.max_time
        return option.machine, kind, row, option.time, option.lag, load, longest, option.pauses

    entries = [entry(option) for operation in problem.operations for option in operation.options]
    for station in range(len(problem.machines), len(stations)):
        entries.append((station, 0, 0, 0, 0, in_parts(1), NO_LIMIT, True))
    ways = zeros(Way, len(entries))
    ways[:] = entries
    return ways
