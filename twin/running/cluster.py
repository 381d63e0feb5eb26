"""Runs calls on a Dask cluster, whose workers must all have this very Shoptwin."""

import hashlib
import logging
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from optimizer.errors import InputError

Value = TypeVar("Value")

_CONNECT_SECONDS = 10
_FIRST_WORKER_SECONDS = 120
_REPLACEMENT_SECONDS = 30
"""How long a cluster that has lost its last worker is given to start another."""
_POLL_SECONDS = 1.0
_PACKAGES_ON_WORKERS = ("optimizer", "twin")
_SAME_CODE = "Install the same Shoptwin everywhere, and restart the workers."


@cache
def code_digest() -> str:
    """Return a digest of the code that plans and simulates, whatever its line endings."""
    root = Path(__file__).parents[2]
    files = (path for name in _PACKAGES_ON_WORKERS for path in (root / name).rglob("*.py"))
    digest = hashlib.sha256()
    for path in sorted(files, key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def _run_on_worker(digest: str, key: str, call: Callable[[], Value]) -> tuple[str, Value]:
    """Each call checks the code again, since a worker may join at any time."""
    if code_digest() != digest:
        raise InputError(f"cluster: a worker has other Shoptwin code. {_SAME_CODE}")
    return key, call()


class ClusterPool:
    """Dask runs a lost worker's calls again elsewhere, and keyed randomness makes that harmless."""

    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address

    def run(
        self, calls: Mapping[str, Callable[[], Value]], worth_processes: bool
    ) -> Iterator[tuple[str, Value]]:
        """Yield each call's key and result, in any order."""
        self._require_same_code()
        finished: SimpleQueue[Any] = SimpleQueue()
        with self._reporting_loss():
            # Only Dask holds the futures, so workers can drop each result once it is read.
            for key, call in calls.items():
                future = self._client.submit(_run_on_worker, code_digest(), key, call, pure=False)
                future.add_done_callback(finished.put)
        for _ in calls:
            with self._reporting_loss():
                result = self._next_result(finished)
            yield result

    def _next_result(self, finished: SimpleQueue[Any]) -> Any:
        last_seen_worker = time.monotonic()
        while True:
            try:
                future = finished.get(timeout=_POLL_SECONDS)
            except Empty:
                future = None
            if future is not None:
                if future.status == "error":
                    self._require_same_code()  # Other code may not even unpack the call.
                with suppress(TimeoutError):
                    return future.result(timeout=_CONNECT_SECONDS)
                finished.put(future)  # Its worker died with the result, so it runs again.
            if self._client.nthreads():
                last_seen_worker = time.monotonic()
            elif time.monotonic() - last_seen_worker > _REPLACEMENT_SECONDS:
                raise InputError(f"cluster: '{self._address}' has lost all its workers.")

    def _require_same_code(self) -> None:
        with self._reporting_loss():
            answers = self._client.run(code_digest, on_error="return")
        # A worker that cannot be reached has just died, which says nothing about its code.
        strangers = [
            worker
            for worker, answer in answers.items()
            if answer != code_digest() and not isinstance(answer, OSError)
        ]
        if strangers:
            raise InputError(
                f"cluster: these workers have other Shoptwin code, or none: "
                f"{', '.join(sorted(strangers))}. {_SAME_CODE}"
            )

    @contextmanager
    def _reporting_loss(self) -> Iterator[None]:
        from distributed import KilledWorker

        try:
            yield
        except InputError:
            raise
        except Exception as error:
            # A client without its scheduler raises errors of many kinds.
            is_loss = isinstance(error, OSError | CancelledError | KilledWorker)
            if is_loss or self._client.status != "running":
                raise InputError(f"cluster: '{self._address}' was lost ({error}).") from None
            raise


@contextmanager
def open_cluster(address: str) -> Iterator[ClusterPool]:
    """Connect to the scheduler at this address, and wait for a worker.

    Raises:
        InputError: If Dask is not installed, or the cluster does not answer or has no workers.
    """
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'cluster: this needs Dask. Install the extra, with pip install ".[cluster]".'
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cluster: no Dask scheduler answers at '{address}' ({error}).") from None
    with _without_dask_log(), client:
        try:
            client.wait_for_workers(1, _FIRST_WORKER_SECONDS)
        except (OSError, CancelledError) as error:
            raise InputError(
                f"cluster: '{address}' has no workers, or was lost ({error})."
            ) from None
        yield ClusterPool(client, address)


@contextmanager
def _without_dask_log() -> Iterator[None]:
    """Dask logs tracebacks when it loses the scheduler, which we report in one line."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
