"""What planners have accepted, kept on disk as revisions that never change.

A browser tab only points at a revision, and each accepted change adds a new one. So two tabs
cannot overwrite each other, and the browser's back button is an undo.
"""

import json
import secrets
import sqlite3
import textwrap
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from dashboards.app.editions import Edition
from optimizer.errors import InputError
from optimizer.model.features import Feature
from optimizer.model.state import ShopState
from optimizer.plan import Plan
from scenarios.files.reading import tables_from_rows
from scenarios.files.writing import as_json
from scenarios.plant_files import outputs_of
from scenarios.stored_rows import decode_plan, encode_plan, work_as_cells, work_from_cells
from twin.plant import Plant

FORMAT_VERSION = 2
"""Version 2 added each row's crew and lot, and the buffer places of a state."""
_SCHEMA = """
CREATE TABLE IF NOT EXISTS plants (
    id INTEGER PRIMARY KEY, name TEXT NOT NULL, tables BLOB NOT NULL
);
CREATE TABLE IF NOT EXISTS revisions (
    id TEXT PRIMARY KEY, parent TEXT, saved TEXT NOT NULL, label TEXT NOT NULL,
    plant INTEGER NOT NULL REFERENCES plants, plan TEXT, state TEXT
);
"""
_LOCK_WAIT_SECONDS = 30
_LONGEST_REASON = 80
_CACHED_REVISIONS = 32
_CACHED_EDITIONS = 8


@dataclass(frozen=True, eq=False)
class SavedRevision:
    """One saved step of a planner's work.

    Attributes:
        id: The random name by which a page's address points at it.
        label: What was done, such as "Planned".
        edition: The plant's tables.
        plan: The plan, or None for a plant that has only been opened.
        state: The floor as it was when the plan was made, if work had begun.
    """

    id: str
    label: str
    edition: Edition
    plan: Plan | None
    state: ShopState | None

    @property
    def plant(self) -> Plant:
        """The plant that the edition describes."""
        return self.edition.plant

    @property
    def ignores_crews_and_buffers(self) -> bool:
        """Whether its plan is from a release that did not plan the crews or buffers that it has."""
        if not self.plan or not self.plant.features & {Feature.SETUP_CREWS, Feature.BUFFERS}:
            return False
        return all(row.crew is None for row in self.plan)

    def require_plan(self) -> Plan:
        """Return the plan, or raise InputError if there is none yet."""
        if self.plan is None:
            raise InputError("There is no plan yet. Make one on the Plan tab.")
        return self.plan


class RevisionSummary(NamedTuple):
    """A line in the list of saved work. `saved` is the server's date and time, as text."""

    id: str
    plant_name: str
    label: str
    saved: str


