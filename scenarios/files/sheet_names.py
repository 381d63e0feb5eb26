"""Works out from their names which of a plant's sheets holds which table."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from optimizer.errors import Faults, Place
from optimizer.model.names import fold
from scenarios.files.headers import misspelling_of, resemblance, squash
from scenarios.files.schema import PLANT_TABLES, REQUIRED_TABLES, TURN_ON
from scenarios.files.sheets import Sheet

_SETUPS_OF = re.compile(r"\s*setups?[\s_-]+(?P<suffix>.+)", re.IGNORECASE)
_EXPECTED_BESIDE = ("plan", "actuals", "leftout", "readme", "help", "notes")
"""Squashed names of sheets that often lie beside a plant's tables, and deserve no note."""
_SINCE = {name: min(column.since for column in columns) for name, columns in PLANT_TABLES.items()}
"""The first format version that has each table."""


class TableSheet(NamedTuple):
    """A sheet that holds a plant table.

    Attributes:
        table: The table's name.
        sheet: The sheet.
        suffix: `Kiln` for the sheet `setups Kiln`. Only setups may take several sheets.
    """

    table: str
    sheet: Sheet
    suffix: str = ""

    def grid_owner(self, machines: Collection[str]) -> str:
        """Return the machine that a sheet such as `setups_kiln_a` is for, or nothing if for all."""
        for spelling in (self.suffix, self.suffix.replace("_", " ")):
            if fold(spelling) in machines:
                return spelling
        return "" if squash(self.suffix) in ("matrix", "grid") else self.suffix


def table_named(sheet_name: str) -> str | None:
    """Return the plant table of this name, in the singular or the plural, if there is one."""
    word = squash(sheet_name)
    spellings = (word, f"{word}s", word.removesuffix("s"))
    return next((table for table in PLANT_TABLES if table in spellings), None)


def sort_sheets(
    sheets: Sequence[Sheet], source: str, version: int, faults: Faults, notes: list[str]
) -> tuple[list[TableSheet], list[Sheet]]:
    """Return the sheets that hold tables, in the schema's order, and all other sheets.

    Tables that are misspelt, repeated or missing are faults. `source` names the file in them,
    and `version` is its format version.
    """
    known = {table for table, since in _SINCE.items() if since <= version}
    absent = sorted(known - {table_named(sheet.name) for sheet in sheets})
    found: dict[tuple[str, str], TableSheet] = {}
    others = []
    for sheet in sheets:
        held = _identify(sheet, version, absent, faults)
        if held is None:
            others.append(sheet)
            _note_ignored(sheet, absent, notes)
            continue
        first = found.setdefault((held.table, held.suffix), held)
        if first is not held:
            message = f"{first.sheet.label} holds this table too. Keep one of them."
            faults.add(Place(sheet.label), None, message)
    hint = "" if found else " For a benchmark instance, name its format."
    for table in REQUIRED_TABLES:
        if (table, "") not in found:
            faults.add(Place(source), None, f"the table '{table}' is missing. Add it.{hint}")
    schema_order = list(PLANT_TABLES)
    return sorted(found.values(), key=lambda held: schema_order.index(held.table)), others


def _identify(
    sheet: Sheet, version: int, absent: Sequence[str], faults: Faults
) -> TableSheet | None:
    if table := table_named(sheet.name):
        # The tables of the first version have always been read in spite of a # before their name.
        is_set_aside = _SINCE[table] > 1 and sheet.name.startswith("#")
        return None if _SINCE[table] > version or is_set_aside else TableSheet(table, sheet)
    if setups := _SETUPS_OF.fullmatch(sheet.name):
        return TableSheet("setups", sheet, setups["suffix"])
    # A later version's name is no reason to refuse a sheet that was fine, such as molds for holds.
    if meant := misspelling_of(sheet.name, [table for table in absent if _SINCE[table] == 1]):
        faults.add(Place(sheet.label), None, f"there is no such table. Did you mean '{meant}'?")
        return TableSheet(meant, sheet)
    return None


def _note_ignored(sheet: Sheet, absent: Sequence[str], notes: list[str]) -> None:
    if squash(sheet.name) in _EXPECTED_BESIDE or sheet.name.startswith("#"):
        return
    if table_named(sheet.name):
        notes.append(f"{sheet.label}: this table is ignored. To have it read, {TURN_ON}")
    else:
        hint = resemblance(sheet.name, absent)
        notes.append(f"{sheet.label}: this is not a plant table, so it is ignored.{hint}")
