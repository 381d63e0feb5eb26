"""How a plain flow line is searched: a long anneal, then short ones from each end in turn.

A change near the end of a plan disturbs little, and the start of the line is the end of its
mirror image.
"""

import numpy as np

from optimizer.compiled.records import Ints, Records, zeros
from optimizer.search.cooling import Ramp
from optimizer.search.flow_line.annealing import LineParams, anneal_line
from optimizer.search.flow_line.line import Line, mirror_ends, solution_from_ends
from optimizer.search.flow_line.queues import Queues, queues_for, queues_like
from optimizer.search.searcher import Searcher

_FIRST_SHARE = 0.7
"""The long anneal's share of this search's budget."""
_TURNS = 6
_OPERATIONS_PER_MOVE = 30
"""Decoding this many operations takes as long as one move of the general annealer."""


def search_line(
    searcher: Searcher, line: Line, priority: Ints, backwards: bool, until: float
) -> None:
    """Search the line, and offer the searcher the best plan of each turn.

    Args:
        searcher: The thread's searcher.
        line: Its problem, as a line.
        priority: The list of orders to start from.
        backwards: Whether to begin on the mirrored line.
        until: The share of the budget at which to stop.
    """
    began = searcher.pace.spent
    params_array = zeros(LineParams)
    params = params_array[0]
    params.random = np.uint64(searcher.random.integers(1 << 62))
    params.best = np.iinfo(np.int64).max
    params.mean_share = 0.5
    params.near_share = 0.5
    params.end_share = 0.4
    params.end_size = 3 * line.machines.mean()
    temperature = Ramp(0.1, 0.01).times(searcher.typical_time)
    searched = line.mirrored() if backwards else line
    queues = queues_for(searched, priority)
    for turn in range(_TURNS + 1):
        share = _FIRST_SHARE + (1 - _FIRST_SHARE) * turn / _TURNS
        turn_ends = began + (until - began) * share
        _anneal(searcher, searched, queues, params_array, temperature, turn_ends)
        turned = mirror_ends(searched, queues.best_ends)
        ends = turned if backwards else queues.best_ends
        searcher.offer(solution_from_ends(searcher.flat, line, ends))
        backwards = not backwards
        searched = searched.mirrored()
        queues = queues_like(searched, turned)
        # The new queues have no best plan yet, so an equal one must count as a gain.
        params.best += 1
        # From here on the middle of the plan is settled, and the gains are in its last orders.
        params.bias_share = 0.5
        params.end_share = 0.8
        temperature = Ramp(0.02, 0.005).times(searcher.typical_time)


def _anneal(
    searcher: Searcher,
    line: Line,
    queues: Queues,
    params_array: Records[LineParams],
    temperature: Ramp,
    until: float,
) -> None:
    params = params_array[0]
    price = searcher.flat.settings[0].makespan
    anneal_line(line, queues, params_array, 0)
    cost = line.times.size / _OPERATIONS_PER_MOVE
    for progress, moves in searcher.pace.slices(until, cost=cost):
        if searcher.finished or params.best * price <= searcher.bound:
            break
        params.temperature = temperature.at(progress)
        anneal_line(line, queues, params_array, moves)
