"""Iterated local search on task lists: the second phase of SRS, by Urlings (2010)."""

from optimizer.baselines.common.evaluation import evaluate_list
from optimizer.baselines.common.insertion import accepts
from optimizer.baselines.common.population import CHILD, Population, copy_individual
from optimizer.baselines.common.task_lists import (
    binding_predecessor,
    last_to_end,
    load_task_lists,
    machine_slot,
    move_operation,
)
from optimizer.baselines.common.workspace import Workspace, has_budget
from optimizer.baselines.urlings.task_list_operators import move_at_random
from optimizer.compiled.flat_problem import NONE
from optimizer.compiled.jit import inline, kernel, routine
from optimizer.compiled.lookups import options_of
from optimizer.compiled.records import Ints
from optimizer.search.operations.state import relocate, undo_edits
from optimizer.search.operations.topological_order import (
    repair_topological_order,
    restore_sequence,
)


@kernel
def search_task_lists(
    workspace: Workspace, population: Population, moves: int, temperature: float
) -> None:
    """Perturb row 0 by so many random `moves`, descend, and perhaps accept the result.

    The `temperature` is a share of the present cost. The first descent starts from the row itself.
    """
    costs = population.costs
    perturbations = 0
    while has_budget(workspace):
        copy_individual(population, 0, CHILD)
        load_task_lists(workspace, population, CHILD)
        for _ in range(perturbations):
            move_at_random(workspace, population, CHILD, to_another_machine=True)
        _descend(workspace, population, CHILD)
        if accepts(workspace, costs[CHILD], costs[0], temperature * costs[0]):
            copy_individual(population, CHILD, 0)
        perturbations = moves


@routine
def _descend(workspace: Workspace, population: Population, row: int) -> None:
    """Walk back along the critical path, and start again from its end after each gain."""
    path = workspace.queue
    gained = True
    while gained and has_budget(workspace):
        sequence = population.sequences[row]
        population.costs[row] = evaluate_list(workspace, sequence, population.options[row])
        length = _list_critical_path(workspace, path)
        gained = False
        for number in path[:length]:
            if _move_to_best_place(workspace, population, row, number):
                gained = True
                break


@inline
def _list_critical_path(workspace: Workspace, path: Ints) -> int:
    """List the latest decoding's critical path from its end to its first fork, and count it."""
    length = 0
    number = last_to_end(workspace, stops_at_forks=True)
    # Once time is up, the times may be those of another plan.
    while number != NONE and has_budget(workspace):
        path[length] = number
        length += 1
        number = binding_predecessor(workspace, number, stops_at_forks=True)
    return length


@routine
def _move_to_best_place(
    workspace: Workspace, population: Population, row: int, number: int
) -> bool:
    """Try an operation at every place on every machine. Return whether the best was a gain."""
    flat = workspace.flat
    task_lists = workspace.task_lists
    options = population.options[row]
    present_option = options[number]
    lowest = population.costs[row]
    best_option = NONE
    best_previous = NONE
    for option in options_of(flat, number):
        front = machine_slot(workspace, option)
        previous = front
        while True:
            if previous not in (number, task_lists.slots[number].previous):
                relocate(flat, task_lists, number, option, previous)
                options[number] = option
                if repair_topological_order(flat, task_lists):
                    cost = evaluate_list(workspace, task_lists.sequence, options)
                    if cost < lowest:
                        lowest = cost
                        best_option = option
                        best_previous = previous
                restore_sequence(task_lists)
                undo_edits(flat, task_lists)
            previous = task_lists.slots[previous].next
            if previous == front:
                break
    options[number] = present_option
    if best_option == NONE:
        return False
    move_operation(workspace, population, row, number, best_option, best_previous)
    population.costs[row] = lowest
    return True
