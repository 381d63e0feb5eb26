"""A plan without names or times, which is what searches work on and the replay runs."""

from typing import NamedTuple

import numpy as np

from optimizer.compiled.flat_problem import FlatProblem
from optimizer.compiled.records import Ints
from optimizer.model.problem import Problem
from optimizer.plan import Plan


class Solution(NamedTuple):
    """All that defines a plan. The times follow from it by the timing rule.

    Attributes:
        sequence: All operations, each after its feeders. Each machine runs its own in this order.
        options: Each operation's option, as a place in `FlatProblem.options`.
        targets: Where waiting pays, each order is held back so as to end at this tick.
    """

    sequence: Ints
    options: Ints
    targets: Ints

    def copy(self) -> "Solution":
        return Solution(self.sequence.copy(), self.options.copy(), self.targets.copy())


def blank_solution(flat: FlatProblem) -> Solution:
    """Return room for a solution."""
    return Solution(
        sequence=np.zeros(len(flat.operations), np.int64),
        options=np.zeros(len(flat.operations), np.int64),
        targets=np.zeros(len(flat.orders), np.int64),
    )


def to_solution(problem: Problem, flat: FlatProblem, plan: Plan) -> Solution:
    """Keep as much of a plan as the problem allows.

    The plan may be out of date. Rows that do not fit are ignored, and operations without a row
    go last, on the machine where they should end soonest.
    """
    solution = blank_solution(flat)
    solution.options[:] = flat.operations["first_option"]
    first_options = flat.operations["first_option"].tolist()
    end_options = flat.operations["end_option"].tolist()
    order_of = flat.operations["order"].tolist()
    machine_of = flat.options["machine"].tolist()
    planned: dict[int, None] = {}
    for row in plan:
        number = problem.find_operation(*row.key)
        if number is None:
            continue
        planned[number] = None
        machine = problem.find_machine(row.machine)
        end = problem.clock.ticks_up(row.end)
        if machine is not None:
            end += problem.final_lag(number, machine)
        order = order_of[number]
        solution.targets[order] = max(solution.targets[order], end)
        if machine in machine_of[first_options[number] : end_options[number]]:
            solution.options[number] = machine_of.index(machine, first_options[number])
    sequence = problem.in_sequence(planned)
    solution.sequence[:] = sequence
    if unplanned := [number for number in sequence if number not in planned]:
        _assign_unplanned(problem, flat, plan, solution, unplanned)
    return solution


def _assign_unplanned(
    problem: Problem, flat: FlatProblem, plan: Plan, solution: Solution, unplanned: list[int]
) -> None:
    """Choose machines by a rough estimate of the ends, without setups, lags or calendars."""
    free = flat.machines["available_from"].astype(float)
    for row in plan:
        machine = problem.find_machine(row.machine)
        if machine is not None and not problem.machines[machine].unlimited:
            free[machine] = max(free[machine], problem.clock.ticks(row.end))
    ends: dict[int, float] = {}
    for number in unplanned:
        operation = flat.operations[number]
        options = flat.options[operation.first_option : operation.end_option]
        feeder_ends = (ends.get(feeder, 0) for feeder in problem.predecessors[number])
        arrival = max([operation.release, *feeder_ends])
        candidates = np.maximum(free[options["machine"]], arrival) + options["time"]
        chosen = int(candidates.argmin())
        solution.options[number] = operation.first_option + chosen
        ends[number] = candidates[chosen]
        if not options[chosen].unlimited:
            free[options[chosen].machine] = candidates[chosen]
