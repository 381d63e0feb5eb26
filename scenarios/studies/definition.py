"""A study as it is written: a base plant, its settings, and variants that may sweep values."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from optimizer.errors import InputError
from optimizer.model.names import suggest
from optimizer.model.objective import MEASURES
from scenarios.bundled import locate
from scenarios.files.reading import PlantTables, read_tables, tables_from_rows
from scenarios.files.schema import require_known_version
from scenarios.files.text import read_text
from scenarios.plant_files import build_plant
from scenarios.studies.changes import apply_changes
from scenarios.studies.digests import digest_of
from scenarios.studies.planning_keys import PlanningKeys, rules_mark
from scenarios.studies.sweeps import MOST_VARIANTS, GridPoint, expand, sensitivities
from twin.analysis.tally import WAITS_EXCEEDED
from twin.floor.controller import STABILITY
from twin.plant import Plant
from twin.policies.policy import Policy, parse_policy
from twin.running.campaign import Variant

BASE = "Base"
_WINDOWS_PATH = re.compile(r'^plant\s*=\s*"[^"\\\n]*\\(?![\\"]|u[0-9a-fA-F]{4})', re.MULTILINE)
"""The plant's path in double quotes, with a backslash that was not meant as an escape."""


class _ValueType(NamedTuple):
    """The Python types that a setting may have, and how to say so in TOML's terms."""

    types: tuple[type, ...]
    in_words: str

    def admits(self, value: object) -> bool:
        if isinstance(value, bool):  # To Python, this is an int too.
            return bool in self.types
        return isinstance(value, self.types)


_TEXT = _ValueType((str,), "text in quotes")
_WHOLE_NUMBER = _ValueType((int,), "a number")
_SETTINGS = {
    "plant": _ValueType((str, Path, dict, PlantTables), "text in quotes"),
    "policy": _TEXT,
    "objective": _TEXT,
    "measure": _TEXT,
    "replications": _WHOLE_NUMBER,
    "plan_seeds": _WHOLE_NUMBER,
    "seed": _WHOLE_NUMBER,
    "iterations": _WHOLE_NUMBER,
    "replan_iterations": _WHOLE_NUMBER,
    "time_limit": _ValueType((int, float), "a number"),
    "variant": _ValueType((list,), "tables headed [[variant]]"),
    "sensitivity": _ValueType((bool,), "true or false"),
    "format_version": _WHOLE_NUMBER,
}
_MEASURES = (
    "objective",
    *MEASURES,
    "mean_flow_time",
    "mean_wip",
    "throughput",
    WAITS_EXCEEDED,
    *STABILITY,
)


@dataclass(frozen=True)
class Definition:
    """A checked study.

    Attributes:
        settings: The keys at the top of its file, as written.
        variants: The base and then each variant, with sweeps expanded and plants built.
        as_first_released: The same variants, with the keys that the first release gave them.
    """

    settings: Mapping[str, Any]
    variants: list[Variant]
    as_first_released: list[Variant]


def read_definition(source: Path | Mapping[str, Any]) -> Definition:
    """Read a study from a TOML file or a mapping, or raise InputError."""
    if isinstance(source, Mapping):
        return _define(source, "study", Path())
    return _define(_parse_toml(source), source.name, source.parent)


def _parse_toml(path: Path) -> dict[str, Any]:
    text = read_text(path, has_setting=False)
    text = re.sub(r"\r\n?", "\n", text)  # TOML does not allow old Mac line ends.
    # In double quotes, the backslash of plants\new.xlsx would be read as a line break.
    if _WINDOWS_PATH.search(text):
        raise InputError(
            f"{path.name}, plant: write a path with backslashes in single quotes, as in "
            "plant = 'plants\\factory.xlsx', or use / instead."
        )
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path.name}: this is not valid TOML: {error}.") from None


