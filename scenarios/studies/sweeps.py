"""Expands one entry of a study into many variants."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

from optimizer.errors import InputError
from optimizer.model.names import suggest
from scenarios.studies.changes import CHANGES, ROW_CHANGES
from twin.plant import Plant

MOST_VARIANTS = 500
_SENSITIVITY_STEP = 0.2


_Expansion = tuple[str, tuple[tuple[str, Any], ...], float | None, dict[str, Any]]


def expand(entry: dict[str, Any], place: str) -> Iterator[_Expansion]:
    """Yield (name, swept values, cost, changes) for each point of the entry's grid."""
    changes = {key: value for key, value in entry.items() if key not in ("name", "cost")}
    axes: list[tuple[str, str | None, list[Any]]] = []
    for key, value in changes.items():
        if key not in (*CHANGES, "policy"):
            raise InputError(
                f"{place}: there is no change '{key}'. {suggest(key, (*CHANGES, 'policy', 'cost'))}"
            )
        if key not in ROW_CHANGES:
            parts = value.items() if isinstance(value, dict) else [(None, value)]
            axes += [(key, name, each) for name, each in parts if isinstance(each, list)]
    size = math.prod(len(values) for _, _, values in axes)
    if not 1 <= size <= MOST_VARIANTS:
        raise InputError(
            f"{place}: its lists give {size} variants, and a study may have 1 to {MOST_VARIANTS}."
        )
    costs = entry["cost"] if isinstance(entry.get("cost"), list) else [entry.get("cost")] * size
    if len(costs) != size or not all(
        each is None or (type(each) in (int, float) and 0 <= each < math.inf) for each in costs
    ):
        raise InputError(
            f"{place}, cost: give one number of 0 or more, or one for each of its {size} variants."
        )
    for point, cost in zip(
        itertools.product(*(values for _, _, values in axes)), costs, strict=True
    ):
        values, sweep = dict(changes), []
        for (key, name, _), value in zip(axes, point, strict=True):
            values[key] = value if name is None else {**values[key], name: value}
            sweep.append((key if name is None else f"{key} of {name}", value))
        suffix = ", ".join(
            str(value) if len(sweep) == 1 else f"{name} {value}" for name, value in sweep
        )
        yield f"{entry['name']}: {suffix}" if sweep else entry["name"], tuple(sweep), cost, values


def sensitivities(plant: Plant) -> Iterator[dict[str, Any]]:
    """Yield a like improvement to each machine's speed, setups and reliability."""
    used = {option.machine for each in plant.operations for option in each.options}
    for stream in plant.arrivals:
        used.update(*(each.routes for each in stream.product.steps))
    step = _SENSITIVITY_STEP
    for index in sorted(used):
        machine, name = plant.machines[index], plant.machines[index].name
        yield {"name": f"{name}: {step:.0%} faster", "speed": {name: 1 + step}}
        if machine.setups:
            yield {"name": f"{name}: {step:.0%} shorter setups", "setups": {name: 1 - step}}
        if plant.behaviours[name].failures:
            yield {"name": f"{name}: {step:.0%} fewer failures", "failures": {name: 1 - step}}
