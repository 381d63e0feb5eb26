"""Small plants that mix every feature of the planning model, for tests and proofs."""

from itertools import product
from random import Random
from typing import Any

from optimizer.model.names import ANY
from optimizer.model.objective import MEASURES
from optimizer.model.setups import START
from scenarios.files.tables import Row

_TIME_MEASURES = [measure for measure in MEASURES if measure != "total_cost"]
_FAMILIES = ("A", "B", "C")
_COLOURS = ("red", "blue")
_HOUR_ALL_ARE_OPEN = 21
_LONGEST_STOP = 6
_CLEAR_BEFORE_PIN = 16
_CLEAR_AFTER_PIN = 6
"""No stop begins within these hours of a fixed start, or it might lie on it or on its setup."""
_HOURS_FOR_A_TARDY_ORDER = 10
"""This weight puts a count of orders on the scale of the other measures."""


def mixed(random: Random, orders: int) -> dict[str, Any]:
    """Times are in hours, so that shifts interrupt the work often."""
    stages = _stages(random)
    machines = [_machine(random, name, stage) for stage, names in stages.items() for name in names]
    routings = []
    for number in range(1, orders + 1):
        routings += _routing(random, f"P{number}", stages)
    pins = _pins(random, routings)
    stop_starts = _stop_starts(random, orders, pins)
    measures = random.sample(_TIME_MEASURES, random.randint(1, 3))
    return {
        "machines": machines,
        "routings": routings,
        "orders": [_order(random, number, orders) for number in range(1, orders + 1)],
        "setups": _setups(random, [*stages, ANY, machines[0]["machine"]]),
        "shifts": [
            {"calendar": "Days", "days": "Mon-Fri", "from": "06:00", "to": "22:00"},
            {"calendar": "Nights", "days": "Mon-Sun", "from": "18:00", "to": "12:00"},
        ],
        "downtime": [_stop(random, machines, start) for start in stop_starts],
        "fixed": pins,
        "settings": {
            "time_unit": "hours",
            "setups_pause": random.random() < 0.6,
            "objective": " + ".join(_term(random, measure) for measure in measures),
        },
    }


def _sometimes(random: Random, chance: float, value: Any) -> Any:
    """Return the value with this chance, and else a blank."""
    return value if random.random() < chance else None


def _stages(random: Random) -> dict[str, list[str]]:
    """Return the machines' names by stage."""
    stages = {}
    for stage in range(1, random.randint(2, 3) + 1):
        size = random.randint(1, 2)
        stages[f"S{stage}"] = [f"M{stage}{number}" for number in range(1, size + 1)]
    return stages


def _machine(random: Random, name: str, stage: str) -> Row:
    return {
        "machine": name,
        "stage": stage,
        "calendar": _sometimes(random, 0.3, random.choice(("Days", "Nights"))),
        "available_from": _sometimes(random, 0.25, random.randint(1, 8)),
        "initial_family": _sometimes(random, 0.3, random.choice(_FAMILIES)),
    }


def _routing(random: Random, name: str, stages: dict[str, list[str]]) -> list[Row]:
    rows = []
    for step in range(1, random.randint(1, 3) + 1):
        machines = random.choice(list(stages.values()))
        earlier = random.sample(range(1, step), random.randint(0, step - 1))
        shared = {
            "product": name,
            "step": step,
            "family": random.choice(_FAMILIES),
            "colour": random.choice(_COLOURS),
            "after": _sometimes(random, 0.35, earlier or "none"),
            "release": _sometimes(random, 0.1, random.randint(1, 10)),
            "overlap": _sometimes(random, 0.2, random.choice((0, 0.3, 0.5, 0.8))),
        }
        for machine in random.sample(machines, random.randint(1, len(machines))):
            time = 0 if random.random() < 0.04 else random.randint(1, 12)
            lag = _sometimes(random, 0.3, random.randint(-5, 6))
            rows.append({**shared, "machine": machine, "time": time, "lag": lag})
    return rows


def _order(random: Random, number: int, orders: int) -> Row:
    waiting_chance = 0.15 if number > 1 else 0
    return {
        "order": f"O{number}",
        "product": f"P{number}",
        "release": _sometimes(random, 0.3, random.randint(1, 4 * orders)),
        "due": _sometimes(random, 0.9, random.randint(8, 8 + 12 * orders)),
        "weight": _sometimes(random, 0.4, random.randint(1, 3)),
        "after": _sometimes(random, waiting_chance, f"O{random.randint(1, max(1, number - 1))}"),
    }


def _setups(random: Random, owners: list[str]) -> list[Row]:
    """Draw rules for these machines and stages, which overlap so that the most specific wins."""
    rows = []
    for owner in owners:
        rows += _setup_rules(random, owner, attribute=None, values=_FAMILIES, chance=0.2)
        rows += _setup_rules(random, owner, attribute="colour", values=_COLOURS, chance=0.08)
    return rows


def _setup_rules(
    random: Random, owner: str, attribute: str | None, values: tuple[str, ...], chance: float
) -> list[Row]:
    return [
        {
            "machine": owner,
            "from": old,
            "to": new,
            "time": random.randint(0, 4),
            "anticipatory": random.random() < 0.6,
            "attribute": attribute,
        }
        for old, new in product((*values, ANY, START), (*values, ANY))
        if random.random() < chance
    ]


def _pins(random: Random, routings: list[Row]) -> list[Row]:
    """Perhaps pin the first order's first step, to a machine and perhaps to a start."""
    day = random.randint(1, 2)
    start = _sometimes(random, 0.6, 24 * day + _HOUR_ALL_ARE_OPEN)
    pin = {"order": "O1", "step": 1, "machine": routings[0]["machine"], "start": start}
    return [pin] if random.random() < 0.35 else []


def _stop_starts(random: Random, orders: int, pins: list[Row]) -> list[int]:
    count = random.choice((0, 1, 3))
    starts = [random.randint(0, 10 * orders) for _ in range(count)]
    for pin in pins:
        if pin["start"] is not None:
            kept_clear = range(
                pin["start"] - _CLEAR_BEFORE_PIN, pin["start"] + _CLEAR_AFTER_PIN + 1
            )
            starts = [start for start in starts if start not in kept_clear]
    return starts


def _stop(random: Random, machines: list[Row], start: int) -> Row:
    machine = random.choice(machines)["machine"]
    return {"machine": machine, "start": start, "end": start + random.randint(1, _LONGEST_STOP)}


def _term(random: Random, measure: str) -> str:
    weight = random.choice((0.5, 1, 1, 2))
    if measure == "tardy_orders":
        weight *= _HOURS_FOR_A_TARDY_ORDER
    return f"{weight}*{measure}"
