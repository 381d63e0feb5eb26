"""A study's finished plans and replications in a SQLite file, so that a killed run can resume."""

import hashlib
import io
import sqlite3
import warnings
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from optimizer.errors import InputError
from optimizer.plan import Plan
from scenarios.stored_rows import decode_plan, encode_plan
from twin.analysis.tally import Replications

Value = TypeVar("Value")

FORMAT_VERSION = 2
"""Version 2 added each row's crew and lot, and more measures and states of machines."""
_SCHEMA = (
    "runs (inputs TEXT PRIMARY KEY, seed TEXT NOT NULL, fingerprint TEXT NOT NULL)",
    "plans (fingerprint TEXT PRIMARY KEY, rows TEXT NOT NULL)",
    "replications (fingerprint TEXT PRIMARY KEY, count INTEGER NOT NULL, arrays BLOB NOT NULL)",
    # A file may lack the digest of any entry, since the format does not require one.
    "digests (fingerprint TEXT PRIMARY KEY, sha256 TEXT NOT NULL)",
)
_LOCK_WAIT_SECONDS = 2
"""SQLite waits this long at a time, deaf to Ctrl-C. Then it is asked again."""


class SqliteArchive:
    """Each entry is stored under a fingerprint of all that went into it.

    After a change to the inputs, the old entries stay but no longer match, so nothing is mixed.
    Arrays are stored in NumPy's own format, without pickles. A damaged entry counts as missing.

    Attributes:
        reused: How many replications have been loaded.
    """

    def __init__(self, connection: sqlite3.Connection, inputs: str) -> None:
        self._connection = connection
        self._inputs = inputs
        self._has_lost_a_plan = False
        self.reused = 0

    def _fingerprint(self, key: str) -> str:
        return hashlib.sha256(f"{self._inputs}\n{key}".encode(errors="replace")).hexdigest()

    def note_run(self, seed: int, keys: list[str]) -> None:
        """Record the seed of a run, and the keys of its variants."""
        fingerprint = self._fingerprint("\n".join(keys))
        _execute(
            self._connection,
            "REPLACE INTO runs VALUES (?, ?, ?)",
            (f"{self._inputs} {fingerprint}", str(seed), fingerprint),
        )

    def has_run(self, keys: list[str]) -> bool:
        """Return whether a run of the variants with these keys was ever begun."""
        query = "SELECT 1 FROM runs WHERE fingerprint = ?"
        return bool(_execute(self._connection, query, (self._fingerprint("\n".join(keys)),)))

    def has_plan(self, key: str) -> bool:
        """Return whether a plan is stored under this key, and is not damaged."""
        found = self._fetch("plans", "rows", key)
        return found is not None and _decoded(decode_plan, *found) is not None

    def _fetch(self, table: str, column: str, key: str) -> tuple[bytes, bytes | None] | None:
        """Return an entry and any digest of it. Both are bytes, as damaged text may be no UTF-8."""
        query = (
            f"SELECT CAST({column} AS BLOB), CAST(sha256 AS BLOB) "
            f"FROM {table} LEFT JOIN digests USING (fingerprint) WHERE fingerprint = ?"
        )
        found = _execute(self._connection, query, (self._fingerprint(key),))
        return found[0] if found else None

    def _store(self, statement: str, key: str, values: tuple[Any, ...], content: bytes) -> None:
        """Store an entry's values, and the digest of its content."""
        fingerprint = self._fingerprint(key)
        with _transaction(self._connection):
            self._connection.execute(statement, (fingerprint, *values))
            self._connection.execute(
                "REPLACE INTO digests VALUES (?, ?)", (fingerprint, _digest(content))
            )
            # Until now, an earlier release could still read a file that it had written.
            self._connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")

    def load_plan(self, key: str) -> Plan | None:
        found = self._fetch("plans", "rows", key)
        if found is None:
            return None
        plan = _decoded(decode_plan, *found)
        if plan is None:
            self._has_lost_a_plan = True
        return plan

    def save_plan(self, key: str, plan: Plan) -> None:
        text = encode_plan(plan)
        self._store("REPLACE INTO plans VALUES (?, ?)", key, (text,), text.encode())

    def load_replications(self, key: str) -> Replications | None:
        if self._has_lost_a_plan:
            return None  # They may be runs of the lost plan, which the new one need not equal.
        found = self._fetch("replications", "arrays", key)
        replications = None if found is None else _decoded(_decode_replications, *found)
        if replications is not None:
            self.reused += replications.size
        return replications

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
        arrays = data.getvalue()
        statement = "REPLACE INTO replications VALUES (?, ?, ?)"
        self._store(statement, key, (replications.size, arrays), arrays)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _decoded(
    decode: Callable[[bytes], Value], content: bytes, digest: bytes | None
) -> Value | None:
    """Return what an entry holds, or warn and return None if it is damaged."""
    with suppress(Exception):  # Damaged bytes make the decoders raise errors of many kinds.
        if digest is None or digest == _digest(content).encode():
            return decode(content)
    warnings.warn("some of the study's stored work was damaged, so it is done again.", stacklevel=2)
    return None


def _decode_replications(content: bytes) -> Replications:
    arrays = dict(np.load(io.BytesIO(content), allow_pickle=False))
    completion = arrays.pop("completion")
    late = arrays.pop("late")
    machine_time = arrays.pop("machine_time")
    # The other arrays are the measures. Traces are not stored.
    return Replications(arrays, completion, late, machine_time, [])


def _execute(
    connection: sqlite3.Connection, statement: str, values: tuple[Any, ...] = ()
) -> list[Any]:
    """Return a statement's rows, after waiting for as long as another program holds the file."""
    while True:
        try:
            return connection.execute(statement, values).fetchall()
        except sqlite3.OperationalError as error:
            if not error.sqlite_errorname.startswith("SQLITE_BUSY"):
                raise
        warnings.warn("waiting for another program that is using the study's file.", stacklevel=1)


@contextmanager
def _transaction(connection: sqlite3.Connection) -> Iterator[None]:
    """Take the whole lock at once. SQLite does not wait for one that is needed midway."""
    _execute(connection, "BEGIN EXCLUSIVE")
    with connection:
        yield


@contextmanager
def open_archive(path: Path, inputs: str) -> Iterator[SqliteArchive]:
    """Open or make the file, or raise InputError.

    `inputs` holds all that the entries share: the release, the seed and the budgets.
    """
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # Each entry is committed as it is written.
        connection = sqlite3.connect(path, timeout=_LOCK_WAIT_SECONDS, isolation_level=None)
        with closing(connection):
            with _transaction(connection):
                _prepare(connection, path)
            yield SqliteArchive(connection, inputs)
    except sqlite3.Error as error:
        raise InputError(
            f"{path}: cannot use it ({error}). Move it away, or choose another output folder."
        ) from None


def _prepare(connection: sqlite3.Connection, path: Path) -> None:
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path}: its format version is {version}, "
            f"and this Shoptwin reads up to {FORMAT_VERSION}. Upgrade Shoptwin."
        )
    for table in _SCHEMA:
        connection.execute(f"CREATE TABLE IF NOT EXISTS {table}")
    connection.execute(f"PRAGMA user_version = {version or FORMAT_VERSION}")
