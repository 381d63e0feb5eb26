"""Where calls run: in this process, on local cores, or on a Dask cluster."""

import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from typing import Any, Protocol, TypeVar

from optimizer.errors import InputError

Value = TypeVar("Value")

WORTH_PROCESSES_SECONDS = 4.0
"""Work that takes less than this does not repay starting worker processes."""

_CONNECT_SECONDS = 10
_WORKER_WAIT_SECONDS = 120
_WATCH_THREAD = "parent watch"


class Pool(Protocol):
    """Runs calls that do not depend on each other."""

    def run(
        self, calls: Mapping[str, Callable[[], Value]], worth_processes: bool
    ) -> Iterator[tuple[str, Value]]:
        """Yield each call's key and result, in any order."""


def in_processes(
    calls: Iterable[Callable[[], Value]], workers: int, ordered: bool
) -> Iterator[Value]:
    """Yield the calls' results: in the calls' order if `ordered`, and else as they come."""
    from joblib import Parallel, delayed

    how = "generator" if ordered else "generator_unordered"
    served = (delayed(_serve)(os.getpid(), call) for call in calls)
    yield from Parallel(workers, return_as=how, batch_size=1, max_nbytes=None)(served)


def _serve(parent: int, call: Callable[[], Value]) -> Value:
    """Run a call in a worker, which is to end if the program that started it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    is_watched = any(thread.name == _WATCH_THREAD for thread in threading.enumerate())
    if os.getppid() == parent and not is_watched:
        threading.Thread(target=watch, name=_WATCH_THREAD, daemon=True).start()
    return call()


def _keyed(key: str, call: Callable[[], Value]) -> tuple[str, Value]:
    return key, call()


class _LocalPool:
    """Runs calls in this process, or in worker processes where that is worth it."""

    def __init__(self, workers: int) -> None:
        self._workers = workers

    def run(
        self, calls: Mapping[str, Callable[[], Value]], worth_processes: bool
    ) -> Iterator[tuple[str, Value]]:
        if self._workers > 1 and worth_processes and len(calls) > 1:
            keyed = (partial(_keyed, key, call) for key, call in calls.items())
            return in_processes(keyed, self._workers, ordered=False)
        return (_keyed(key, call) for key, call in calls.items())


class _ClusterPool:
    """Dask runs a lost worker's calls again elsewhere, and keyed randomness makes that harmless."""

    def __init__(self, client: Any) -> None:
        self._client = client

    def run(
        self, calls: Mapping[str, Callable[[], Value]], worth_processes: bool
    ) -> Iterator[tuple[str, Value]]:
        from distributed import as_completed

        # Only the iterator holds the futures, so workers can drop each result once it is read.
        pending = as_completed(
            [self._client.submit(_keyed, key, call, pure=False) for key, call in calls.items()],
            loop=self._client.loop,
        )
        for future in pending:
            yield future.result()


@contextmanager
def open_pool(cluster: str | None, workers: int) -> Iterator[Pool]:
    """Give the Dask cluster whose scheduler has this address, or for None so many local workers.

    Raises:
        InputError: If Dask is not installed, or the cluster does not answer or has no workers.
    """
    if cluster is None:
        yield _LocalPool(workers)
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'cluster: this needs Dask. Install the extra, with pip install ".[cluster]".'
        ) from None
    try:
        client = Client(cluster, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cluster: no Dask scheduler answers at '{cluster}' ({error}).") from None
    with client:
        try:
            client.wait_for_workers(1, _WORKER_WAIT_SECONDS)
            yield _ClusterPool(client)
        except (TimeoutError, CancelledError) as error:
            raise InputError(
                f"cluster: '{cluster}' has no workers, or was lost ({error})."
            ) from None
