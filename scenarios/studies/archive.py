"""A study's finished plans and replications in a SQLite file, so that a killed run can resume."""

import hashlib
import io
import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from optimizer.errors import InputError
from optimizer.plan import Plan, PlanRow
from twin.analysis.tally import Replications

FORMAT_VERSION = 1
_SCHEMA = """
CREATE TABLE IF NOT EXISTS runs (
    inputs TEXT PRIMARY KEY, seed TEXT NOT NULL, fingerprint TEXT NOT NULL
);
CREATE TABLE IF NOT EXISTS plans (fingerprint TEXT PRIMARY KEY, rows TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS replications (
    fingerprint TEXT PRIMARY KEY, count INTEGER NOT NULL, arrays BLOB NOT NULL
);
"""
_PLAN_FIELDS = ("order", "step", "machine", "setup_start", "start", "end")
"""A stored row is a list of these, whatever fields a `PlanRow` has and in whatever order."""
_LOCK_WAIT_SECONDS = 30


class SqliteArchive:
    """Each entry is stored under a fingerprint of all that went into it.

    After a change to the inputs, the old entries stay but no longer match, so nothing is mixed.
    Arrays are stored in NumPy's own format, without pickles.

    Attributes:
        reused: How many replications have been loaded.
    """

    def __init__(self, connection: sqlite3.Connection, inputs: str) -> None:
        self._connection = connection
        self._inputs = inputs
        self.reused = 0

    def _fingerprint(self, key: str) -> str:
        return hashlib.sha256(f"{self._inputs}\n{key}".encode(errors="replace")).hexdigest()

    def note_run(self, seed: int, keys: list[str]) -> None:
        """Record the seed and the variants of a run, for anyone who looks into the file."""
        fingerprint = self._fingerprint("\n".join(keys))
        self._connection.execute(
            "REPLACE INTO runs VALUES (?, ?, ?)",
            (f"{self._inputs} {fingerprint}", str(seed), fingerprint),
        )

    def _fetch(self, query: str, key: str) -> Any:
        """Return the one value that a query finds for this key, or None."""
        found = self._connection.execute(query, (self._fingerprint(key),)).fetchone()
        return None if found is None else found[0]

    def load_plan(self, key: str) -> Plan | None:
        text = self._fetch("SELECT rows FROM plans WHERE fingerprint = ?", key)
        if text is None:
            return None
        rows = (dict(zip(_PLAN_FIELDS, values, strict=True)) for values in json.loads(text))
        return Plan(PlanRow(**fields) for fields in rows)

    def save_plan(self, key: str, plan: Plan) -> None:
        rows = [[getattr(row, name) for name in _PLAN_FIELDS] for row in plan]
        self._connection.execute(
            "REPLACE INTO plans VALUES (?, ?)", (self._fingerprint(key), json.dumps(rows))
        )

    def load_replications(self, key: str) -> Replications | None:
        data = self._fetch("SELECT arrays FROM replications WHERE fingerprint = ?", key)
        if data is None:
            return None
        arrays = dict(np.load(io.BytesIO(data), allow_pickle=False))
        completion = arrays.pop("completion")
        late = arrays.pop("late")
        machine_time = arrays.pop("machine_time")
        self.reused += len(completion)
        # The other arrays are the measures. Traces are not stored.
        return Replications(arrays, completion, late, machine_time, [])

    def save_replications(self, key: str, replications: Replications) -> None:
        data = io.BytesIO()
        np.savez(
            data,
            allow_pickle=False,
            completion=replications.completion,
            late=replications.late,
            machine_time=replications.machine_time,
            **replications.measures,
        )
        self._connection.execute(
            "REPLACE INTO replications VALUES (?, ?, ?)",
            (self._fingerprint(key), replications.size, data.getvalue()),
        )


@contextmanager
def open_archive(path: Path, inputs: str) -> Iterator[SqliteArchive]:
    """Open or make the file, or raise InputError.

    `inputs` holds all that the entries share: the release, the seed and the budgets.
    """
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # Without a transaction of ours, each entry is committed as it is written.
        connection = sqlite3.connect(path, timeout=_LOCK_WAIT_SECONDS, isolation_level=None)
        with closing(connection):
            (version,) = connection.execute("PRAGMA user_version").fetchone()
            if version > FORMAT_VERSION:
                raise InputError(
                    f"{path}: its format version is {version}, "
                    f"and this Shoptwin reads up to {FORMAT_VERSION}. Upgrade Shoptwin."
                )
            connection.executescript(
                f"BEGIN; {_SCHEMA} PRAGMA user_version = {FORMAT_VERSION}; COMMIT;"
            )
            yield SqliteArchive(connection, inputs)
    except sqlite3.Error as error:
        raise InputError(
            f"{path}: cannot use it ({error}). Move it away, or choose another output folder."
        ) from None
