"""Where calls run: in this process, on local cores, or on a Dask cluster."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import Protocol, TypeVar

from twin.running.cluster import open_cluster
from twin.running.processes import in_processes

__all__ = ["WORTH_PROCESSES_SECONDS", "Pool", "in_processes", "open_pool"]

Value = TypeVar("Value")

WORTH_PROCESSES_SECONDS = 4.0
"""Work that takes less than this does not repay starting worker processes."""


class Pool(Protocol):
    """Runs calls that do not depend on each other."""

    def run(
        self, calls: Mapping[str, Callable[[], Value]], worth_processes: bool
    ) -> Iterator[tuple[str, Value]]:
        """Yield each call's key and result, in any order."""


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


def open_pool(cluster: str | None, workers: int) -> AbstractContextManager[Pool]:
    """Give the Dask cluster whose scheduler has this address, or for None so many local workers.

    Raises:
        InputError: If Dask is not installed, or the cluster does not answer or has no workers.
    """
    return nullcontext(_LocalPool(workers)) if cluster is None else open_cluster(cluster)
