"""Packs a list of operations, each into the first gap that its machine and its crew have.

This is the serial generation scheme of project scheduling. It also runs *backwards*: time then
counts from the end of the plan, and each operation waits for its successor.
"""

from typing import NamedTuple

import numpy as np

from optimizer.compiled.jit import inline, routine
from optimizer.compiled.records import Ints, Record, Records, zeros
from optimizer.model.clock import FOREVER
from optimizer.search.crew_shop.shop import Shop, ShopOption


class Stretch(Record):
    """A span of time in which nothing starts or ends."""

    start: int
    end: int
    next: int


class Placement(Record):
    end: int
    stretch_after: int  # The stretch that begins at its end.
    chooses: bool  # Whether it takes the best option when it is next placed, or keeps its own.


class Timeline(NamedTuple):
    stretches: Records[Stretch]  # A linked list, which begins with the first.
    room: Ints  # By stretch and resource, the capacity that is left.
    placements: Records[Placement]  # By operation. The last is nobody's, and stays 0.


def blank_timeline(shop: Shop) -> Timeline:
    count = len(shop.steps)
    most_stretches = 2 * count + 1
    return Timeline(
        stretches=zeros(Stretch, most_stretches),
        room=np.zeros((most_stretches, len(shop.capacities)), np.int64),
        placements=zeros(Placement, count + 1),
    )


@routine
def pack(
    shop: Shop,
    timeline: Timeline,
    sequence: Ints,
    options: Ints,
    backwards: bool,
    work_price: float,
) -> int:
    """Place the operations in turn, and return the makespan.

    An operation that chooses changes `options`. A tick of work counts as `work_price` of delay.
    """
    timeline.stretches[0].end = FOREVER
    for resource in range(len(shop.capacities)):
        timeline.room[0, resource] = shop.capacities[resource]
    used = 1
    makespan = 0
    for number in sequence:
        step = shop.steps[number]
        if backwards:
            awaited = timeline.placements[step.successor]
            arrival = awaited.end + step.lag_after
        else:
            awaited = timeline.placements[step.feeder]
            arrival = max(awaited.end + step.lag_before, step.release)
        stretch = awaited.stretch_after
        while timeline.stretches[stretch].end <= arrival:
            stretch = timeline.stretches[stretch].next
        placement = timeline.placements[number]
        if placement.chooses:
            placement.chooses = False
            options[number] = _best_option(shop, timeline, number, arrival, stretch, work_price)
        used = _place(timeline, placement, shop.options[options[number]], arrival, stretch, used)
        makespan = max(makespan, placement.end + (step.release if backwards else 0))
    return makespan


@inline
def _first_gap(
    timeline: Timeline, option: ShopOption, start: int, first: int
) -> tuple[int, int, int]:
    """Return the earliest start from a tick in the stretch `first`, and its first and last one."""
    room = timeline.room
    last = first
    while True:
        stretch = timeline.stretches[last]
        # Unlike `or`, this needs no jump, which the processor would often guess wrongly.
        if (room[last, option.machine] == 0) | (room[last, option.crew] < option.need):
            start = stretch.end
            first = stretch.next
        if stretch.end >= start + option.time:
            return start, first, last
        last = stretch.next


@inline
def _best_option(
    shop: Shop, timeline: Timeline, number: int, arrival: int, stretch: int, work_price: float
) -> int:
    step = shop.steps[number]
    best = step.first_option
    lowest = np.inf
    for option in range(step.first_option, step.end_option):
        cost = shop.options[option].time * (1 + work_price)
        if arrival + cost >= lowest:
            break
        start, _, _ = _first_gap(timeline, shop.options[option], arrival, stretch)
        if start + cost < lowest:
            lowest = start + cost
            best = option
    return best


@inline
def _place(
    timeline: Timeline,
    placement: Placement,
    option: ShopOption,
    arrival: int,
    stretch: int,
    used: int,
) -> int:
    """Take the first gap from `arrival`, which is in `stretch`. Return the stretches now used."""
    stretches = timeline.stretches
    start, stretch, last = _first_gap(timeline, option, arrival, stretch)
    placement.end = start + option.time
    if stretches[last].end > placement.end:
        _split(timeline, last, placement.end, used)
        used += 1
    after = stretches[last].next
    placement.stretch_after = after
    if stretches[stretch].start < start:
        _split(timeline, stretch, start, used)
        stretch = used
        used += 1
    while stretch != after:
        timeline.room[stretch, option.machine] = 0
        timeline.room[stretch, option.crew] -= option.need
        stretch = stretches[stretch].next
    return used


@inline
def _split(timeline: Timeline, stretch: int, tick: int, unused: int) -> None:
    """End a stretch at a tick, and let an unused one take the rest of it."""
    earlier = timeline.stretches[stretch]
    later = timeline.stretches[unused]
    later.start = tick
    later.end = earlier.end
    later.next = earlier.next
    earlier.end = tick
    earlier.next = unused
    for resource in range(timeline.room.shape[1]):
        timeline.room[unused, resource] = timeline.room[stretch, resource]
