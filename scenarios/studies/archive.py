"""A study's finished plans and replications in a SQLite file, so that a killed run can resume."""

import hashlib
import io
import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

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
_ARRAYS = ("completion", "late", "machine_time")


class SqliteArchive:
    """Each entry is stored under a fingerprint of all that went into it.

    After a change to the inputs, the old entries stay but no longer match, so nothing is mixed.
    Arrays are stored in NumPy's own format, without pickles.
    """

    def __init__(self, connection: sqlite3.Connection, inputs: str) -> None:
        self._connection = connection
        self._inputs = inputs
        self.reused = 0

    def _fingerprint(self, key: str) -> str:
        return hashlib.sha256(f"{self._inputs}\n{key}".encode(errors="replace")).hexdigest()

    def note_run(self, seed: int, keys: list[str]) -> None:
        fingerprint = self._fingerprint("\n".join(keys))
        self._connection.execute(
            "REPLACE INTO runs VALUES (?, ?, ?)",
            (f"{self._inputs} {fingerprint}", str(seed), fingerprint),
        )

    def load_plan(self, key: str) -> Plan | None:
        row = self._connection.execute(
            "SELECT rows FROM plans WHERE fingerprint = ?", (self._fingerprint(key),)
        ).fetchone()
        return None if row is None else Plan(PlanRow(*each) for each in json.loads(row[0]))

    def save_plan(self, key: str, plan: Plan) -> None:
        self._connection.execute(
            "REPLACE INTO plans VALUES (?, ?)", (self._fingerprint(key), json.dumps(plan.rows))
        )

    def load_replications(self, key: str) -> Replications | None:
        query = "SELECT arrays FROM replications WHERE fingerprint = ?"
        row = self._connection.execute(query, (self._fingerprint(key),)).fetchone()
        if row is None:
            return None
        arrays = dict(np.load(io.BytesIO(row[0]), allow_pickle=False))
        completion, late, machine_time = map(arrays.pop, _ARRAYS)
        self.reused += len(completion)
        return Replications(arrays, completion, late, machine_time, [])

    def save_replications(self, key: str, batch: Replications) -> None:
        data = io.BytesIO()
        arrays = {name: getattr(batch, name) for name in _ARRAYS} | batch.measures
        np.savez(data, allow_pickle=False, **arrays)
        self._connection.execute(
            "REPLACE INTO replications VALUES (?, ?, ?)",
            (self._fingerprint(key), batch.size, data.getvalue()),
        )


@contextmanager
def open_archive(path: Path, inputs: str) -> Iterator[SqliteArchive]:
    """`inputs` holds all that the entries share: the release, the seed and the budgets."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # Without a transaction of ours, each entry is committed as it is written.
        with closing(sqlite3.connect(path, timeout=30, isolation_level=None)) as connection:
            version = connection.execute("PRAGMA user_version").fetchone()[0]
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
