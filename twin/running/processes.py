"""Worker processes on this computer. Each run has its own, so stopping one harms no other."""

import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, as_completed
from contextlib import suppress
from importlib import import_module
from typing import Any, TypeVar

Value = TypeVar("Value")

_IDLE_SECONDS = 300
"""A worker that has had nothing to do for this long ends."""
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")

_spare_executors: dict[int, Any] = {}
"""Of the last run that finished, by its number of workers, since they take seconds to start."""
_spare_lock = threading.Lock()


def in_processes(
    calls: Iterable[Callable[[], Value]], workers: int, ordered: bool
) -> Iterator[Value]:
    """Yield the calls' results: in the calls' order if `ordered`, and else as they come."""
    from joblib import effective_n_jobs

    if effective_n_jobs(workers) == 1:  # As in a daemon process, which may have no children.
        yield from (call() for call in calls)
        return
    executor = _take_executor(workers)
    try:
        # No future is held once its result has been handed on.
        if ordered:
            waiting = deque(map(executor.submit, calls))
            while waiting:
                yield waiting.popleft().result()
        else:
            for future in as_completed(map(executor.submit, calls)):
                yield future.result()
    except BaseException:
        executor.shutdown(kill_workers=True)
        raise
    _keep_executor(executor, workers)


def _take_executor(workers: int) -> Any:
    """Return an executor that no other run has. Joblib's `Parallel` would share one among all."""
    from joblib.externals.loky import ProcessPoolExecutor

    with _spare_lock:
        spare = _spare_executors.pop(workers, None)
    if spare is not None:
        with suppress(BrokenExecutor):  # Its workers may have been killed while they were idle.
            spare.submit(os.getpid).result()
            return spare
    return ProcessPoolExecutor(
        workers,
        timeout=_IDLE_SECONDS,
        initializer=_end_with_parent,
        initargs=(os.getpid(),),
        # The workers already fill the cores.
        env={name: os.environ.get(name, "1") for name in _THREAD_VARIABLES},
    )


def _keep_executor(executor: Any, workers: int) -> None:
    with _spare_lock:
        surplus = list(_spare_executors.values())
        _spare_executors.clear()
        _spare_executors[workers] = executor
    for old in surplus:
        old.shutdown(kill_workers=True)


def _end_with_parent(parent: int) -> None:
    """Make this worker end if the program that started it is killed."""

    def watch() -> None:
        wait_for_end_of_parent(parent)
        os._exit(1)

    threading.Thread(target=watch, name="parent watch", daemon=True).start()


def wait_for_end_of_parent(parent: int) -> None:
    """Return once the process with this id, which started the present one, has ended."""
    if sys.platform == "win32":
        # There `getppid` goes on naming a parent that has ended, or else names Python's launcher.
        windows = import_module("_winapi")
        with suppress(OSError):  # It has ended already.
            handle = windows.OpenProcess(windows.SYNCHRONIZE, False, parent)
            windows.WaitForSingleObject(handle, windows.INFINITE)
        return
    while os.getppid() == parent:
        time.sleep(1)
