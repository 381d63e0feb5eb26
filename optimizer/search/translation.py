"""Between plans, which have names and times, and the search's solutions, which have indices."""

import numpy as np

from optimizer.compiled.flat_problem import FlatProblem
from optimizer.model.problem import Problem
from optimizer.plan import Plan, PlanRow
from optimizer.search.operations.annealing import time_schedule
from optimizer.search.operations.state import Solution, blank_solution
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


def to_solution(problem: Problem, flat: FlatProblem, plan: Plan) -> Solution:
    """Keep as much of a plan as the problem allows.

    The plan may be out of date. Rows that do not fit are ignored, and operations without a row
    go last, on the machine where they should end soonest.
    """
    solution = blank_solution(flat)
    solution.options[:] = flat.operations["first_option"]
    firsts, ends = (flat.operations[name].tolist() for name in ("first_option", "end_option"))
    owners, machine_of = flat.operations["order"].tolist(), flat.options["machine"].tolist()
    planned: dict[int, None] = {}
    for row in plan:
        number = problem.find_operation(row.order, row.step)
        machine = problem.find_machine(row.machine)
        if number is not None:
            planned[number] = None
            end = problem.clock.ticks_up(row.end)
            solution.targets[owners[number]] = max(solution.targets[owners[number]], end)
            if machine in machine_of[firsts[number] : ends[number]]:
                solution.options[number] = machine_of.index(machine, firsts[number])
    solution.sequence[:] = sequence = problem.in_sequence(planned)
    if len(planned) < len(sequence):
        _assign_unplanned(problem, flat, plan, solution, [n for n in sequence if n not in planned])
    return solution


def _assign_unplanned(
    problem: Problem, flat: FlatProblem, plan: Plan, solution: Solution, unplanned: list[int]
) -> None:
    free = flat.machines["available_from"].astype(float)
    for row in plan:
        if (machine := problem.find_machine(row.machine)) is not None:
            free[machine] = max(free[machine], problem.clock.ticks(row.end))
    ends: dict[int, float] = {}
    for number in unplanned:
        operation = flat.operations[number]
        options = flat.options[operation["first_option"] : operation["end_option"]]
        feeders = (ends.get(each, 0) for each in problem.predecessors[number])
        arrival = max([operation["release"], *feeders])
        candidates = np.maximum(free[options["machine"]], arrival) + options["time"]
        chosen = int(candidates.argmin())
        solution.options[number] = operation["first_option"] + chosen
        ends[number] = free[options["machine"][chosen]] = candidates[chosen]
