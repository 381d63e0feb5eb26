"""One thread's plan: a linked list of batches on each machine, and a journal to undo a move.

A batch's `key` is its start before the move. Keys rise along every machine and every routing, so
they are a topological order. A move gives its new batches keys that keep it so, or is dropped.
The keys of completions are infinite.
"""

from copy import deepcopy
from typing import Final, NamedTuple

import numpy as np

from optimizer.compiled.flat_problem import NO_LIMIT, NONE
from optimizer.compiled.jit import inline
from optimizer.compiled.random_numbers import RandomState
from optimizer.compiled.records import Ints, Record, Records, zeros
from optimizer.model.problem import Problem
from optimizer.search.batch_shop.shop import Shop

MOST_TRANSFERS: Final = 48
"""The most tasks that one move takes elsewhere."""
_HINTS: Final = 64
"""The stretches of time for which each machine remembers a batch."""


class Batch(Record):
    """Batch number m is the empty head of machine m's list."""

    key: float
    previous: int
    following: int  # NONE at the end of the list.
    machine: int  # NONE while it is in no list.
    first_member: int
    # What follows from its members:
    kind: int
    row: int
    time: int
    load: int
    longest: int
    release: int
    # What follows from its place:
    setup_start: int
    start: int
    end: int
    window: int
    overrun: int  # Its processing time if it ends after its machine's last window, and else 0.
    cost: float  # Its share of the objective.
    slope: float  # What its own members add to that if it ends a tick later.
    feeder: int  # The task that it waits for, or NONE if that is its machine or a release.
    held_until: int  # When what it waits for is there.
    cause: int  # The batch whose delay would delay it, or NONE.
    # The forest of causes, as it was before the move:
    parent: int
    counted_slope: float
    pressure: float  # The slopes of this batch and of all that it holds up.
    # Within one move:
    expected: float  # What its cause's shift is expected to add to the objective.
    saved: bool
    queued: bool
    reshaped: bool  # Whether it has other members, or another batch before it.


class Member(Record):
    """Where a task is."""

    batch: int
    way: int
    lag: int
    next_member: int
    moving: int  # The last move that has taken it up.


class Transfer(Record):
    """A part of a move: one task goes to another batch."""

    task: int
    way: int
    batch: int
    start: int  # A guess at its new start.


class Waiting(Record):
    key: float
    number: int  # A batch's, or a task's while the first plan is made.


class Placed(Record):
    """A task in the best plan."""

    way: int
    setup_start: int
    start: int
    end: int


class Tally(RandomState):
    cost: float  # The objective.
    overrun: int
    overrun_price: float  # What each tick of that adds to the energy.
    best_cost: float
    best_overrun: int
    operations: int  # The tasks that are no completions.
    setups_pause: bool
    makespan: int  # The latest end that there has been.
    hint_span: int  # The ticks that one of `hints` stands for.
    move: int  # The present move's number.
    # How many entries of each array are in use:
    spares: int
    opened: int  # Spare batches that the move has taken.
    transfers: int
    saved_batches: int
    saved_members: int
    queue_end: int
    reshaped: int  # Reshaped batches that are yet to be timed.


class Schedule(NamedTuple):
    tally: Records[Tally]
    batches: Records[Batch]
    members: Records[Member]
    spares: Ints  # The batches that are in no list.
    hints: Ints  # By machine and stretch of time, a batch that was found there.
    transfers: Records[Transfer]
    queue: Records[Waiting]  # The batches to be timed, by rising keys.
    old_batches: Records[Batch]  # The journal: copies from before the move, and their numbers.
    batch_numbers: Ints
    old_members: Records[Member]
    member_numbers: Ints
    best: Records[Placed]

    def copy(self) -> "Schedule":
        return Schedule._make(deepcopy(array) for array in self)


def empty_schedule(problem: Problem, shop: Shop) -> Schedule:
    """Return a schedule in which no task has a place yet."""
    heads = len(shop.stations)
    size = heads + len(shop.tasks) + MOST_TRANSFERS + 1
    batches = zeros(Batch, size)
    for name in ("previous", "following", "machine", "first_member", "cause", "parent"):
        batches[name] = NONE
    batches["key"][:heads] = -1
    batches["kind"][:heads] = NONE
    batches["machine"][:heads] = np.arange(heads)
    batches["row"][:heads] = shop.stations["first_row"]
    batches["end"][:heads] = shop.stations["available_from"]
    batches["window"][:heads] = shop.stations["first_window"]
    members = zeros(Member, len(shop.tasks))
    members["batch"] = NONE
    tally = zeros(Tally)
    tally[0].best_overrun = NO_LIMIT
    tally[0].operations = len(problem.operations)
    tally[0].hint_span = 1
    tally[0].setups_pause = problem.setups_pause
    # The tasks count flow time from time 0.
    releases = sum(order.weight * order.release for order in problem.orders)
    tally[0].cost = -problem.objective.total_flow_time * problem.clock.time(1) * releases
    tally[0].spares = size - heads
    # A transfer changes its task, and the one before it in the batch that it leaves.
    journal_size = 2 * MOST_TRANSFERS
    return Schedule(
        tally=tally,
        batches=batches,
        members=members,
        spares=np.arange(heads, size)[::-1].copy(),
        hints=np.repeat(np.arange(heads), _HINTS),
        transfers=zeros(Transfer, MOST_TRANSFERS),
        queue=zeros(Waiting, size),
        old_batches=zeros(Batch, size),
        batch_numbers=np.zeros(size, np.int64),
        old_members=zeros(Member, journal_size),
        member_numbers=np.zeros(journal_size, np.int64),
        best=zeros(Placed, len(shop.tasks)),
    )