def _define(settings: Mapping[str, Any], label: str, folder: Path) -> Definition:
    """`label` names the study in errors, and the path of its plant counts from `folder`."""
    _check_settings(settings, label)
    maker = _VariantMaker(_base_tables(settings["plant"], folder), settings)
    variants: dict[str, Variant] = {}
    for place, entry in _entries(settings, maker.base, label):
        for point in expand(entry, place):
            if point.name in variants:
                raise InputError(f"{place}: the name '{point.name}' is in use.")
            if len(variants) > MOST_VARIANTS:
                raise InputError(f"{place}: a study may have {MOST_VARIANTS} variants.")
            variants[point.name] = maker.make(point, entry["name"], place)
    return Definition(settings, list(variants.values()), maker.as_first_released)


def _check_settings(settings: Mapping[str, Any], label: str) -> None:
    for key, value in settings.items():
        if key not in _SETTINGS:
            raise InputError(f"{label}: there is no setting '{key}'. {suggest(key, _SETTINGS)}")
        if not _SETTINGS[key].admits(value):
            raise InputError(f"{label}, {key}: it must be {_SETTINGS[key].in_words}.")
    require_known_version(settings.get("format_version", 1), label, latest=1)
    if "plant" not in settings:
        raise InputError(f'{label}: name the base plant, as in plant = "factory.xlsx".')
    if settings.get("measure", "objective") not in _MEASURES:
        raise InputError(
            f"{label}, measure: there is no such measure. {suggest(settings['measure'], _MEASURES)}"
        )


def _base_tables(plant: str | Path | dict[str, Any] | PlantTables, folder: Path) -> PlantTables:
    if isinstance(plant, PlantTables):
        return plant
    if isinstance(plant, dict):
        return tables_from_rows(plant)
    return read_tables(locate(plant, folder))


def _entries(
    settings: Mapping[str, Any], base: Plant, label: str
) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield what errors call each `[[variant]]` entry, and the entry. The base comes first."""
    entries = list(settings.get("variant", []))
    if settings.get("sensitivity"):
        entries.extend(sensitivities(base))
    if not entries:
        raise InputError(f"{label}: it has no variants. Add one, headed [[variant]].")
    yield label, {"name": BASE}
    for number, entry in enumerate(entries, 1):
        if not isinstance(entry, dict) or not isinstance(entry.get("name"), str):
            raise InputError(
                f'{label}, variant {number}: give it a name, as in name = "Second kiln".'
            )
        yield f"{label}, variant '{entry['name']}'", entry


class _VariantMaker:
    """Builds each variant's plant, and gives it the keys under which its work is kept."""

    def __init__(self, tables: PlantTables, settings: Mapping[str, Any]) -> None:
        self.base = build_plant(tables)
        self.as_first_released: list[Variant] = []
        self._tables = tables
        self._defaults = {key: settings[key] for key in ("policy", "objective") if key in settings}
        self._digest = digest_of(tables)
        self._planning_keys = PlanningKeys(self._digest)

    def make(self, point: GridPoint, family: str, place: str) -> Variant:
        changes = {**self._defaults, **point.changes}
        policy = str(changes.pop("policy", "follow"))
        apply = partial(apply_changes, self._tables, self.base, label=place)
        plant = apply(changes)
        key = f"{self._digest} {sorted(changes.items())} {policy}"
        variant = Variant(
            name=point.name,
            plant=plant,
            policy=_policy(policy, plant, place),
            planning_key=self._planning_keys.key_of(plant, changes, apply),
            key=key + rules_mark(plant),
            cost=point.cost,
            family=family,
            sweep=point.sweep,
        )
        old_planning_key = self._planning_keys.first_releases_key(changes)
        self.as_first_released.append(replace(variant, planning_key=old_planning_key, key=key))
        return variant


def _policy(text: str, plant: Plant, place: str) -> Policy:
    try:
        return parse_policy(text, plant)
    except InputError as error:
        raise InputError(f"{place}, {error}") from None
