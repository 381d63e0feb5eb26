"""Searchers that work side by side, and go on from the best plan of any."""

from collections.abc import Callable, Sequence
from functools import partial

from optimizer.compiled.solution import Solution
from optimizer.search.searcher import Score, Searcher
from optimizer.search.threads import Meeting, run_threads


class Team:
    """Meetings are at fixed points of the budget, so a run by iterations is repeatable."""

    def __init__(self, searchers: Sequence[Searcher]) -> None:
        self.searchers = searchers
        self._meeting = Meeting[tuple[Score, Solution]](len(searchers))

    @property
    def leader(self) -> Searcher:
        return min(self.searchers, key=lambda searcher: searcher.score)

    def meet(self, searcher: Searcher, score: Score, solution: Solution) -> Solution:
        """Wait for the others, and return the best of the solutions that all bring."""
        entries = self._meeting.exchange(self.searchers.index(searcher), (score, solution.copy()))
        best_score, best = min(entries, key=lambda entry: entry[0])
        return best if best_score < score else solution

    def run(self, strategy: Callable[[Searcher], None], watch: Callable[[], None]) -> bool:
        """Run the strategy on every searcher. Return whether Ctrl-C cut it short.

        The calling thread calls `watch` ten times a second meanwhile.
        """
        budget = self.searchers[0].pace.budget
        workers = [partial(strategy, searcher) for searcher in self.searchers]
        return run_threads(budget, workers, watch, lambda: self.leader.finished, self._meeting)
