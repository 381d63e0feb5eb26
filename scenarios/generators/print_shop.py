"""The print shop instances of Lunardi (2020), section 4.4.1.

Sizes grow with the orders as in his large set. Windows follow his files, not his text.
"""

import math
from collections.abc import Iterator
from itertools import pairwise, permutations
from random import Random
from typing import Any, NamedTuple

from optimizer.model.names import ANY
from optimizer.model.setups import START
from scenarios.files.tables import Row

_PAPER_SIZES = range(1, 11)
_LARGE_SET_ORDERS = range(11, 201)
_SHORTEST_WINDOW = 20
_EARLIEST_FIXED_START = 20


class _Stop(NamedTuple):
    start: int
    end: int


class _Pin(NamedTuple):
    """An operation that gets a fixed start, if its `time` fits before its machine's first stop."""

    order: str
    step: int
    machine: str
    time: int


def lunardi(random: Random, orders: int) -> dict[str, Any]:
    """Draw a print shop with so many orders."""
    machines = [f"M{number}" for number in range(1, _machine_count(random, orders) + 1)]
    routings = []
    pins = []
    for order in range(1, orders + 1):
        for step, after in _graph(random, _step_count(random, orders)).items():
            shared = _step_cells(random, f"P{order}", step, after)
            is_free = not after and "release" not in shared
            for rank, (machine, time) in enumerate(_options(random, machines)):
                routings.append({**shared, "machine": machine, "time": time})
                if rank == 0 and is_free and random.random() < 0.01:
                    pins.append(_Pin(f"O{order}", step, machine, time))
    stops = _all_stops(random, machines, routings, orders)
    fixed = _fixed_rows(random, pins, stops)
    return {
        "machines": [{"machine": machine} for machine in machines],
        "routings": routings,
        "orders": [
            {"order": f"O{order}", "product": f"P{order}"} for order in range(1, orders + 1)
        ],
        "setups": [{"machine": machine, **row} for machine in machines for row in _setups(random)],
        "downtime": _downtime_rows(stops),
        "fixed": fixed,
        "settings": {"setups_pause": False},
    }


def _is_large(orders: int) -> bool:
    return orders >= _LARGE_SET_ORDERS[0]


def _scale(orders: int) -> int:
    """Return where the number of orders lies in his large set, from 0 to 100."""
    least = _LARGE_SET_ORDERS[0]
    most = _LARGE_SET_ORDERS[-1]
    return max(0, min(100, round((orders - least) * 100 / (most - least))))


def _machine_count(random: Random, orders: int) -> int:
    if _is_large(orders):
        scale = _scale(orders)
        return random.randint(9 + scale // 5, 10 + scale * 9 // 10)
    return random.randint(2 + orders // 3, 3 + orders)


def _step_count(random: Random, orders: int) -> int:
    if orders > 4:
        return random.randint(5, 7 + _scale(orders) * 14 // 100)
    return random.randint(2, 4)


def _graph(random: Random, steps: int) -> dict[int, list[int]]:
    """Return each step's predecessors. The steps lie in layers of one to four."""
    layers: list[range] = []
    first = 1
    while first <= steps:
        widest = 4 if layers else min(3, steps - 1)
        width = random.randint(1, widest)
        layers.append(range(first, min(steps + 1, first + width)))
        first += width
    after: dict[int, list[int]] = {step: [] for step in range(1, steps + 1)}
    for layer, following in pairwise(layers):
        for step in layer:
            certain = random.choice(following)
            for successor in following:
                if successor == certain or random.random() < 0.85:
                    after[successor].append(step)
    return after


def _step_cells(random: Random, product: str, step: int, after: list[int]) -> Row:
    """Draw what a step's rows have in common."""
    cells: Row = {
        "product": product,
        "step": step,
        "after": after or "none",
        "size": random.choice(_PAPER_SIZES),
        "color": random.randint(1, 4),
        "varnish": random.randint(1, 6),
    }
    if random.random() < 0.1:
        cells["overlap"] = random.randint(50, 99) / 100
    if random.random() < 0.025:
        cells["release"] = random.randint(1, 99)
    return cells


def _options(random: Random, machines: list[str]) -> Iterator[tuple[str, int]]:
    """Yield a step's machines with their times, the fastest first."""
    fastest = random.randint(1, 99)
    count = random.randint(math.ceil(0.3 * len(machines)), math.ceil(0.7 * len(machines)))
    first, *others = random.sample(machines, count)
    yield first, fastest
    for machine in others:
        yield machine, random.randint(fastest, min(3 * fastest, 99))


def _all_stops(
    random: Random, machines: list[str], routings: list[Row], orders: int
) -> dict[str, list[_Stop]]:
    """Spread each machine's stops over the work that it could do, or over a tenth of that."""
    loads = dict.fromkeys(machines, 0)
    for row in routings:
        loads[row["machine"]] += row["time"]
    divisor = 10 if _is_large(orders) else 1
    return {machine: _stops(random, load // divisor) for machine, load in loads.items()}


def _stops(random: Random, load: int) -> list[_Stop]:
    count = random.randint(1, 8)
    window = max(_SHORTEST_WINDOW, 2 + math.ceil(load / count))
    stops = []
    end = 0
    for _ in range(count):
        start = end + window
        end = start + math.ceil(window / random.randint(2, 10)) + 1
        stops.append(_Stop(start, end))
    return stops


def _downtime_rows(stops: dict[str, list[_Stop]]) -> list[Row]:
    return [
        {"machine": machine, "start": stop.start, "end": stop.end}
        for machine, own in stops.items()
        for stop in own
    ]


def _fixed_rows(random: Random, pins: list[_Pin], stops: dict[str, list[_Stop]]) -> list[Row]:
    """A machine keeps only its last pin, so that no two collide."""
    by_machine = {}
    for pin in pins:
        latest_start = stops[pin.machine][0].start - pin.time
        if latest_start >= _EARLIEST_FIXED_START:
            by_machine[pin.machine] = {
                "order": pin.order,
                "step": pin.step,
                "machine": pin.machine,
                "start": random.randint(_EARLIEST_FIXED_START, latest_start),
            }
    return list(by_machine.values())


def _setups(random: Random) -> Iterator[Row]:
    """Yield one machine's setups. Its first operation needs the longest of each kind."""
    to_smaller = random.randint(1, 6)
    to_larger = random.randint(1, 6)
    color = random.randint(1, 6)
    varnish = random.randint(1, 6)
    for old, new in permutations(_PAPER_SIZES, 2):
        time = to_larger if old < new else to_smaller
        yield {"from": old, "to": new, "time": time, "attribute": "size"}
    yield {"from": START, "to": ANY, "time": max(to_smaller, to_larger), "attribute": "size"}
    yield {"from": f"{START}, {ANY}", "to": ANY, "time": color, "attribute": "color"}
    yield {"from": f"{START}, {ANY}", "to": ANY, "time": varnish, "attribute": "varnish"}
