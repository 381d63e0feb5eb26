"""Searchers on threads of their own, which meet now and then to compare their plans."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

from optimizer.compiled.solution import Solution
from optimizer.search.searcher import Score, Searcher

_WATCH_SECONDS = 0.1


class Team:
    """Meetings are at fixed points of the budget, so a run by iterations is repeatable."""

    def __init__(self, searchers: Sequence[Searcher]) -> None:
        self.searchers = searchers
        self._halt = searchers[0].pace.budget.halt
        self._barrier = threading.Barrier(len(searchers))
        self._entries = [(searcher.score, searcher.best) for searcher in searchers]

    @property
    def leader(self) -> Searcher:
        return min(self.searchers, key=lambda searcher: searcher.score)

    def meet(self, searcher: Searcher, score: Score, solution: Solution) -> Solution:
        """Wait for the others, and return the best of the solutions that all bring."""
        self._entries[self.searchers.index(searcher)] = score, solution.copy()
        self._barrier.wait()
        best_score, best = min(self._entries, key=lambda entry: entry[0])
        # No thread may bring its next entry before all have read these.
        self._barrier.wait()
        return best if best_score < score else solution

    def run(self, strategy: Callable[[Searcher], None], watch: Callable[[], None]) -> bool:
        """Run the strategy on every searcher. Return whether Ctrl-C cut it short.

        The calling thread calls `watch` ten times a second meanwhile.
        """
        repeatable = self.searchers[0].pace.budget.repeatable
        with ThreadPoolExecutor(len(self.searchers)) as pool:
            futures = [
                pool.submit(self._guarded, strategy, searcher) for searcher in self.searchers
            ]
            try:
                watch()
                while wait(futures, _WATCH_SECONDS, FIRST_EXCEPTION).not_done:
                    if (not repeatable and self.leader.finished) or self._barrier.broken:
                        break
                    watch()
            except KeyboardInterrupt:
                return True
            finally:
                if not all(future.done() for future in futures):
                    self._halt.set()
                    self._barrier.abort()
        for future in futures:
            future.result()
        return False

    def _guarded(self, strategy: Callable[[Searcher], None], searcher: Searcher) -> None:
        try:
            strategy(searcher)
        except threading.BrokenBarrierError:
            pass  # The search was halted, or another thread failed and reports why.
        except BaseException:
            self._barrier.abort()
            raise
