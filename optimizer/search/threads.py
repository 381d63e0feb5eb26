"""Searches on threads of their own, which meet now and then to compare their plans."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import Generic, TypeVar

from optimizer.budget import Budget

Entry = TypeVar("Entry")

_WATCH_SECONDS = 0.1


class Meeting(Generic[Entry]):
    """Where threads swap what they have found.

    All must come equally often. If they come at fixed points of the budget, a run by iterations is
    repeatable.
    """

    def __init__(self, threads: int) -> None:
        self.barrier = threading.Barrier(threads)
        self._entries: dict[int, Entry] = {}

    def exchange(self, thread: int, entry: Entry) -> list[Entry]:
        """Wait for the others, and return all entries by thread. None may be changed afterwards."""
        self._entries[thread] = entry
        self.barrier.wait()
        entries = [self._entries[number] for number in range(self.barrier.parties)]
        # No thread may bring its next entry before all have read these.
        self.barrier.wait()
        return entries


def run_threads(
    budget: Budget,
    workers: Sequence[Callable[[], None]],
    watch: Callable[[], None],
    finished: Callable[[], bool],
    meeting: Meeting[Entry] | None = None,
) -> bool:
    """Run each worker on a thread, and return whether Ctrl-C cut them short.

    Args:
        budget: The workers' budget, which is halted to end them early.
        workers: What each thread does.
        watch: Called ten times a second meanwhile, on the calling thread.
        finished: Whether any has met the lower bound. Under a time limit, that ends them all.
        meeting: Where they meet, if they do. It is broken up when they are ended early.
    """
    barrier = meeting.barrier if meeting else threading.Barrier(1)
    with ThreadPoolExecutor(len(workers)) as pool:
        futures = [pool.submit(_guarded, worker, barrier) for worker in workers]
        try:
            watch()
            while wait(futures, _WATCH_SECONDS, FIRST_EXCEPTION).not_done:
                if (not budget.repeatable and finished()) or barrier.broken:
                    break
                watch()
        except KeyboardInterrupt:
            return True
        finally:
            if not all(future.done() for future in futures):
                budget.halt.set()
                barrier.abort()
    for future in futures:
        future.result()
    return False


def _guarded(worker: Callable[[], None], barrier: threading.Barrier) -> None:
    try:
        worker()
    except threading.BrokenBarrierError:
        pass  # The search was halted, or another thread failed and reports why.
    except BaseException:
        barrier.abort()
        raise
