"""Draws a move as a list of transfers. The plan stays as it is."""

from typing import Final

from optimizer.compiled.flat_problem import NONE
from optimizer.compiled.jit import inline
from optimizer.compiled.random_numbers import below, exponential, uniform
from optimizer.compiled.records import Record
from optimizer.search.batch_shop.editing import has_room, open_batch
from optimizer.search.batch_shop.schedule import MOST_TRANSFERS, Schedule, batch_before
from optimizer.search.batch_shop.shop import Shop
from optimizer.search.batch_shop.timing import arrival_of

_SCAN: Final = 12
"""How many batches along a machine are searched for one of the same kind."""
_NUDGE: Final = 0.5
"""Starts are whole ticks, so this keeps a new key apart from them."""


class Odds(Record):
    """The chances of the choices that make a move."""

    stay: float  # To keep the machine without a draw.
    sooner: float  # To aim between the task's arrival and its start.
    anywhere: float  # To aim at any time after its arrival.
    reach: float  # The mean number of batches by which the aim is missed.
    kin: float  # To go on from there to a batch of the same kind, on an ordinary machine.
    batch_kin: float  # The same on a batch machine.
    whole: float  # To take the whole batch.
    swap: float  # To send work from the target the other way.
    pull: float  # To let successors follow closely.


@inline
def propose(shop: Shop, schedule: Schedule, odds: Odds) -> bool:
    """Fill the transfers, and return whether there is a move."""
    tally = schedule.tally[0]
    task = below(tally, tally.operations)
    source = schedule.members[task].batch
    way = schedule.members[task].way
    if uniform(tally) >= odds.stay:
        first_way = shop.tasks[task].first_way
        way = first_way + below(tally, shop.tasks[task].end_way - first_way)
    machine = shop.ways[way].machine
    holds_batches = shop.stations[machine].holds_batches
    arrival = arrival_of(shop, schedule, task)
    target = _aim(shop, schedule, odds, task, machine, arrival)
    to_kin = uniform(tally) < (odds.batch_kin if holds_batches else odds.kin)
    if to_kin:
        target = _nearest_kin(schedule, target, source, shop.ways[way].kind)
    if target in (NONE, source):
        return False
    whole = uniform(tally) < odds.whole
    swaps = target != machine and uniform(tally) < odds.swap
    # Work that is over before the task arrives is not made to wait for it.
    overtaken = target if swaps else schedule.batches[target].following
    if overtaken != NONE and schedule.batches[overtaken].end < arrival:
        return False
    if to_kin and holds_batches:
        found = _join(shop, schedule, task, way, target, whole, swaps)
    elif swaps:
        found = _swap(shop, schedule, source, target)
    else:
        if to_kin and below(tally, 2):
            target = schedule.batches[target].previous
        found = _insert(shop, schedule, task, way, target, whole)
    return found and _drag_along(shop, schedule, uniform(tally) < odds.pull)


@inline
def _aim(shop: Shop, schedule: Schedule, odds: Odds, task: int, machine: int, arrival: int) -> int:
    """Return a batch on the machine, or its head, most often near the task in time."""
    tally = schedule.tally[0]
    source = schedule.members[task].batch
    time = schedule.batches[source].key
    draw = uniform(tally)
    if draw < odds.anywhere:
        latest = shop.tasks[task].due if below(tally, 2) else float(tally.makespan)
        time = arrival + uniform(tally) * max(0.0, latest - arrival)
    elif draw < odds.anywhere + odds.sooner:
        time = arrival + uniform(tally) * (time - arrival)
    target = batch_before(schedule, machine, time + _NUDGE)
    steps = int(exponential(tally) * odds.reach)
    forwards = below(tally, 2)
    if target == source:
        steps += 1
    for _ in range(steps):
        batch = schedule.batches[target]
        neighbour = batch.following if forwards else batch.previous
        if neighbour == NONE:
            break
        target = neighbour
    return target


@inline
def _nearest_kin(schedule: Schedule, target: int, source: int, kind: int) -> int:
    """Return the first batch of a kind in a random direction from the target, or NONE."""
    forwards = below(schedule.tally[0], 2)
    for _ in range(_SCAN):
        batch = schedule.batches[target]
        if batch.kind == kind and target != source:
            return target
        target = batch.following if forwards else batch.previous
        if target == NONE:
            break
    return NONE


@inline
def _join(
    shop: Shop, schedule: Schedule, task: int, way: int, target: int, whole: bool, swaps: bool
) -> bool:
    """Put a task into a batch of its kind, with its fellows that fit or in exchange for one."""
    source = schedule.members[task].batch
    batch = schedule.batches[target]
    room = shop.stations[batch.machine].capacity - batch.load - shop.ways[way].load
    _add(schedule, task, way, target, batch.start)
    if swaps or room < 0:
        other = _any_member(schedule, target)
        other_way = _way_on(shop, other, schedule.batches[source].machine)
        return _add(schedule, other, other_way, source, schedule.batches[source].start)
    fellow = schedule.batches[source].first_member if whole else NONE
    while fellow != NONE:
        way = _way_on(shop, fellow, batch.machine)
        if fellow != task and way != NONE and shop.ways[way].load <= room:
            room -= shop.ways[way].load
            _add(schedule, fellow, way, target, batch.start)
        fellow = schedule.members[fellow].next_member
    return True


