"""What a tabu search keeps beside the search's state: its bans, its path and its best move."""

from typing import Final, NamedTuple

import numpy as np

from optimizer.compiled.flat_problem import FlatProblem
from optimizer.compiled.jit import inline
from optimizer.compiled.records import Ints, Record, Records, zeros

_BAN_SLOTS: Final = 1 << 15


class TabuStatus(Record):
    step: int  # How many steps have been made. Bans end at a step.
    tenure: int  # The fewest steps that a ban lasts.
    work_price: float  # What a tick of extra processing counts, beside one on the critical path.
    makespan: int  # The present plan's.
    record: int  # The lowest makespan so far.

    # The best move of this step.
    operation: int  # What moves, or NONE.
    option: int  # Its new option.
    previous: int  # The slot that it goes behind.
    rating: float  # What it is expected to add to the makespan, with the price of its work.
    ties: int  # How many moves have had that rating, for a fair draw among them.

    # For the operation that is being rated. A start beyond these may lie on a path through it.
    after_early: int  # The first early handover of its successors.
    after_late: int  # The first late handover of its successors.
    before_early: int  # The last early start of its feeders.
    before_late: int  # The last late start of its feeders.


class Room(Record):
    """The span that an operation's own order leaves it, whatever its machine does."""

    arrival: int  # When its feeders let it start.
    deadline: int  # When it must end, for its successors to keep their late times.
    linked_to: int  # The operation being rated, if it feeds that one or is fed by it.
    frozen_until: int  # After a change of machine, it stays there until this step.


class TabuMemory(NamedTuple):
    status: Records[TabuStatus]
    bans: Ints  # By a hash of what is banned, the step until which it is. Clashes do no harm.
    room: Records[Room]
    path: Ints  # A critical path, from its end back to its start.


def blank_memory(flat: FlatProblem) -> TabuMemory:
    return TabuMemory(
        status=zeros(TabuStatus),
        bans=np.zeros(_BAN_SLOTS, np.int64),
        room=zeros(Room, len(flat.operations)),
        path=np.zeros(len(flat.operations), np.int64),
    )


@inline
def order_ban(first: int, second: int) -> int:
    """Return the place in `bans` for putting the operation `first` before `second`."""
    return (first * 40503 + second * 9973) & (_BAN_SLOTS - 1)


@inline
def option_ban(memory: TabuMemory, option: int) -> int:
    """Return the place in `bans` for going back to an option."""
    return order_ban(len(memory.room), option)
