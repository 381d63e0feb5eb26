"""The moves of Lunardi (2020): an operation on the critical path goes to another place.

Moves are ranked by an estimate of the makespan, so that only the chosen one is decoded.
"""

from typing import Final, NamedTuple

import numpy as np

from optimizer.baselines.common.evaluation import evaluate_list
from optimizer.baselines.common.population import Population, copy_row
from optimizer.baselines.common.sorting import sort_by
from optimizer.baselines.common.task_lists import (
    binding_predecessor,
    is_operation,
    last_to_end,
    load_task_lists,
    machine_slot,
    move_operation,
)
from optimizer.baselines.common.workspace import Workspace
from optimizer.compiled.flat_problem import NONE, FlatProblem
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.lookups import options_of, successor_links
from optimizer.compiled.records import Ints, Record, Records, zeros

TABU_PENALTY: Final = 1e15
"""Added to a tabu move's estimate, once for each step that its ban still lasts and once more."""


class Move(Record):
    estimate: float  # The makespan expected after it, with any penalty. Infinite if there is none.
    operation: int  # The operation that moves.
    option: int  # Its new option.
    previous: int  # The slot that it then follows.


class MoveMemory(NamedTuple):
    """What a search keeps between steps."""

    best: Records[Move]  # The best move, and the second best.
    banned_until: Ints  # By option: the step from which its operation may leave it again.


def blank_memory(flat: FlatProblem) -> MoveMemory:
    """Return a memory in which no move is tabu."""
    return MoveMemory(zeros(Move, 2), np.zeros(len(flat.options), np.int64))


@routine
def rank_moves(
    workspace: Workspace, population: Population, row: int, memory: MoveMemory, step: int
) -> None:
    """Put a row's two best moves in the memory. The row must be the latest decoding."""
    flat = workspace.flat
    times = workspace.times
    _load_with_tails(workspace, population, row)
    for move in memory.best:
        move.estimate = np.inf
    number = last_to_end(workspace, stops_at_forks=False)
    makespan = times[number].end
    while number != NONE:
        remaining = 0
        for link in successor_links(flat, number):
            remaining = max(remaining, makespan - times[flat.links[link]].start)
        steps_banned = memory.banned_until[workspace.task_lists.slots[number].option] - step
        penalty = TABU_PENALTY * (1 + steps_banned) if steps_banned > 0 else 0.0
        if flat.operations[number].fixed_start == NONE:
            for option in options_of(flat, number):
                _rank_places(workspace, memory.best, number, option, remaining, penalty)
        number = binding_predecessor(workspace, number, stops_at_forks=False)


@inline
def apply_move(workspace: Workspace, population: Population, row: int, move: Move) -> float:
    """Make a move in a row's task lists. Return the new cost, or infinity if it cannot be made."""
    if move.estimate == np.inf:
        return np.inf
    if not move_operation(workspace, population, row, move.operation, move.option, move.previous):
        return np.inf
    return evaluate_list(workspace, population.sequences[row], population.options[row])


@routine
def _load_with_tails(workspace: Workspace, population: Population, row: int) -> None:
    """Load the latest decoding as the row's task lists, and work out each operation's tail."""
    times = workspace.times
    sequence = population.sequences[row]
    copy_row(workspace.decoded.sequence, sequence)
    if len(workspace.fixed):
        # The decoder may append a fixed operation after its own successors.
        _sort_by_start(workspace, sequence)
    load_task_lists(workspace, population, row)
    for number in sequence[::-1]:
        own = times[number]
        own.tail = 0
        following = workspace.task_lists.slots[number].next
        if is_operation(workspace, following):
            own.tail = times[following].setup + _span(workspace, following) + times[following].tail
        for link in successor_links(workspace.flat, number):
            successor = workspace.flat.links[link]
            path = own.ready - own.end + _span(workspace, successor) + times[successor].tail
            own.tail = max(own.tail, path)


@inline
def _sort_by_start(workspace: Workspace, sequence: Ints) -> None:
    """Ties keep their order, except that a fixed operation with any length goes first."""
    times = workspace.times
    keys = workspace.sort_keys
    # Starts are whole ticks, so the fractions here, from -0.25 to 0.5, only break ties.
    for position in range(len(sequence)):
        number = sequence[position]
        keys[number] = times[number].start + position / (2 * len(sequence))
    for number in workspace.fixed:
        if times[number].end > times[number].start:
            keys[number] = times[number].start - 0.25
    sort_by(sequence, keys)


@inline
def _span(workspace: Workspace, number: int) -> int:
    """Return the time from when an operation could start, stops aside, to its end."""
    own = workspace.times[number]
    previous = workspace.task_lists.slots[number].previous
    free = workspace.times[previous].end if is_operation(workspace, previous) else 0
    return own.end - max(own.arrival, free + own.setup)


@inline
def _rank_places(
    workspace: Workspace,
    best: Records[Move],
    number: int,
    option: int,
    remaining: int,
    penalty: float,
) -> None:
    """Estimate the operation at each place on the option's machine that makes no cycle.

    The sets L and R of Mastrolilli and Gambardella (2000) bound those places. `remaining` is the
    time from its first successor's start to the end of the plan.
    """
    times = workspace.times
    slots = workspace.task_lists.slots
    arrival = times[number].arrival
    time = workspace.flat.options[option].time
    previous = machine_slot(workspace, option)
    while True:
        following = slots[previous].next
        if following == number:
            following = slots[number].next
        head = times[previous].end if is_operation(workspace, previous) else 0
        tail = 0
        is_too_early = False
        is_last_place = True
        if is_operation(workspace, following):
            after = times[following]
            tail = after.end - after.start + after.tail
            # The following operation may then feed this one, or be fed by it.
            is_too_early = tail > remaining and after.ready <= arrival
            is_last_place = tail <= remaining and after.ready > arrival
        if not is_too_early and previous != slots[number].previous:
            estimate = max(arrival, head) + time + max(remaining, tail)
            _keep_best_two(best, penalty + estimate, number, option, previous)
        if is_last_place:
            return
        previous = following


@inline
def _keep_best_two(
    best: Records[Move], estimate: float, number: int, option: int, previous: int
) -> None:
    if estimate >= best[1].estimate:
        return
    rank = 1
    if estimate < best[0].estimate:
        best[1] = best[0]
        rank = 0
    best[rank].estimate = estimate
    best[rank].operation = number
    best[rank].option = option
    best[rank].previous = previous
