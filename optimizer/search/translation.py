"""Between plans, which have names and times, and the search's solutions, which have indices."""

import numpy as np

from optimizer.compiled.solution import Solution
from optimizer.model.problem import Problem
from optimizer.plan import Plan, PlanRow
from optimizer.search.operations.annealing import time_schedule
from optimizer.search.searcher import Searcher


def timed(
    searcher: Searcher, solution: Solution, idle_time: bool = True
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each operation's setup start, start and end, in ticks."""
    searcher.offer(solution)
    state, count = searcher.state, len(solution.options)
    holds, setup_starts = np.zeros(count, np.int64), np.zeros(count, np.int64)
    if searcher.waits and idle_time:
        holds[:] = state.late["start"][:count]
    time_schedule(searcher.flat, state, holds, setup_starts)
    times = state.early[:count]
    return setup_starts, times["start"].copy(), times["end"].copy()


def to_plan(
    problem: Problem, searcher: Searcher, solution: Solution, idle_time: bool = True
) -> Plan:
    times = np.column_stack(timed(searcher, solution, idle_time)).tolist()
    machines = searcher.flat.options["machine"][solution.options].tolist()
    return Plan(
        PlanRow(
            problem.operations[number].order,
            problem.operations[number].step,
            problem.machines[machines[number]].name,
            *map(problem.clock.time, times[number]),
        )
        for number in solution.sequence.tolist()
    )
