"""Small plants that mix every feature of the planning model, for tests and proofs."""

from random import Random
from typing import Any

from optimizer.model.objective import MEASURES
from optimizer.model.setups import START

Rows = list[dict[str, Any]]
_FAMILIES, _COLOURS = ("A", "B", "C"), ("red", "blue")


def mixed(random: Random, orders: int) -> dict[str, Any]:
    """Times are in hours, so that shifts interrupt the work often."""
    stages = {
        f"S{s}": [f"M{s}{n}" for n in range(1, random.randint(1, 2) + 1)]
        for s in range(1, random.randint(2, 3) + 1)
    }
    machines = [_machine(random, name, stage) for stage, names in stages.items() for name in names]
    routings = [row for n in range(1, orders + 1) for row in _routing(random, f"P{n}", stages)]
    pins = _pins(random, routings)
    starts = [random.randint(0, 10 * orders) for _ in range(random.choice((0, 1, 3)))]
    # No stop may lie on a fixed start, or on the setup before it.
    starts = [
        each for each in starts if not any(-6 <= (pin["start"] or -99) - each <= 16 for pin in pins)
    ]
    terms = random.sample(MEASURES, random.randint(1, 3))
    return {
        "machines": machines,
        "routings": routings,
        "orders": [_order(random, number, orders) for number in range(1, orders + 1)],
        "setups": _setups(random, [*stages, "*", machines[0]["machine"]]),
        "shifts": [
            {"calendar": "Days", "days": "Mon-Fri", "from": "06:00", "to": "22:00"},
            {"calendar": "Nights", "days": "Mon-Sun", "from": "18:00", "to": "12:00"},
        ],
        "downtime": [
            {
                "machine": random.choice(machines)["machine"],
                "start": each,
                "end": each + random.randint(1, 6),
            }
            for each in starts
        ],
        "fixed": pins,
        "settings": {
            "time_unit": "hours",
            "setups_pause": random.random() < 0.6,
            "objective": " + ".join(
                f"{random.choice((0.5, 1, 1, 2)) * (10 if name == 'tardy_orders' else 1)}*{name}"
                for name in terms
            ),
        },
    }


def _sometimes(random: Random, chance: float, value: Any) -> Any:
    return value if random.random() < chance else None


def _machine(random: Random, name: str, stage: str) -> dict[str, Any]:
    return {
        "machine": name,
        "stage": stage,
        "calendar": _sometimes(random, 0.3, random.choice(("Days", "Nights"))),
        "available_from": _sometimes(random, 0.25, random.randint(1, 8)),
        "initial_family": _sometimes(random, 0.3, random.choice(_FAMILIES)),
    }


def _routing(random: Random, product: str, stages: dict[str, list[str]]) -> Rows:
    rows = []
    for step in range(1, random.randint(1, 3) + 1):
        names = random.choice(list(stages.values()))
        earlier = random.sample(range(1, step), random.randint(0, step - 1))
        shared = {
            "product": product,
            "step": step,
            "family": random.choice(_FAMILIES),
            "colour": random.choice(_COLOURS),
            "after": _sometimes(random, 0.35, earlier or "none"),
            "release": _sometimes(random, 0.1, random.randint(1, 10)),
            "overlap": _sometimes(random, 0.2, random.choice((0, 0.3, 0.5, 0.8))),
        }
        for name in random.sample(names, random.randint(1, len(names))):
            time = 0 if random.random() < 0.04 else random.randint(1, 12)
            lag = _sometimes(random, 0.3, random.randint(-5, 6))
            rows.append({**shared, "machine": name, "time": time, "lag": lag})
    return rows


def _order(random: Random, number: int, orders: int) -> dict[str, Any]:
    return {
        "order": f"O{number}",
        "product": f"P{number}",
        "release": _sometimes(random, 0.3, random.randint(1, 4 * orders)),
        "due": _sometimes(random, 0.9, random.randint(8, 8 + 12 * orders)),
        "weight": _sometimes(random, 0.4, random.randint(1, 3)),
        "after": _sometimes(
            random, 0.15 * (number > 1), f"O{random.randint(1, max(1, number - 1))}"
        ),
    }


def _setups(random: Random, owners: list[str]) -> Rows:
    return [
        {
            "machine": owner,
            "from": old,
            "to": new,
            "time": random.randint(0, 4),
            "anticipatory": random.random() < 0.6,
            "attribute": attribute,
        }
        for owner in owners
        for attribute, values, chance in ((None, _FAMILIES, 0.2), ("colour", _COLOURS, 0.08))
        for old in (*values, "*", START)
        for new in (*values, "*")
        if random.random() < chance
    ]


def _pins(random: Random, routings: Rows) -> Rows:
    """Pin the first order's first step, to an hour that all calendars have open."""
    start = _sometimes(random, 0.6, 24 * random.randint(1, 2) + 21)
    pin = {"order": "O1", "step": 1, "machine": routings[0]["machine"], "start": start}
    return [pin] if random.random() < 0.35 else []
