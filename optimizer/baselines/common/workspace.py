"""The arrays that every published method works on."""

from typing import Final, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from optimizer.compiled.flat_problem import NONE, FlatProblem
from optimizer.compiled.jit import Records, inline, records, routine
from optimizer.compiled.records import Ints
from optimizer.compiled.solution import Solution, blank_solution
from optimizer.model.objective import MEASURES
from optimizer.model.problem import Problem
from optimizer.search.operations.state import SearchState, blank_state
from optimizer.search.order_list.groups import DecodingGroups

# Decoders. The first places whole orders in turn; the next five go stage by stage.
BY_ORDER: Final = 0
FIFO: Final = 1
FIFO_OR_PERMUTATION: Final = 2
FIRST_COMPLETION: Final = 3
MDDR: Final = 4
TASK_PERMUTATION: Final = 5
TASK_KEYS: Final = 6
TASK_LISTS: Final = 7
OPERATION_KEYS: Final = 8

# Numba would compile a routine anew for each plain constant that it is called with.
CHILD: Final = cast(int, np.int64(-1))
SIBLING: Final = cast(int, np.int64(-2))
SPARE: Final = cast(int, np.int64(-3))
"""Rows at the end of every population, for individuals that are being made."""


class Population(NamedTuple):
    """A row for each individual. A representation uses only some of the parts.

    `items` is a permutation of orders or of first-stage operations, of which `sizes` are placed.
    `rules` has an assignment rule for each order, where 0 means to use `options`. `sequences`
    lists all operations, which with `options` gives the machines' task lists.
    """

    items: Ints
    rules: Ints
    options: Ints
    sequences: Ints
    keys: NDArray[np.float64]
    costs: NDArray[np.float64]
    levels: Ints


class Workspace(NamedTuple):
    """`decoded` and `times` hold the latest decoding, and `best` the best complete one so far.

    `precedes[a, b]` says that order b waits for a, directly or not. `fixed` lists the operations
    with a fixed start, by machine and time. `queue`, `marks` and `numbers` are scratch space, with
    an entry for each operation.
    """

    flat: FlatProblem
    groups: DecodingGroups
    control: Records
    machines: Records
    times: Records
    measures: NDArray[np.float64]
    weights: NDArray[np.float64]
    precedes: NDArray[np.bool_]
    first_tasks: Ints
    fixed: Ints
    decoded: Solution
    best: Solution
    queue: Ints
    marks: Ints
    numbers: NDArray[np.float64]
    task_lists: SearchState


def new_workspace(
    problem: Problem, flat: FlatProblem, groups: DecodingGroups, seed: int
) -> Workspace:
    operations, count = flat.operations, len(flat.operations)
    counters = ("decoder", "evaluations", "most_evaluations", "placed", "setup", "violation")
    state = records(
        1,
        **dict.fromkeys(counters, "i8"),
        spent="f8",
        until="f8",
        best="f8",
        random="u8",
        linked="?",
    )
    state["best"], state["until"], state["random"] = np.inf, np.inf, seed
    state["linked"] = any(order.after for order in problem.orders)
    numbers = {order.name: index for index, order in enumerate(problem.orders)}
    precedes = np.zeros((len(numbers),) * 2 if state["linked"][0] else (0, 0), np.bool_)
    for order in problem.orders:
        for name in problem.with_awaited(order.after) if order.after else ():
            precedes[numbers[name], numbers[order.name]] = True
    fixed = np.flatnonzero(operations["fixed_start"] != NONE)
    machines = flat.options["machine"][operations["first_option"][fixed]]
    machine_fields = ("free", "setup_class", "window", "next_fixed", "head_seen")
    time_fields = ("arrival", "start", "end", "ready", "setup", "tail")
    return Workspace(
        flat=flat,
        groups=groups,
        control=state,
        machines=records(len(flat.machines), **dict.fromkeys(machine_fields, "i8")),
        times=records(count, **dict.fromkeys(time_fields, "i8")),
        measures=np.zeros(len(MEASURES)),
        weights=np.array([flat.settings[0][name] for name in MEASURES]),
        precedes=precedes,
        first_tasks=groups.members[groups.bounds[0, 0] : groups.bounds[0, -1]].copy(),
        fixed=fixed[np.lexsort((operations["fixed_start"][fixed], machines))],
        decoded=blank_solution(flat),
        best=blank_solution(flat),
        queue=np.zeros(count, np.int64),
        marks=np.zeros(count, np.int64),
        numbers=np.zeros(count),
        task_lists=blank_state(flat),
    )


def new_population(workspace: Workspace, size: int, machines: bool = False) -> Population:
    """Return `size` individuals and the spare rows, as the workspace's decoder represents them."""
    decoder, rows = workspace.control["decoder"][0], size - SPARE
    orders = len(workspace.flat.orders)
    operations = len(workspace.flat.operations)
    tasks = len(workspace.first_tasks)
    items = orders if decoder < TASK_PERMUTATION else tasks if decoder == TASK_PERMUTATION else 0
    keys = {TASK_KEYS: tasks, OPERATION_KEYS: 2 * operations}.get(decoder, 0)
    listed = operations * (decoder >= TASK_LISTS)
    return Population(
        np.tile(np.arange(items), (rows, 1)),
        np.zeros((rows, orders * (decoder == BY_ORDER)), np.int64),
        np.zeros((rows, operations if machines else listed), np.int64),
        np.zeros((rows, listed), np.int64),
        np.zeros((rows, keys)),
        np.full(rows, np.inf),
        np.zeros(rows, np.int64),
    )


@inline
def size_of(population: Population) -> int:
    return len(population.costs) + SPARE


@inline
def running(workspace: Workspace) -> bool:
    """Return whether the present phase has budget left. Another thread may end it at any time."""
    return bool(workspace.control[0].spent < workspace.control[0].until)


@inline
def copy_row(source: NDArray[np.generic], target: NDArray[np.generic]) -> None:
    for index in range(len(target)):
        target[index] = source[index]


@routine
def copy_individual(population: Population, source: int, target: int) -> None:
    copy_row(population.items[source], population.items[target])
    copy_row(population.rules[source], population.rules[target])
    copy_row(population.options[source], population.options[target])
    copy_row(population.sequences[source], population.sequences[target])
    copy_row(population.keys[source], population.keys[target])
    population.costs[target] = population.costs[source]
    population.levels[target] = population.levels[source]
