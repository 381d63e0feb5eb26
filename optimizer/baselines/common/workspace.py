"""The arrays that a published method works on. Kernels allocate nothing, so all is made here.

Times are ticks. Throughout the published methods, `number` is an operation's number.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.compiled.flat_problem import NONE, FlatProblem
from optimizer.compiled.jit import inline
from optimizer.compiled.random_numbers import RandomState, below, uniform
from optimizer.compiled.records import Ints, Record, Records, zeros
from optimizer.compiled.solution import Solution, blank_solution
from optimizer.compiled.timing import FeederTimes
from optimizer.model.measures import Floats
from optimizer.model.objective import MEASURES
from optimizer.model.problem import Problem
from optimizer.search.operations.state import SearchState, blank_state
from optimizer.search.order_list.groups import DecodingGroups


class Control(RandomState):
    """The single values of a method's run. The thread that keeps the time writes to `spent`."""

    decoder: int  # How individuals are decoded: one of the constants in `population`.
    evaluations: int  # How many decodings have counted against the budget.
    most_evaluations: int  # The budget in decodings, or 0 under a time limit.
    spent: float  # The share of the budget that is used up.
    until: float  # The share at which the present phase ends.
    best_cost: float  # The cost of `Workspace.best`, or infinity while there is none.
    placed: int  # How many operations the latest decoding has placed.
    total_setup: int  # The sum of their setups.
    violation: int  # The ticks by which they miss their fixed starts.
    orders_wait: bool  # Whether any order waits for another.


class MachineState(Record):
    """A machine, after the operations that have been appended to it."""

    free: int  # When its last operation ends.
    setup_class: int  # That operation's setup class, or NONE.
    window: int  # A hint into its calendar.
    next_fixed: int  # Its next operation with a fixed start, in `Workspace.fixed`, or NONE.
    head_seen: bool  # For Urlings' crossover: whether the head of its task list has been met.


class OperationTimes(FeederTimes):
    """An operation in the latest decoding. `end` and `ready` are NONE until it is placed."""

    arrival: int  # When its release and its feeders let it start.
    start: int  # When its processing starts.
    setup: int  # The length of its setup.
    tail: int  # For Lunardi's moves: the longest path from its end to the end of the plan.


class Workspace(NamedTuple):
    """What the kernels of one method's run read and write."""

    flat: FlatProblem
    groups: DecodingGroups  # One decoding group for each of the plant's stages.
    control: Records[Control]
    machines: Records[MachineState]
    times: Records[OperationTimes]
    measures: Floats  # The latest decoding's measures, in the order of MEASURES.
    weights: Floats  # The price of each of those.
    precedes: NDArray[np.bool_]  # [a, b]: b waits for a, directly or not. Empty if no order waits.
    first_stage: Ints  # The operations of the first stage.
    fixed: Ints  # The operations with a fixed start, by machine and then by time.
    decoded: Solution  # The latest decoding.
    best: Solution  # The best complete decoding so far.
    queue: Ints  # Scratch space, like the next two, with an entry for each operation.
    marks: Ints
    sort_keys: Floats
    task_lists: SearchState  # Each machine's sequence, in a form that can be edited.


def new_workspace(
    problem: Problem, flat: FlatProblem, groups: DecodingGroups, seed: int
) -> Workspace:
    """Return a workspace in which nothing is decoded yet, and whose budget has no limit."""
    count = len(flat.operations)
    precedes = _order_precedence(problem)
    control = zeros(Control)
    control[0].random = np.uint64(seed)
    control[0].until = np.inf
    control[0].best_cost = np.inf
    control[0].orders_wait = precedes.size > 0
    return Workspace(
        flat=flat,
        groups=groups,
        control=control,
        machines=zeros(MachineState, len(flat.machines)),
        times=zeros(OperationTimes, count),
        measures=np.zeros(len(MEASURES)),
        weights=np.array([flat.settings[name][0] for name in MEASURES]),
        precedes=precedes,
        first_stage=groups.members[groups.bounds[0, 0] : groups.bounds[0, -1]].copy(),
        fixed=_fixed_operations(flat),
        decoded=blank_solution(flat),
        best=blank_solution(flat),
        queue=np.zeros(count, np.int64),
        marks=np.zeros(count, np.int64),
        sort_keys=np.zeros(count),
        task_lists=blank_state(flat),
    )


def _order_precedence(problem: Problem) -> NDArray[np.bool_]:
    if not any(order.after for order in problem.orders):
        return np.zeros((0, 0), np.bool_)
    numbers = {order.name: index for index, order in enumerate(problem.orders)}
    precedes = np.zeros((len(numbers), len(numbers)), np.bool_)
    for order in problem.orders:
        if order.after:
            for name in problem.with_awaited(order.after):
                precedes[numbers[name], numbers[order.name]] = True
    return precedes


def _fixed_operations(flat: FlatProblem) -> Ints:
    operations = flat.operations
    fixed = np.flatnonzero(operations["fixed_start"] != NONE)
    machines = flat.options["machine"][operations["first_option"][fixed]]
    return fixed[np.lexsort((operations["fixed_start"][fixed], machines))]


@inline
def has_budget(workspace: Workspace) -> bool:
    """Return whether the present phase has budget left. Another thread may end it at any time."""
    control = workspace.control[0]
    return control.spent < control.until


@inline
def draw_below(workspace: Workspace, count: int) -> int:
    """Return a random whole number from 0 to `count - 1`."""
    return below(workspace.control[0], count)


@inline
def draw_uniform(workspace: Workspace) -> float:
    """Return a random number in [0, 1)."""
    return uniform(workspace.control[0])


@inline
def happens(workspace: Workspace, chance: float) -> bool:
    """Return True with this chance. It draws one number, whatever the chance."""
    return uniform(workspace.control[0]) < chance


@inline
def stage_members(workspace: Workspace, stage: int, order: int) -> range:
    """Return the places, in `workspace.groups.members`, of an order's operations in a stage."""
    bounds = workspace.groups.bounds
    return range(bounds[stage, order], bounds[stage, order + 1])


@inline
def operation_in(workspace: Workspace, stage: int, order: int) -> int:
    """Return an order's first operation in a stage, or NONE if it skips the stage."""
    groups = workspace.groups
    first = groups.bounds[stage, order]
    if first == groups.bounds[stage, order + 1]:
        return NONE
    return int(groups.members[first])
