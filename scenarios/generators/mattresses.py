"""The instances of Witsen (2019): several operations in a stage, joined before the next."""

from collections.abc import Iterable, Sequence
from itertools import permutations
from random import Random
from typing import Any, NamedTuple

from scenarios.files.tables import Row

Range = tuple[int, int]
"""The least and the most of a uniform draw."""

_OBJECTIVE = "total_tardiness + total_earliness + total_time_in_shop + makespan"
_DAY_MINUTES = 1440


class _Stage(NamedTuple):
    """How to draw one stage.

    Attributes:
        name: The stage's name.
        size: Its number of machines.
        steps: The number of operations that an order has in it.
        eligible: The number of machines that can run an operation.
        time: The processing time, in minutes.
        setup: The setup time, in minutes.
    """

    name: str
    size: int
    steps: Range
    eligible: Range
    time: Range
    setup: Range

    def numbered(self, count: int) -> list[str]:
        """Return so many names, for machines or for steps."""
        return [f"{self.name} {number}" for number in range(1, count + 1)]


_WEEK_ORDERS = 1300
_WEEK_FAMILIES = 60
_WEEK_STAGES = (
    _Stage("Springs", size=70, steps=(2, 3), eligible=(9, 34), time=(10, 240), setup=(60, 760)),
    _Stage("Bases", size=25, steps=(1, 2), eligible=(9, 18), time=(10, 600), setup=(0, 10)),
    _Stage("Assembly", size=40, steps=(1, 1), eligible=(13, 26), time=(90, 180), setup=(0, 10)),
    _Stage("Finishing", size=5, steps=(1, 1), eligible=(5, 5), time=(1, 40), setup=(0, 10)),
)
_SMALL_TIMES_AND_DUE_DATES = (((1, 5), (4, 10)), ((3, 8), (6, 12)), ((5, 10), (8, 14)))


def week(random: Random, orders: int) -> dict[str, Any]:
    """The industrial case of his table 11. Setups are drawn per machine between 60 families."""
    # More orders than his fall due over as many more weeks.
    weeks = max(1, orders / _WEEK_ORDERS)
    due = (3 * _DAY_MINUTES, round(7 * _DAY_MINUTES * weeks))
    return _tables(random, orders, _WEEK_STAGES, due, _WEEK_FAMILIES)


def small(random: Random, orders: int) -> dict[str, Any]:
    """His small instances, where every operation is a family of its own."""
    time, due = random.choice(_SMALL_TIMES_AND_DUE_DATES)
    setup = (0, random.choice((2, 9)))
    stage_count = random.randint(2, 3)
    stages = []
    for number in range(1, stage_count + 1):
        size = random.randint(2, 4)
        stages.append(
            _Stage(f"Stage{number}", size, (2, 2), eligible=(size, size), time=time, setup=setup)
        )
    return _tables(random, orders, stages, due, families=None)


def _tables(
    random: Random, orders: int, stages: Sequence[_Stage], due: Range, families: int | None
) -> dict[str, Any]:
    """Draw the plant. Without a number of `families`, each operation has its own."""
    machines = {stage: stage.numbered(stage.size) for stage in stages}
    families_in: dict[_Stage, dict[str, None]] = {stage: {} for stage in stages}
    routings = []
    for order in range(1, orders + 1):
        after = "none"
        for stage in stages:
            steps = stage.numbered(random.randint(*stage.steps))
            for step in steps:
                number = random.randint(1, families) if families else len(families_in[stage]) + 1
                family = f"F{number}"
                families_in[stage][family] = None
                shared = {"product": f"P{order}", "step": step, "family": family, "after": after}
                routings += _options(random, shared, stage, machines[stage])
            after = ", ".join(steps)
    order_rows = [
        {"order": f"O{order}", "product": f"P{order}", "due": random.randint(*due)}
        for order in range(1, orders + 1)
    ]
    machine_rows = []
    setups = []
    for stage in stages:
        for machine in machines[stage]:
            machine_rows.append({"machine": machine, "stage": stage.name})
            setups += _setups(random, stage, machine, families_in[stage])
    return {
        "machines": machine_rows,
        "routings": routings,
        "orders": order_rows,
        "setups": setups,
        "settings": {"objective": _OBJECTIVE},
    }


def _options(random: Random, shared: Row, stage: _Stage, machines: list[str]) -> list[Row]:
    """Draw a step's machines and their times, as rows with the `shared` cells."""
    eligible = random.sample(machines, random.randint(*stage.eligible))
    return [
        {**shared, "machine": machine, "time": random.randint(*stage.time)} for machine in eligible
    ]


def _setups(random: Random, stage: _Stage, machine: str, families: Iterable[str]) -> list[Row]:
    return [
        {"machine": machine, "from": old, "to": new, "time": random.randint(*stage.setup)}
        for old, new in permutations(families, 2)
    ]
