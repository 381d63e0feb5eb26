"""The settings table, which must be read first because it says how to read the others."""

import codecs
from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any

from optimizer.building.builder import find_zone
from optimizer.building.durations import parse_unit
from optimizer.errors import Faults, Place
from optimizer.model.names import fold, suggest
from optimizer.model.objective import Objective
from scenarios.files.cells import CellReader
from scenarios.files.conventions import Conventions
from scenarios.files.headers import squash
from scenarios.files.schema import SETTINGS, Kind, require_known_version
from scenarios.files.tables import Table, read_cell

_DECIMALS = {".": "point", "point": "point", "dot": "point", ",": "comma", "comma": "comma"}
_DATE_ORDERS = {
    "dmy": "dmy",
    "dayfirst": "dmy",
    "ddmmyyyy": "dmy",
    "mdy": "mdy",
    "monthfirst": "mdy",
    "mmddyyyy": "mdy",
    "ymd": "ymd",
}


def _encoding(name: str) -> str:
    try:
        "".encode(name)
        codecs.decode(b"a", name, "replace")
    except (LookupError, ValueError, TypeError):
        raise ValueError(f"there is no encoding '{name}'. Use a name such as cp1250.") from None
    return name


def _decimal(text: str) -> str:
    if fold(text) not in _DECIMALS:
        raise ValueError(f"write point or comma, not '{text}'.")
    return _DECIMALS[fold(text)]


def _date_order(text: str) -> str:
    if squash(text) not in _DATE_ORDERS:
        raise ValueError(f"write dmy or mdy, not '{text}'.")
    return _DATE_ORDERS[squash(text)]


def _objective(text: str) -> str:
    # A weight is the only place for a comma here.
    Objective.parse(text.replace(",", "."))
    return text.replace(",", ".")


def _start(value: object) -> object:
    if not isinstance(value, datetime):
        raise ValueError("the start is a date, such as 2027-03-01 06:00.")
    return value


_CHECKS: dict[str, Callable[[Any], object]] = {
    "time_unit": parse_unit,
    "timezone": lambda name: str(find_zone(name)),
    "objective": _objective,
    "encoding": _encoding,
    "decimal": _decimal,
    "date_order": _date_order,
    "start": _start,
}


def checked_setting(key: str, value: Any) -> Any:
    """Return a setting's value in its standard spelling, or raise ValueError."""
    return _CHECKS[key](value) if key in _CHECKS else value


def read_settings(
    table: Table, reader: CellReader, faults: Faults, text_only: bool = False
) -> Table:
    """Return the rows with proper keys and checked values. Blank and bad ones are left out."""
    keys = {squash(key): key for key in SETTINGS}
    found: dict[str, tuple[Place, Any]] = {}
    for place, raw in table:
        key, row = keys.get(squash(raw["key"])), dict(raw)
        if key is None:
            faults.add(
                place, "key", f"there is no setting '{raw['key']}'. {suggest(raw['key'], SETTINGS)}"
            )
            continue
        if text_only and SETTINGS[key] is not Kind.TEXT:
            continue
        read_cell(reader, SETTINGS[key], place, row, "value", faults)
        if "value" not in row:
            continue
        try:
            value = checked_setting(key, row["value"])
        except ValueError as error:
            faults.add(place, "value", str(error))
            continue
        if key == "format_version":
            require_known_version(value, place.describe("value"))
        earlier, said = found.setdefault(key, (place, value))
        if said != value:
            faults.conflict(place, earlier, f"the setting {key}")
    return Table(
        [{"key": key, "value": value} for key, (_, value) in found.items()],
        [place for place, _ in found.values()],
    )


def conventions_of(settings: Mapping[str, Any]) -> Conventions:
    return Conventions(
        settings.get("encoding"),
        {"point": ".", "comma": ","}.get(settings.get("decimal", "")),
        {"dmy": True, "mdy": False}.get(settings.get("date_order", "")),
        find_zone(settings["timezone"]) if "timezone" in settings else None,
        "start" in settings,
    )
