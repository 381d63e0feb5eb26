"""What planners have accepted, kept on disk as revisions that never change.

A browser tab only points at a revision, and each accepted change adds a new one. So two tabs
cannot overwrite each other, and the browser's back button is an undo.
"""

import json
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, lru_cache
from pathlib import Path

from optimizer.errors import InputError
from optimizer.model.state import Actual, ShopState
from optimizer.plan import Plan, PlanRow
from scenarios.files.reading import PlantTables, tables_from_rows
from scenarios.files.writing import as_json
from scenarios.plant_files import build_plant, outputs_of
from twin.plant import Plant

FORMAT_VERSION = 1
_SCHEMA = """
CREATE TABLE IF NOT EXISTS plants (
    id INTEGER PRIMARY KEY, name TEXT NOT NULL, tables BLOB NOT NULL
);
CREATE TABLE IF NOT EXISTS revisions (
    id TEXT PRIMARY KEY, parent TEXT, saved TEXT NOT NULL, label TEXT NOT NULL,
    plant INTEGER NOT NULL REFERENCES plants, plan TEXT, state TEXT
);
"""


@dataclass(frozen=True, eq=False)
class Edition:
    """A plant's tables, which many revisions may share."""

    tables: PlantTables

    @cached_property
    def plant(self) -> Plant:
        return build_plant(self.tables)


@dataclass(frozen=True, eq=False)
class Revision:
    """`state` is the floor as it was when the plan was made, if work had begun."""

    id: str
    label: str
    edition: Edition
    plan: Plan | None
    state: ShopState | None

    @property
    def plant(self) -> Plant:
        return self.edition.plant


class Revisions:
    def __init__(self, folder: Path) -> None:
        self._path = folder / "plans.sqlite"
        self._fresh: tuple[int, Edition | None] = 0, None
        self.get = lru_cache(maxsize=32)(self._get)
        self._edition = lru_cache(maxsize=8)(self._load_edition)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with self._connection() as connection:
                version = connection.execute("PRAGMA user_version").fetchone()[0]
                if version > FORMAT_VERSION:
                    raise InputError(
                        f"{self._path}: it was written by a newer Shoptwin. Upgrade Shoptwin."
                    )
                connection.executescript(f"{_SCHEMA} PRAGMA user_version = {FORMAT_VERSION};")
        except (OSError, sqlite3.Error) as error:
            raise InputError(
                f"{self._path}: cannot keep plans there ({error}). Choose another --data folder."
            ) from None

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        with closing(sqlite3.connect(self._path, timeout=30)) as connection, connection:
            yield connection

    def add(
        self,
        label: str,
        edition: Edition,
        plan: Plan | None = None,
        state: ShopState | None = None,
        parent: Revision | None = None,
    ) -> str:
        """Save a revision and return its id. Raise InputError if the plant has faults."""
        identifier, name = secrets.token_hex(8), edition.plant.name
        stored_state = state and json.dumps(
            {
                "now": state.now,
                "work": state.work,
                "down_until": state.down_until,
                "cancelled": sorted(state.cancelled),
                "due": state.due,
            }
        )
        with self._connection() as connection:
            if parent and parent.edition is edition:
                number = connection.execute(
                    "SELECT plant FROM revisions WHERE id = ?", (parent.id,)
                ).fetchone()[0]
            else:
                number = connection.execute(
                    "INSERT INTO plants VALUES (NULL, ?, ?)",
                    (name, as_json(outputs_of(edition.tables))),
                ).lastrowid
            saved = datetime.now().isoformat(" ", "seconds")
            rows = None if plan is None else json.dumps(plan.rows)
            values = (identifier, parent and parent.id, saved, label, number, rows, stored_state)
            connection.execute("INSERT INTO revisions VALUES (?, ?, ?, ?, ?, ?, ?)", values)
        self._fresh = number, edition
        return identifier

    def recent(self, most: int = 15) -> list[tuple[str, str, str, str]]:
        """Return (id, plant, label, time saved) of the latest revisions."""
        query = (
            "SELECT r.id, name, label, saved FROM revisions r JOIN plants p ON p.id = plant "
            "ORDER BY r.rowid DESC LIMIT ?"
        )
        with self._connection() as connection:
            return connection.execute(query, (most,)).fetchall()

    def _get(self, identifier: str) -> Revision | None:
        with self._connection() as connection:
            row = connection.execute(
                "SELECT label, plant, plan, state FROM revisions WHERE id = ?", (identifier,)
            ).fetchone()
        if row is None:
            return None
        label, number, rows, stored = row
        plan = None if rows is None else Plan(PlanRow(*each) for each in json.loads(rows))
        state = None
        if stored:
            fields = json.loads(stored)
            work = tuple(Actual(*each) for each in fields["work"])
            cancelled = frozenset(fields["cancelled"])
            state = ShopState(**{**fields, "work": work, "cancelled": cancelled})
        return Revision(identifier, label, self._edition(number), plan, state)

    def _load_edition(self, number: int) -> Edition:
        fresh_number, fresh = self._fresh
        if fresh is not None and fresh_number == number:
            return fresh  # A large plant takes seconds to read again.
        with self._connection() as connection:
            (tables,) = connection.execute(
                "SELECT tables FROM plants WHERE id = ?", (number,)
            ).fetchone()
        return Edition(tables_from_rows(json.loads(tables)))