class Revisions:
    """The file `plans.sqlite` in a folder. Both are made if they are missing.

    Raises:
        InputError: If the file cannot be kept there, or a newer Shoptwin wrote it.
    """

    def __init__(self, folder: Path) -> None:
        self._path = folder / "plans.sqlite"
        self._just_saved: dict[int, Edition] = {}
        self._cached_revision = lru_cache(_CACHED_REVISIONS)(self._load_revision)
        self._cached_edition = lru_cache(_CACHED_EDITIONS)(self._load_edition)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._create_tables()
        except OSError as error:
            raise InputError(
                f"{self._path}: cannot keep plans there ({error}). Choose another --data folder."
            ) from None

    def add(
        self,
        label: str,
        edition: Edition,
        plan: Plan | None = None,
        state: ShopState | None = None,
        parent: SavedRevision | None = None,
    ) -> str:
        """Save a revision that follows `parent`, and return its id.

        Raises:
            InputError: If the plant has faults. Nothing is saved then.
        """
        revision_id = secrets.token_hex(8)
        plant_name = edition.plant.name
        with self._transaction() as connection:
            if parent and parent.edition is edition:
                query = "SELECT plant FROM revisions WHERE id = ?"
                (plant_id,) = connection.execute(query, (parent.id,)).fetchone()
            else:
                tables = as_json(outputs_of(edition.tables))
                query = "INSERT INTO plants VALUES (NULL, ?, ?)"
                plant_id = connection.execute(query, (plant_name, tables)).lastrowid
            connection.execute(
                "INSERT INTO revisions "
                "VALUES (:id, :parent, :saved, :label, :plant, :plan, :state)",
                {
                    "id": revision_id,
                    "parent": parent.id if parent else None,
                    "saved": datetime.now().isoformat(" ", "seconds"),
                    "label": label,
                    "plant": plant_id,
                    "plan": None if plan is None else encode_plan(plan),
                    "state": None if state is None else _encode_state(state),
                },
            )
            # Until now, an earlier release could still read a file that it had written.
            connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
        self._just_saved = {plant_id: edition}
        return revision_id

    def get(self, revision_id: str) -> SavedRevision | None:
        """Return the revision with this id, or None if there is none.

        Raises:
            InputError: If it is damaged. Other revisions are not affected.
        """
        try:
            return self._cached_revision(revision_id)
        except (ValueError, TypeError, LookupError, AttributeError) as error:
            raise InputError(
                f"This revision cannot be read from {self._path.name}, and may be damaged "
                f"({error}). Go back, or open the app's first page and choose other saved work."
            ) from None

    def recent(self, most: int = 15) -> list[RevisionSummary]:
        """Return the latest revisions, the newest first."""
        query = (
            "SELECT r.id, name, label, saved FROM revisions r JOIN plants p ON p.id = plant "
            "ORDER BY r.rowid DESC LIMIT ?"
        )
        with self._transaction() as connection:
            # One damaged label must not hide the whole list.
            connection.text_factory = lambda text: text.decode(errors="replace")
            return [RevisionSummary(*row) for row in connection.execute(query, (most,))]

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        """Yield a connection of its own, since each request comes on another thread."""
        try:
            connection = sqlite3.connect(self._path, timeout=_LOCK_WAIT_SECONDS)
            with closing(connection), connection:
                yield connection
        except sqlite3.Error as error:
            # SQLite quotes all of a text that it cannot decode.
            reason = textwrap.shorten(str(error), _LONGEST_REASON)
            raise InputError(
                f"{self._path}: cannot use it ({reason}). "
                "If this goes on, choose another --data folder."
            ) from None

    def _create_tables(self) -> None:
        with self._transaction() as connection:
            (version,) = connection.execute("PRAGMA user_version").fetchone()
            if version > FORMAT_VERSION:
                raise InputError(
                    f"{self._path}: it was written by a newer Shoptwin. Upgrade Shoptwin."
                )
            connection.executescript(
                f"{_SCHEMA} PRAGMA user_version = {version or FORMAT_VERSION};"
            )

    def _load_revision(self, revision_id: str) -> SavedRevision | None:
        query = "SELECT label, plant, plan, state FROM revisions WHERE id = ?"
        with self._transaction() as connection:
            row = connection.execute(query, (revision_id,)).fetchone()
        if row is None:
            return None
        label, plant_id, plan, state = row
        return SavedRevision(
            id=revision_id,
            label=label,
            edition=self._cached_edition(plant_id),
            plan=None if plan is None else decode_plan(plan),
            state=None if state is None else _decode_state(state),
        )

    def _load_edition(self, plant_id: int) -> Edition:
        if edition := self._just_saved.get(plant_id):
            return edition  # A large plant takes seconds to read again.
        query = "SELECT tables FROM plants WHERE id = ?"
        with self._transaction() as connection:
            (tables,) = connection.execute(query, (plant_id,)).fetchone()
        edition = Edition(tables_from_rows(json.loads(tables)))
        _ = edition.plant  # So that damage to a cell shows now, and not in some later callback.
        return edition


def _encode_state(state: ShopState) -> str:
    stored = {
        "now": state.now,
        "work": work_as_cells(state.work),
        "down_until": state.down_until,
        "cancelled": sorted(state.cancelled),
        "due": state.due,
        "stored": [[*key, stage] for key, stage in state.stored.items()],
    }
    return json.dumps(stored)


def _decode_state(text: str) -> ShopState:
    stored = json.loads(text)
    return ShopState(
        now=stored["now"],
        work=work_from_cells(stored["work"]),
        down_until=stored["down_until"],
        cancelled=frozenset(stored["cancelled"]),
        due=stored["due"],
        stored={(order, step): stage for order, step, stage in stored.get("stored", ())},
    )
