"""Carries out a move's transfers on the lists, and tests that the batches keep the rules."""

from optimizer.compiled.flat_problem import NO_LIMIT, NONE
from optimizer.compiled.jit import inline
from optimizer.search.batch_shop.schedule import (
    Batch,
    Schedule,
    Transfer,
    batch_before,
    save_batch,
    save_member,
    set_shares,
)
from optimizer.search.batch_shop.shop import Shop, Way
from optimizer.search.batch_shop.timing import enqueue


@inline
def open_batch(schedule: Schedule, key: float) -> int:
    """Return a spare batch. It joins a machine's list with its first member."""
    tally = schedule.tally[0]
    tally.opened += 1
    number = int(schedule.spares[tally.spares - tally.opened])
    schedule.batches[number].key = key
    return number


@inline
def has_room(shop: Shop, batch: Batch, way: Way) -> bool:
    """Return whether a batch is of a task's kind, and has room for it."""
    return batch.kind == way.kind and batch.load + way.load <= shop.stations[way.machine].capacity


@inline
def carry_out(shop: Shop, schedule: Schedule) -> bool:
    """Make the transfers and queue the batches that they reshape. Return whether all is valid."""
    tally = schedule.tally[0]
    for index in range(tally.transfers):
        transfer = schedule.transfers[index]
        if schedule.batches[transfer.batch].machine == NONE:
            machine = shop.ways[transfer.way].machine
            key = schedule.batches[transfer.batch].key
            link_after(schedule, transfer.batch, batch_before(schedule, machine, key))
        _leave_batch(schedule, transfer.task)
        join_batch(shop, schedule, transfer)
    for index in range(tally.transfers):
        if not _keeps_the_order(shop, schedule, schedule.transfers[index].task):
            return False
    for entry in range(tally.saved_batches):
        batch = schedule.batches[schedule.batch_numbers[entry]]
        if batch.reshaped and batch.first_member == NONE:
            _unlink(schedule, batch)
        elif batch.reshaped and not sum_up(shop, schedule, batch):
            return False
    return queue_reshaped(schedule)


@inline
def queue_reshaped(schedule: Schedule) -> bool:
    """Queue the reshaped batches. Return False if one has no higher key than the one before it."""
    tally = schedule.tally[0]
    for entry in range(tally.saved_batches):
        batch = schedule.batches[schedule.batch_numbers[entry]]
        if batch.reshaped and batch.machine != NONE:
            if schedule.batches[batch.previous].key >= batch.key:
                return False
            enqueue(schedule, schedule.batch_numbers[entry])
            tally.reshaped += 1
    return True


@inline
def link_after(schedule: Schedule, number: int, previous: int) -> None:
    """Put a spare batch into a machine's list."""
    _reshape(schedule, number)
    save_batch(schedule, previous)
    batch = schedule.batches[number]
    batch.machine = schedule.batches[previous].machine
    batch.previous = previous
    batch.following = schedule.batches[previous].following
    schedule.batches[previous].following = number
    if batch.following != NONE:
        _reshape(schedule, batch.following)
        schedule.batches[batch.following].previous = number


@inline
def _unlink(schedule: Schedule, batch: Batch) -> None:
    save_batch(schedule, batch.previous)
    schedule.batches[batch.previous].following = batch.following
    if batch.following != NONE:
        _reshape(schedule, batch.following)
        schedule.batches[batch.following].previous = batch.previous
    set_shares(schedule.tally[0], batch, 0.0, 0)
    batch.machine = NONE
    batch.cause = NONE
    batch.slope = 0


@inline
def _reshape(schedule: Schedule, number: int) -> None:
    save_batch(schedule, number)
    schedule.batches[number].reshaped = True


@inline
def _leave_batch(schedule: Schedule, task: int) -> None:
    members = schedule.members
    save_member(schedule, task)
    _reshape(schedule, members[task].batch)
    batch = schedule.batches[members[task].batch]
    if batch.first_member == task:
        batch.first_member = members[task].next_member
        return
    before = batch.first_member
    while members[before].next_member != task:
        before = members[before].next_member
    save_member(schedule, before)
    members[before].next_member = members[task].next_member


@inline
def join_batch(shop: Shop, schedule: Schedule, transfer: Transfer) -> None:
    """Put a task that is in no batch into one."""
    _reshape(schedule, transfer.batch)
    member = schedule.members[transfer.task]
    member.batch = transfer.batch
    member.way = transfer.way
    member.lag = shop.ways[transfer.way].lag
    member.next_member = schedule.batches[transfer.batch].first_member
    schedule.batches[transfer.batch].first_member = transfer.task


@inline
def _keeps_the_order(shop: Shop, schedule: Schedule, task: int) -> bool:
    """Return whether a task's key lies between those of its feeders and its successors."""
    batches = schedule.batches
    members = schedule.members
    key = batches[members[task].batch].key
    for link in range(shop.tasks[task].first_feeder, shop.tasks[task].end_feeder):
        if batches[members[shop.links[link]].batch].key >= key:
            return False
    for link in range(shop.tasks[task].first_successor, shop.tasks[task].end_successor):
        if batches[members[shop.links[link]].batch].key <= key:
            return False
    return True


@inline
def sum_up(shop: Shop, schedule: Schedule, batch: Batch) -> bool:
    """Work out what follows from a batch's members, and return whether they may share it."""
    task = batch.first_member
    batch.kind = shop.ways[schedule.members[task].way].kind
    batch.row = shop.ways[schedule.members[task].way].row
    batch.time = 0
    batch.load = 0
    batch.release = 0
    batch.longest = NO_LIMIT
    pauses = True
    while task != NONE:
        way = shop.ways[schedule.members[task].way]
        if way.kind != batch.kind:
            return False
        batch.time = max(batch.time, way.time)
        batch.load += way.load
        batch.release = max(batch.release, shop.tasks[task].release)
        batch.longest = min(batch.longest, way.longest)
        pauses &= way.pauses
        task = schedule.members[task].next_member
    if not pauses:
        batch.longest = min(batch.longest, batch.time)
    return batch.load <= shop.stations[batch.machine].capacity and batch.time <= batch.longest
