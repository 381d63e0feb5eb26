"""A first plan: each task in turn goes where it ends soonest, and shifts no other."""

from collections.abc import Iterator
from typing import Final

import numpy as np

from optimizer.compiled.flat_problem import END_OF_TIME, NO_LIMIT, NONE
from optimizer.compiled.jit import inline, kernel
from optimizer.compiled.records import Ints
from optimizer.model.problem import Problem
from optimizer.search.batch_shop.editing import (
    has_room,
    join_batch,
    link_after,
    open_batch,
    queue_reshaped,
    sum_up,
)
from optimizer.search.batch_shop.schedule import Schedule, batch_before
from optimizer.search.batch_shop.shop import Shop, Way
from optimizer.search.batch_shop.timing import arrival_of, push, time_batch

_LOOK_BACK: Final = 50
"""How many of a machine's last batches are searched for room."""
_ROUNDS = (16, 4, 1)
"""The orders are also tried in so many rounds by priority, with each round sorted by family."""


def first_turns(problem: Problem) -> Iterator[Ints]:
    """Yield the operations that have no feeders, in a few sequences that are worth a try."""
    sources = np.flatnonzero([not feeders for feeders in problem.predecessors])
    operations = [problem.operations[number] for number in sources]
    by_name = {order.name: order for order in problem.orders}
    orders = [by_name[operation.order] for operation in operations]
    releases = np.array([operation.release for operation in operations])
    worth = {
        order.name: order.weight / sum(step.options[0].time for step in order.operations)
        for order in problem.orders
    }
    _, families = np.unique(
        [operation.options[0].setup_attributes[0] for operation in operations], return_inverse=True
    )
    dues = [np.inf if order.due is None else order.due for order in orders]
    for priorities in (dues, [-worth[order.name] for order in orders]):
        ranks = np.argsort(np.argsort(priorities, kind="stable"))
        for rounds in (len(sources), *_ROUNDS):
            yield sources[np.lexsort((ranks, families, ranks * rounds // len(sources), releases))]


@kernel
def construct(shop: Shop, schedule: Schedule, sources: Ints) -> None:
    """Fill an empty schedule. That is one big move, which `anneal` goes on to price and keep.

    Tasks are served as they arrive. `sources` are those without feeders, in their turn.
    """
    tally = schedule.tally[0]
    for task in sources:
        push(schedule, shop.tasks[task].release, task)
    for place in range(len(shop.tasks)):
        task = schedule.queue[place].number
        _place(shop, schedule, task)
        for link in range(shop.tasks[task].first_successor, shop.tasks[task].end_successor):
            successor = shop.links[link]
            if _is_fed(shop, schedule, successor):
                push(schedule, arrival_of(shop, schedule, successor), successor)
    tally.queue_end = 0
    queue_reshaped(schedule)


@inline
def _is_fed(shop: Shop, schedule: Schedule, task: int) -> bool:
    for link in range(shop.tasks[task].first_feeder, shop.tasks[task].end_feeder):
        if schedule.members[shop.links[link]].batch == NONE:
            return False
    return True


@inline
def _place(shop: Shop, schedule: Schedule, task: int) -> None:
    transfer = schedule.transfers[0]
    transfer.task = task
    arrival = arrival_of(shop, schedule, task)
    soonest = END_OF_TIME
    for way in range(shop.tasks[task].first_way, shop.tasks[task].end_way):
        number = _batch_with_room(shop, schedule, shop.ways[way], arrival)
        if number == NONE:
            end = _end_alone(shop, schedule, task, way)
        else:
            end = schedule.batches[number].end
        if end > shop.stations[shop.ways[way].machine].closes:
            end += NO_LIMIT
        if end < soonest:
            soonest = end
            transfer.way = way
            transfer.batch = number
    if transfer.batch == NONE:
        last = batch_before(schedule, shop.ways[transfer.way].machine, np.inf)
        transfer.batch = open_batch(schedule, 0.0)
        link_after(schedule, transfer.batch, last)
    join_batch(shop, schedule, transfer)
    batch = schedule.batches[transfer.batch]
    sum_up(shop, schedule, batch)
    time_batch(shop, schedule, batch)
    batch.key = batch.start if task < schedule.tally[0].operations else np.inf


@inline
def _batch_with_room(shop: Shop, schedule: Schedule, way: Way, arrival: int) -> int:
    """Return the earliest batch that a task can join without changing its times, or NONE."""
    found = NONE
    number = batch_before(schedule, way.machine, np.inf)
    for _ in range(_LOOK_BACK):
        batch = schedule.batches[number]
        if number == way.machine or batch.start < arrival:
            break
        changeover = shop.changeovers[schedule.batches[batch.previous].row + batch.kind]
        longest = way.longest if way.pauses else min(way.longest, batch.time)
        if (
            has_room(shop, batch, way)
            and way.time <= batch.time
            and batch.end - batch.start <= longest
            and not (changeover.needs_order and batch.setup_start < arrival)
        ):
            found = number
        number = batch.previous
    return found


@inline
def _end_alone(shop: Shop, schedule: Schedule, task: int, way: int) -> int:
    """Return when a task would end in a batch of its own, behind all others on a machine."""
    # The journal's last entry is never needed, so it serves as a scratch batch.
    batch = schedule.old_batches[-1]
    batch.machine = shop.ways[way].machine
    batch.previous = batch_before(schedule, batch.machine, np.inf)
    batch.first_member = task
    schedule.members[task].way = way
    schedule.members[task].next_member = NONE
    sum_up(shop, schedule, batch)
    time_batch(shop, schedule, batch)
    return batch.end
