"""The instances of Witsen (2019): several operations in a stage, joined before the next."""

from collections.abc import Sequence
from itertools import permutations
from random import Random
from typing import Any, NamedTuple

_FAMILIES = 60
_OBJECTIVE = "total_tardiness + total_earliness + total_time_in_shop + makespan"


class _Stage(NamedTuple):
    """All but the first two are ranges to draw from."""

    name: str
    machines: int
    tasks: tuple[int, int]
    eligible: tuple[int, int]
    time: tuple[int, int]
    setup: tuple[int, int]


_WEEK = (
    _Stage("Springs", 70, (2, 3), (9, 34), (10, 240), (60, 760)),
    _Stage("Bases", 25, (1, 2), (9, 18), (10, 600), (0, 10)),
    _Stage("Assembly", 40, (1, 1), (13, 26), (90, 180), (0, 10)),
    _Stage("Finishing", 5, (1, 1), (5, 5), (1, 40), (0, 10)),
)


def week(random: Random, orders: int) -> dict[str, Any]:
    """The industrial case of his table 11. Setups are drawn per machine between 60 families."""
    # More orders than his 1,300 fall due over as many more weeks.
    return _tables(random, orders, _WEEK, (4320, round(10080 * max(1, orders / 1300))), _FAMILIES)


def small(random: Random, orders: int) -> dict[str, Any]:
    """His small instances, where every operation is a family of its own."""
    time, due = random.choice((((1, 5), (4, 10)), ((3, 8), (6, 12)), ((5, 10), (8, 14))))
    setup = (0, random.choice((2, 9)))
    sizes = [random.randint(2, 4) for _ in range(random.randint(2, 3))]
    stages = [
        _Stage(f"Stage{n}", size, (2, 2), (size, size), time, setup)
        for n, size in enumerate(sizes, 1)
    ]
    return _tables(random, orders, stages, due, None)


def _tables(
    random: Random,
    orders: int,
    stages: Sequence[_Stage],
    due: tuple[int, int],
    families: int | None,
) -> dict[str, Any]:
    machines = {
        stage: [f"{stage.name} {n}" for n in range(1, stage.machines + 1)] for stage in stages
    }
    used: dict[_Stage, dict[str, None]] = {stage: {} for stage in stages}
    routings = []
    for order in range(1, orders + 1):
        before = "none"
        for stage in stages:
            steps = [f"{stage.name} {n}" for n in range(1, random.randint(*stage.tasks) + 1)]
            for step in steps:
                family = f"F{random.randint(1, families) if families else len(used[stage]) + 1}"
                used[stage][family] = None
                shared = {"product": f"P{order}", "step": step, "family": family, "after": before}
                routings += [
                    {**shared, "machine": machine, "time": random.randint(*stage.time)}
                    for machine in random.sample(machines[stage], random.randint(*stage.eligible))
                ]
            before = ", ".join(steps)
    return {
        "machines": [
            {"machine": name, "stage": stage.name} for stage in stages for name in machines[stage]
        ],
        "routings": routings,
        "orders": [
            {"order": f"O{n}", "product": f"P{n}", "due": random.randint(*due)}
            for n in range(1, orders + 1)
        ],
        "setups": [
            {"machine": machine, "from": old, "to": new, "time": random.randint(*stage.setup)}
            for stage in stages
            for machine in machines[stage]
            for old, new in permutations(used[stage], 2)
        ],
        "settings": {"objective": _OBJECTIVE},
    }
