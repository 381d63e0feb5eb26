"""Expands one entry of a study into many variants."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from optimizer.errors import InputError
from optimizer.model.names import suggest
from scenarios.studies.changes import CHANGES, ROW_CHANGES
from twin.plant import Plant

MOST_VARIANTS = 500
_SENSITIVITY_STEP = 0.2
_VARIED = (*CHANGES, "policy")


class GridPoint(NamedTuple):
    """One variant of an entry, with a single value in place of each swept list.

    Attributes:
        name: The entry's name, followed by the swept values.
        changes: What it changes, and perhaps its policy.
        sweep: The label and the value on each axis.
        cost: What it costs, if the entry says.
    """

    name: str
    changes: dict[str, Any]
    sweep: tuple[tuple[str, Any], ...]
    cost: float | None


class _Axis(NamedTuple):
    """A swept list. In `speed = { Kiln = [1, 2] }` the `key` is speed and the `target` Kiln."""

    key: str
    target: str | None
    values: list[Any]

    @property
    def label(self) -> str:
        return self.key if self.target is None else f"{self.key} of {self.target}"

    def set_to(self, value: Any, changes: dict[str, Any]) -> None:
        if self.target is None:
            changes[self.key] = value
        else:
            changes[self.key] = {**changes[self.key], self.target: value}


def expand(entry: dict[str, Any], place: str) -> Iterator[GridPoint]:
    """Yield a point for each combination of the entry's lists, or just one if it has none."""
    changes = {key: value for key, value in entry.items() if key not in ("name", "cost")}
    axes = _axes(changes, place)
    size = math.prod(len(axis.values) for axis in axes)
    if not 1 <= size <= MOST_VARIANTS:
        raise InputError(
            f"{place}: its lists give {size} variants, and a study may have 1 to {MOST_VARIANTS}."
        )
    costs = _costs(entry.get("cost"), size, place)
    combinations = itertools.product(*(axis.values for axis in axes))
    for combination, cost in zip(combinations, costs, strict=True):
        chosen = dict(changes)
        sweep = []
        for axis, value in zip(axes, combination, strict=True):
            axis.set_to(value, chosen)
            sweep.append((axis.label, value))
        yield GridPoint(_point_name(entry["name"], sweep), chosen, tuple(sweep), cost)


def _axes(changes: dict[str, Any], place: str) -> list[_Axis]:
    axes = []
    for key, change in changes.items():
        if key not in _VARIED:
            hint = suggest(key, (*_VARIED, "cost"))
            raise InputError(f"{place}: there is no change '{key}'. {hint}")
        if key in ROW_CHANGES:
            continue
        by_target = change if isinstance(change, dict) else {None: change}
        for target, values in by_target.items():
            if isinstance(values, list):
                axes.append(_Axis(key, target, values))
    return axes


def _costs(given: Any, size: int, place: str) -> list[float | None]:
    costs = given if isinstance(given, list) else [given] * size
    if len(costs) != size or not all(map(_is_cost, costs)):
        raise InputError(
            f"{place}, cost: give one number of 0 or more, or one for each of its {size} variants."
        )
    return costs


def _is_cost(value: Any) -> bool:
    return value is None or (type(value) in (int, float) and 0 <= value < math.inf)


def _point_name(name: str, sweep: Sequence[tuple[str, Any]]) -> str:
    if not sweep:
        return name
    if len(sweep) == 1:
        [(_, value)] = sweep
        return f"{name}: {value}"
    return f"{name}: " + ", ".join(f"{label} {value}" for label, value in sweep)


def sensitivities(plant: Plant) -> Iterator[dict[str, Any]]:
    """Yield an entry for a like improvement to each machine's speed, setups and reliability."""
    used = {option.machine for operation in plant.operations for option in operation.options}
    for stream in plant.arrivals:
        for step in stream.product.steps:
            used.update(step.routes)
    gain = _SENSITIVITY_STEP
    for number in sorted(used):
        machine = plant.machines[number]
        name = machine.name
        yield {"name": f"{name}: {gain:.0%} faster", "speed": {name: 1 + gain}}
        if machine.setups:
            yield {"name": f"{name}: {gain:.0%} shorter setups", "setups": {name: 1 - gain}}
        if plant.behaviours[name].failures:
            yield {"name": f"{name}: {gain:.0%} fewer failures", "failures": {name: 1 - gain}}
