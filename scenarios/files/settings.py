"""The settings table, which must be read first because it says how to read the others."""

import codecs
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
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
from scenarios.files.schema import FORMAT_VERSION, SETTINGS, Kind, require_known_version
from scenarios.files.tables import Table, doubt_notes
from scenarios.files.vocabulary import Vocabulary, parse_headings, review_headings

_KEYS = {squash(key): key for key in SETTINGS}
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


@dataclass(frozen=True)
class PlantConventions(Conventions):
    """How a plant's cells are written, and the `vocabulary` of its headings."""

    vocabulary: Vocabulary = field(default_factory=Vocabulary)


def _encoding(name: str) -> str:
    try:
        # Python also has codecs that are no code pages, such as hex. One of these calls fails then.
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
        raise ValueError(f"write dmy, mdy or ymd, not '{text}'.")
    return _DATE_ORDERS[squash(text)]


def _objective(text: str) -> str:
    # A weight is the only place for a comma here.
    with_points = text.replace(",", ".")
    Objective.parse(with_points)
    return with_points


def _start(value: object) -> object:
    if not isinstance(value, datetime):
        raise ValueError("the start is a date, such as 2027-03-01 06:00.")
    return value


def _headings(text: str) -> str:
    parse_headings(text)
    return text


_CHECKS: dict[str, Callable[[Any], object]] = {
    "time_unit": parse_unit,
    "timezone": lambda name: str(find_zone(name)),
    "objective": _objective,
    "encoding": _encoding,
    "decimal": _decimal,
    "date_order": _date_order,
    "start": _start,
    "headings": _headings,
}


def checked_setting(key: str, value: Any) -> Any:
    """Return a setting's value in its standard spelling, or raise ValueError."""
    return _CHECKS[key](value) if key in _CHECKS else value


def read_settings(
    table: Table, reader: CellReader, faults: Faults, text_only: bool = False
) -> Table:
    """Return the rows with proper keys and checked values. Blank and bad ones are left out.

    With `text_only`, so are numbers and dates, whose reading depends on the other settings.
    """
    values: dict[str, Any] = {}
    places: dict[str, Place] = {}
    for place, row in table:
        key = _KEYS.get(squash(row["key"]))
        if key is None:
            message = f"there is no setting '{row['key']}'. {suggest(row['key'], SETTINGS)}"
            faults.add(place, "key", message)
            continue
        if text_only and SETTINGS[key] is not Kind.TEXT and key != "format_version":
            continue
        try:
            value = reader.read(SETTINGS[key], row.get("value", ""))
            table.notes += doubt_notes(reader, place, "value")
            if value is None:
                continue
            if key == "headings":
                places.pop(key, None)
                value = _joined_headings(values.pop(key, ""), str(value), place, faults)
            value = checked_setting(key, value)
        except ValueError as error:
            faults.add(place, "value", str(error))
            reader.doubts.clear()
            continue
        if key == "format_version":
            require_known_version(value, place.describe("value"))
        if key not in values:
            values[key] = value
            places[key] = place
        elif values[key] != value:
            faults.conflict(place, places[key], f"the setting {key}")
    rows = [{"key": key, "value": value} for key, value in values.items()]
    return Table(rows, list(places.values()), table.notes)


def _joined_headings(earlier: str, text: str, place: Place, faults: Faults) -> str:
    """Add a row's good entries to those of earlier rows, and report its bad ones."""
    review = review_headings(f"{earlier}; {text}" if earlier else text)
    for problem in review.problems:
        faults.add(place, "value", problem)
    return review.text


def conventions_of(settings: Mapping[str, Any]) -> PlantConventions:
    """Return what checked settings say of how the plant's files are written."""
    version = int(settings.get("format_version", FORMAT_VERSION))
    return PlantConventions(
        vocabulary=Vocabulary(version, parse_headings(settings.get("headings", ""))),
        encoding=settings.get("encoding"),
        decimal={"point": ".", "comma": ","}.get(settings.get("decimal", "")),
        day_first={"dmy": True, "mdy": False}.get(settings.get("date_order", "")),
        year_first=settings.get("date_order") == "ymd",
        zone=find_zone(settings["timezone"]) if "timezone" in settings else None,
        dated="start" in settings,
        keeps_numbers=version == 1,
        # Only in seconds is such a number a likely time, of about eight months.
        compact_dates=version > 1 or settings.get("time_unit") != "seconds",
    )
