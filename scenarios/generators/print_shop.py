"""The print shop instances of Lunardi (2020), section 4.4.1."""

import math
from collections.abc import Iterator
from itertools import pairwise, permutations
from random import Random
from typing import Any

from optimizer.model.setups import START

_SIZES = range(1, 11)


def lunardi(random: Random, orders: int) -> dict[str, Any]:
    """Sizes grow with the orders as in his large set. Windows follow his files, not his text."""
    scale = max(0, min(100, round((orders - 11) * 100 / 189)))
    count = (
        random.randint(9 + scale // 5, 10 + scale * 9 // 10)
        if orders > 10
        else random.randint(2 + orders // 3, 3 + orders)
    )
    machines, load = [f"M{n}" for n in range(1, count + 1)], [0] * count
    routings, firsts = [], []
    for order in range(1, orders + 1):
        size = random.randint(5, 7 + scale * 14 // 100) if orders > 4 else random.randint(2, 4)
        for step, after in _graph(random, size):
            shared = {
                "product": f"P{order}",
                "step": step,
                "after": after or "none",
                "size": random.choice(_SIZES),
            }
            shared |= {"color": random.randint(1, 4), "varnish": random.randint(1, 6)}
            if random.random() < 0.1:
                shared["overlap"] = random.randint(50, 99) / 100
            if random.random() < 0.025:
                shared["release"] = random.randint(1, 99)
            fastest = random.randint(1, 99)
            eligible = random.sample(
                range(count), random.randint(math.ceil(0.3 * count), math.ceil(0.7 * count))
            )
            for rank, machine in enumerate(eligible):
                time = random.randint(fastest, min(3 * fastest, 99)) if rank else fastest
                routings.append({**shared, "machine": machines[machine], "time": time})
                load[machine] += time
                if not rank and not after and "release" not in shared and random.random() < 0.01:
                    firsts.append((f"O{order}", step, machine, time))
    stops = [list(_stops(random, total // (10 if orders > 10 else 1))) for total in load]
    fixed = {
        machine: {
            "order": order,
            "step": step,
            "machine": machines[machine],
            "start": random.randint(20, stops[machine][0][0] - time),
        }
        for order, step, machine, time in firsts
        if stops[machine][0][0] - time >= 20
    }
    return {
        "machines": [{"machine": name} for name in machines],
        "routings": routings,
        "orders": [{"order": f"O{n}", "product": f"P{n}"} for n in range(1, orders + 1)],
        "setups": [{"machine": name, **row} for name in machines for row in _setups(random)],
        "downtime": [
            {"machine": name, "start": a, "end": b}
            for name, own in zip(machines, stops, strict=True)
            for a, b in own
        ],
        "fixed": list(fixed.values()),
        "settings": {"setups_pause": False},
    }


def _graph(random: Random, size: int) -> Iterator[tuple[int, list[int]]]:
    """Yield each step with its predecessors, in layers of one to four."""
    layers: list[range] = []
    while (first := layers[-1].stop if layers else 1) <= size:
        width = random.randint(1, 4 if layers else min(3, size - 1))
        layers.append(range(first, min(size + 1, first + width)))
    after: dict[int, list[int]] = {step: [] for step in range(1, size + 1)}
    for layer, following in pairwise(layers):
        for step in layer:
            certain = random.choice(following)
            for successor in following:
                if successor == certain or random.random() < 0.85:
                    after[successor].append(step)
    return iter(after.items())


def _stops(random: Random, load: int) -> Iterator[tuple[int, int]]:
    count = random.randint(1, 8)
    window, time = max(20, 2 + math.ceil(load / count)), 0
    for _ in range(count):
        begin = time + window
        time = begin + math.ceil(window / random.randint(2, 10)) + 1
        yield begin, time


def _setups(random: Random) -> Iterator[dict[str, Any]]:
    smaller, larger, color, varnish = (random.randint(1, 6) for _ in range(4))
    for old, new in permutations(_SIZES, 2):
        yield {
            "from": old,
            "to": new,
            "time": larger if old < new else smaller,
            "attribute": "size",
        }
    yield {"from": START, "to": "*", "time": max(smaller, larger), "attribute": "size"}
    yield {"from": f"{START}, *", "to": "*", "time": color, "attribute": "color"}
    yield {"from": f"{START}, *", "to": "*", "time": varnish, "attribute": "varnish"}