@inline
def energy(tally: Tally) -> float:
    """Return what the annealing lowers."""
    return tally.cost + tally.overrun_price * tally.overrun


@inline
def set_shares(tally: Tally, batch: Batch, cost: float, overrun: int) -> None:
    """Change what a batch adds to the sums."""
    tally.cost += cost - batch.cost
    tally.overrun += overrun - batch.overrun
    batch.cost = cost
    batch.overrun = overrun


@inline
def spread_hints(tally: Tally) -> None:
    """Let the hints cover the plan's length."""
    tally.hint_span = 1 + tally.makespan // _HINTS


@inline
def batch_before(schedule: Schedule, machine: int, key: float) -> int:
    """Return the machine's last batch with a lower key, or else its head."""
    batches = schedule.batches
    stretch = int(min(max(key / schedule.tally[0].hint_span, 0.0), _HINTS - 1.0))
    number = int(schedule.hints[machine * _HINTS + stretch])
    if batches[number].machine != machine:
        number = machine
    while number != machine and batches[number].key >= key:
        number = batches[number].previous
    while batches[number].following != NONE and batches[batches[number].following].key < key:
        number = batches[number].following
    schedule.hints[machine * _HINTS + stretch] = number
    return number


@inline
def save_batch(schedule: Schedule, number: int) -> None:
    """Note a batch in the journal, before it changes."""
    if not schedule.batches[number].saved:
        tally = schedule.tally[0]
        schedule.old_batches[tally.saved_batches] = schedule.batches[number]
        schedule.batch_numbers[tally.saved_batches] = number
        tally.saved_batches += 1
        schedule.batches[number].saved = True


@inline
def save_member(schedule: Schedule, task: int) -> None:
    """Note a task's place in the journal, before it changes."""
    tally = schedule.tally[0]
    schedule.old_members[tally.saved_members] = schedule.members[task]
    schedule.member_numbers[tally.saved_members] = task
    tally.saved_members += 1


@inline
def begin_move(tally: Tally) -> None:
    tally.move += 1
    tally.opened = 0
    tally.transfers = 0
    tally.saved_batches = 0
    tally.saved_members = 0
    tally.queue_end = 0
    tally.reshaped = 0


@inline
def undo(schedule: Schedule) -> None:
    """Take back all that the move has changed."""
    tally = schedule.tally[0]
    for entry in range(tally.saved_batches):
        schedule.batches[schedule.batch_numbers[entry]] = schedule.old_batches[entry]
    for entry in range(tally.saved_members - 1, -1, -1):
        schedule.members[schedule.member_numbers[entry]] = schedule.old_members[entry]


@inline
def commit(schedule: Schedule) -> None:
    """Keep the move: bring the keys, the spares and the forest of causes up to date."""
    tally = schedule.tally[0]
    batches = schedule.batches
    tally.spares -= tally.opened
    # All old ties are cut before any new one is made, or they might form a circle.
    for entry in range(tally.saved_batches):
        batch = batches[schedule.batch_numbers[entry]]
        if batch.parent != batch.cause:
            _add_pressure(batches, batch.parent, -batch.pressure)
            batch.parent = NONE
    for entry in range(tally.saved_batches):
        number = schedule.batch_numbers[entry]
        batch = batches[number]
        if batch.parent != batch.cause:
            batch.parent = batch.cause
            _add_pressure(batches, batch.parent, batch.pressure)
        _add_pressure(batches, number, batch.slope - batch.counted_slope)
        batch.counted_slope = batch.slope
        if batch.queued and batch.key < np.inf:
            batch.key = batch.start
            tally.makespan = max(tally.makespan, batch.end)
        if batch.machine == NONE:
            schedule.spares[tally.spares] = number
            tally.spares += 1
        batch.expected = 0
        batch.saved = False
        batch.queued = False
        batch.reshaped = False


@inline
def _add_pressure(batches: Records[Batch], number: int, amount: float) -> None:
    if amount:
        while number != NONE:
            batches[number].pressure += amount
            number = batches[number].parent


@inline
def keep_if_best(schedule: Schedule) -> None:
    """Store the plan if it overruns less than the best, or as much at a lower cost."""
    tally = schedule.tally[0]
    if (tally.overrun, tally.cost) >= (tally.best_overrun, tally.best_cost):
        return
    tally.best_overrun = tally.overrun
    tally.best_cost = tally.cost
    for task in range(tally.operations):
        batch = schedule.batches[schedule.members[task].batch]
        placed = schedule.best[task]
        placed.way = schedule.members[task].way
        placed.setup_start = batch.setup_start
        placed.start = batch.start
        placed.end = batch.end
