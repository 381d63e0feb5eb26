"""A plant's tables as a planner has them at one time, and the edits that the app makes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from optimizer.model.names import fold
from scenarios.files.reading import PlantTables, rows_as_table
from scenarios.files.settings import conventions_of
from scenarios.files.tables import Table
from scenarios.plant_files import build_plant
from twin.plant import Plant


@dataclass(frozen=True, eq=False)
class Edition:
    """A plant's tables, which many revisions may share. An edit returns a new edition."""

    tables: PlantTables

    @cached_property
    def plant(self) -> Plant:
        """The plant that the tables describe. Raises InputError if they have faults."""
        return build_plant(self.tables)

    def with_row(self, table_name: str, row: dict[str, Any]) -> "Edition":
        """Return the edition with one more row in a table, read as if it came from a file."""
        conventions = conventions_of(self.tables.settings)
        table = Table()
        table.extend(self._table(table_name))
        table.extend(rows_as_table(table_name, [row], "Your entry", conventions))
        return self._with_table(table_name, table)

    def without_rows(self, table_name: str, names: Mapping[str, str]) -> "Edition":
        """Return the edition without a table's rows that have all these names, by column."""
        table = Table()
        for place, row in self._table(table_name):
            if any(fold(row[column]) != fold(name) for column, name in names.items()):
                table.extend(Table([row], [place]))
        return self._with_table(table_name, table)

    def _table(self, name: str) -> Table:
        return self.tables.tables.get(name, Table())

    def _with_table(self, name: str, table: Table) -> "Edition":
        return Edition(replace(self.tables, tables={**self.tables.tables, name: table}))