@inline
def _swap(shop: Shop, schedule: Schedule, source: int, target: int) -> bool:
    """Let two batches exchange all their members."""
    for _ in range(2):
        if not _add_members(shop, schedule, source, target, target):
            return False
        source, target = target, source
    return True


@inline
def _insert(shop: Shop, schedule: Schedule, task: int, way: int, target: int, whole: bool) -> bool:
    """Put a task, or its whole batch, into a new batch behind the target."""
    batches = schedule.batches
    source = schedule.members[task].batch
    following = batches[target].following
    is_alone = schedule.members[batches[source].first_member].next_member == NONE
    if source in (target, following) and (whole or is_alone):
        return False
    start = max(batches[target].end, arrival_of(shop, schedule, task))
    key = start - _NUDGE
    if following != NONE:
        key = min(key, batches[following].key - _NUDGE)
    number = open_batch(schedule, key)
    if whole:
        return _add_members(shop, schedule, source, number, target)
    return _add(schedule, task, way, number, start)


@inline
def _drag_along(shop: Shop, schedule: Schedule, pulls: bool) -> bool:
    """Move the feeders and successors too that would be on the wrong side of a moved task."""
    tally = schedule.tally[0]
    index = 0
    while index < tally.transfers:
        transfer = schedule.transfers[index]
        index += 1
        task = shop.tasks[transfer.task]
        key = schedule.batches[transfer.batch].key
        ready = transfer.start + shop.ways[transfer.way].time + shop.ways[transfer.way].lag
        for link in range(task.first_successor, task.end_successor):
            member = schedule.members[shop.links[link]]
            is_free = member.moving != tally.move and shop.links[link] < tally.operations
            if is_free and (pulls or schedule.batches[member.batch].key <= key):
                _put_near(shop, schedule, shop.links[link], max(ready, key + 1), True)
        for link in range(task.first_feeder, task.end_feeder):
            member = schedule.members[shop.links[link]]
            if member.moving != tally.move and schedule.batches[member.batch].key >= key:
                way = shop.ways[member.way]
                _put_near(shop, schedule, shop.links[link], key - way.time - way.lag, False)
    return tally.transfers < MOST_TRANSFERS


@inline
def _put_near(shop: Shop, schedule: Schedule, task: int, time: float, later: bool) -> None:
    """Move a task along its machine, to the first place after a time or the last one before."""
    if schedule.tally[0].transfers == MOST_TRANSFERS:
        return
    batches = schedule.batches
    member = schedule.members[task]
    way = shop.ways[member.way]
    key = time - uniform(schedule.tally[0]) * _NUDGE
    before = batch_before(schedule, way.machine, key)
    if shop.stations[way.machine].holds_batches:
        number = batches[before].following if later else before
        for _ in range(_SCAN):
            if number == member.batch:
                return
            if number == NONE:
                break
            if has_room(shop, batches[number], way):
                _add(schedule, task, member.way, number, batches[number].start)
                return
            number = batches[number].following if later else batches[number].previous
    start = int(time) if before == member.batch else max(int(time), batches[before].end)
    _add(schedule, task, member.way, open_batch(schedule, key), start)


@inline
def _add_members(shop: Shop, schedule: Schedule, source: int, target: int, near: int) -> bool:
    """Transfer all of a batch to the target, which is on the machine of the batch `near`."""
    place = schedule.batches[near]
    start = place.start if near == target else place.end
    task = schedule.batches[source].first_member
    while task != NONE:
        if not _add(schedule, task, _way_on(shop, task, place.machine), target, start):
            return False
        task = schedule.members[task].next_member
    return True


@inline
def _add(schedule: Schedule, task: int, way: int, batch: int, start: int) -> bool:
    """Add a transfer, and return whether that was possible."""
    tally = schedule.tally[0]
    if way == NONE or tally.transfers == MOST_TRANSFERS:
        return False
    transfer = schedule.transfers[tally.transfers]
    tally.transfers += 1
    transfer.task = task
    transfer.way = way
    transfer.batch = batch
    transfer.start = start
    schedule.members[task].moving = tally.move
    return True


@inline
def _way_on(shop: Shop, task: int, machine: int) -> int:
    for way in range(shop.tasks[task].first_way, shop.tasks[task].end_way):
        if shop.ways[way].machine == machine:
            return way
    return NONE


@inline
def _any_member(schedule: Schedule, number: int) -> int:
    count = 0
    task = schedule.batches[number].first_member
    while task != NONE:
        count += 1
        task = schedule.members[task].next_member
    task = schedule.batches[number].first_member
    for _ in range(below(schedule.tally[0], count)):
        task = schedule.members[task].next_member
    return task
