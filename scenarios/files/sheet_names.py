"""Works out from their names which of a plant's sheets holds which table."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from optimizer.errors import Faults, Place
from optimizer.model.names import fold
from scenarios.files.headers import misspelling_of, resemblance, squash
from scenarios.files.schema import PLANT_TABLES, REQUIRED_TABLES
from scenarios.files.sheets import Sheet

_SETUPS_OF = re.compile(r"\s*setups?[\s_-]+(?P<suffix>.+)", re.IGNORECASE)
_EXPECTED_BESIDE = ("plan", "actuals", "leftout", "readme", "help", "notes")
"""Squashed names of sheets that often lie beside a plant's tables, and deserve no note."""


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
    sheets: Sequence[Sheet], source: str, faults: Faults, notes: list[str]
) -> tuple[list[TableSheet], list[Sheet]]:
    """Return the sheets that hold tables, in the schema's order, and all other sheets.

    Tables that are misspelt, repeated or missing are faults. `source` names the file in them.
    """
    absent = sorted(set(PLANT_TABLES) - {table_named(sheet.name) for sheet in sheets})
    found: dict[tuple[str, str], TableSheet] = {}
    others = []
    for sheet in sheets:
        held = _identify(sheet, absent, faults)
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


def _identify(sheet: Sheet, absent: Sequence[str], faults: Faults) -> TableSheet | None:
    if table := table_named(sheet.name):
        return TableSheet(table, sheet)
    if setups := _SETUPS_OF.fullmatch(sheet.name):
        return TableSheet("setups", sheet, setups["suffix"])
    if meant := misspelling_of(sheet.name, absent):
        faults.add(Place(sheet.label), None, f"there is no such table. Did you mean '{meant}'?")
        return TableSheet(meant, sheet)
    return None


def _note_ignored(sheet: Sheet, absent: Sequence[str], notes: list[str]) -> None:
    if squash(sheet.name) not in _EXPECTED_BESIDE and not sheet.name.startswith("#"):
        hint = resemblance(sheet.name, absent)
        notes.append(f"{sheet.label}: this is not a plant table, so it is ignored.{hint}")
