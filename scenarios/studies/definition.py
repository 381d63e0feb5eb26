"""A study as it is written: a base plant, its settings, and variants that may sweep values."""

import hashlib
import tomllib
from collections.abc import Mapping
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
from scenarios.studies.changes import UNSEEN_BY_PLANNER, apply_changes
from scenarios.studies.sweeps import (
    MOST_VARIANTS,
    expand,
    sensitivities,
)
from twin.floor.controller import STABILITY
from twin.policies.policy import parse_policy
from twin.running.campaign import Variant

BASE = "Base"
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
        *(sensitivities(base) if settings.get("sensitivity") else ()),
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
        for name, sweep, cost, values in expand(entry, place):
            changes = {**shared, **values}
            policy = str(changes.pop("policy", "follow"))
            plant = apply_changes(tables, base, changes, place) if changes else base
            seen = sorted(item for item in changes.items() if item[0] not in UNSEEN_BY_PLANNER)
            if name in variants:
                raise InputError(f"{place}: the name '{name}' is in use.")
            if len(variants) > MOST_VARIANTS:
                raise InputError(f"{place}: a study may have {MOST_VARIANTS} variants.")
            try:
                parsed = parse_policy(policy, plant)
            except InputError as error:
                raise InputError(f"{place}, {error}") from None
            keys = f"{digest} {seen}", f"{digest} {sorted(changes.items())} {policy}"
            variants[name] = Variant(
                name, plant, parsed, *keys, cost=cost, family=entry["name"], sweep=sweep
            )
    return Definition(settings, list(variants.values()))
