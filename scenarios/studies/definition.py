"""A study as it is written: a base plant, its settings, and variants that may sweep values."""

import hashlib
import itertools
import math
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from optimizer.errors import InputError
from optimizer.model.names import suggest
from optimizer.model.objective import MEASURES
from scenarios.bundled import locate
from scenarios.files.output import as_json
from scenarios.files.reading import PlantTables, read_tables, tables_from_rows
from scenarios.files.schema import require_known_version
from scenarios.files.text import read_text
from scenarios.plant_files import build_plant, outputs_of
from scenarios.studies.changes import CHANGES, ROW_CHANGES, UNSEEN_BY_PLANNER, apply_changes
from twin.floor.controller import STABILITY
from twin.plant import Plant
from twin.policies.policy import parse_policy
from twin.running.campaign import Variant

BASE = "Base"
_MOST_VARIANTS = 500
_SENSITIVITY_STEP = 0.2
_SETTINGS: dict[str, tuple[type, ...]] = {
    "plant": (str, Path, dict, PlantTables),
    "policy": (str,),
    "objective": (str,),
    "measure": (str,),
    "replications": (int,),
    "plan_seeds": (int,),
    "seed": (int,),
    "iterations": (int,),
    "replan_iterations": (int,),
    "time_limit": (int, float),
    "variant": (list,),
    "sensitivity": (bool,),
    "format_version": (int,),
}
_MEASURES = ("objective", *MEASURES, "mean_flow_time", "mean_wip", "throughput", *STABILITY)


@dataclass(frozen=True)
class Definition:
    """`variants` has the base first. Their keys are digests of their own inputs."""

    settings: Mapping[str, Any]
    variants: list[Variant]


def read_definition(source: Path | Mapping[str, Any]) -> Definition:
    if isinstance(source, Mapping):
        return _define(source, "study", Path())
    try:
        return _define(tomllib.loads(read_text(source)), source.name, source.parent)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{source.name}: this is not valid TOML: {error}.") from None


def _check_settings(settings: Mapping[str, Any], label: str) -> None:
    for key, value in settings.items():
        if key not in _SETTINGS:
            raise InputError(f"{label}: there is no setting '{key}'. {suggest(key, _SETTINGS)}")
        if not isinstance(value, _SETTINGS[key]) or (
            isinstance(value, bool) and key != "sensitivity"
        ):
            wanted = {
                str: "text in quotes",
                int: "a number",
                list: "tables headed [[variant]]",
                bool: "true or false",
            }
            raise InputError(f"{label}, {key}: it must be {wanted[_SETTINGS[key][0]]}.")
    require_known_version(settings.get("format_version", 1), label)
    if "plant" not in settings:
        raise InputError(f'{label}: name the base plant, as in plant = "factory.xlsx".')
    if settings.get("measure", "objective") not in _MEASURES:
        raise InputError(
            f"{label}, measure: there is no such measure. {suggest(settings['measure'], _MEASURES)}"
        )


def _define(settings: Mapping[str, Any], label: str, folder: Path) -> Definition:
    _check_settings(settings, label)
    tables = settings["plant"]
    if not isinstance(tables, PlantTables):
        tables = (
            tables_from_rows(tables)
            if isinstance(tables, dict)
            else read_tables(locate(tables, folder))
        )
    base, digest = build_plant(tables), hashlib.sha256(as_json(outputs_of(tables))).hexdigest()
    shared = {key: settings[key] for key in ("policy", "objective") if key in settings}

    listed = [
        *settings.get("variant", []),
        *(_sensitivities(base) if settings.get("sensitivity") else ()),
    ]
    if not listed:
        raise InputError(f"{label}: it has no variants. Add one, headed [[variant]].")
    variants: dict[str, Variant] = {}
    for number, entry in enumerate([{"name": BASE}, *listed]):
        if not isinstance(entry, dict) or not isinstance(entry.get("name"), str):
            raise InputError(
                f'{label}, variant {number}: give it a name, as in name = "Second kiln".'
            )
        place = f"{label}, variant '{entry['name']}'" if number else label
        for name, sweep, cost, values in _expand(entry, place):
            changes = {**shared, **values}
            policy = str(changes.pop("policy", "follow"))
            plant = apply_changes(tables, base, changes, place) if changes else base
            seen = sorted(item for item in changes.items() if item[0] not in UNSEEN_BY_PLANNER)
            if name in variants:
                raise InputError(f"{place}: the name '{name}' is in use.")
            if len(variants) > _MOST_VARIANTS:
                raise InputError(f"{place}: a study may have {_MOST_VARIANTS} variants.")
            try:
                parsed = parse_policy(policy, plant)
            except InputError as error:
                raise InputError(f"{place}, {error}") from None
            keys = f"{digest} {seen}", f"{digest} {sorted(changes.items())} {policy}"
            variants[name] = Variant(
                name, plant, parsed, *keys, cost=cost, family=entry["name"], sweep=sweep
            )
    return Definition(settings, list(variants.values()))


_Expansion = tuple[str, tuple[tuple[str, Any], ...], float | None, dict[str, Any]]


def _expand(entry: dict[str, Any], place: str) -> Iterator[_Expansion]:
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
    if not 1 <= size <= _MOST_VARIANTS:
        raise InputError(
            f"{place}: its lists give {size} variants, and a study may have 1 to {_MOST_VARIANTS}."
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


def _sensitivities(plant: Plant) -> Iterator[dict[str, Any]]:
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
