"""Operators on the machines' task lists, and the second phase of Urlings' (2010) SRS."""

from optimizer.baselines.common.evaluation import evaluate_list
from optimizer.baselines.common.insertion import accepts
from optimizer.baselines.common.workspace import (
    CHILD,
    Population,
    Workspace,
    copy_individual,
    copy_row,
    running,
)
from optimizer.compiled.flat_problem import NEEDS_ORDER, NONE
from optimizer.compiled.jit import inline, kernel, routine
from optimizer.compiled.lookups import options_of, predecessor_links, successor_links
from optimizer.compiled.random_numbers import below
from optimizer.compiled.records import Ints
from optimizer.compiled.solution import Solution
from optimizer.search.operations.state import link_solution, relocate, undo_edits
from optimizer.search.operations.topological_order import (
    keep_sequence,
    repair_topological_order,
    restore_sequence,
)


@routine
def load(workspace: Workspace, population: Population, row: int) -> None:
    """Link an individual's task lists in the workspace's schedule, where they can be edited."""
    solution = Solution(population.sequences[row], population.options[row], workspace.best.targets)
    link_solution(workspace.flat, workspace.task_lists, solution)


@routine
def move(
    workspace: Workspace, population: Population, row: int, number: int, option: int, previous: int
) -> bool:
    """Move a task of the loaded individual behind `previous`, unless that would make a cycle."""
    schedule = workspace.task_lists
    relocate(workspace.flat, schedule, number, option, previous)
    if not repair_topological_order(workspace.flat, schedule):
        restore_sequence(schedule)
        undo_edits(workspace.flat, schedule)
        return False
    keep_sequence(schedule)
    schedule.status[0].edits, population.options[row, number] = 0, option
    copy_row(schedule.sequence, population.sequences[row])
    return True


@routine
def move_at_random(
    workspace: Workspace, population: Population, row: int, to_another_machine: bool
) -> None:
    """GFM: put a random task of the loaded individual at a random feasible place."""
    state, slots, count = workspace.control[0], workspace.task_lists.slots, len(workspace.times)
    number = below(state, count)
    first, choices = (
        workspace.flat.operations[number].first_option,
        len(options_of(workspace.flat, number)),
    )
    step = 1 + below(state, choices - 1) if to_another_machine else below(state, choices)
    option = first + (slots[number].option - first + step) % choices
    places, size = workspace.queue, 0
    own = count + workspace.flat.options[option].machine
    other = slots[own].next
    while other != own:
        if other != number:
            places[size], size = other, size + 1
        other = slots[other].next
    places[size], size = own, size + 1
    while size:
        index = below(state, size)
        if move(workspace, population, row, number, option, places[index]):
            return
        size -= 1
        places[index] = places[size]


@routine
def cross_task_lists(
    workspace: Workspace, population: Population, one: int, other: int, child: int
) -> None:
    """GFX: again and again, copy a task that heads a list of a random parent and is free to go."""
    waiting = workspace.marks
    for number in range(len(workspace.times)):
        waiting[number] = len(predecessor_links(workspace.flat, number))
    for position in range(len(workspace.times)):
        parent = one if below(workspace.control[0], 2) else other
        chosen = _free_head(
            workspace, population.sequences[parent], population.options[parent], waiting
        )
        population.sequences[child, position] = chosen
        population.options[child, chosen] = population.options[parent, chosen]
        waiting[chosen] = NONE
        for link in successor_links(workspace.flat, chosen):
            successor = workspace.flat.links[link]
            waiting[successor] -= 1


@inline
def _free_head(workspace: Workspace, sequence: Ints, options: Ints, waiting: Ints) -> int:
    """Draw a task that heads a list and waits for none. `waiting` is NONE for those copied."""
    for machine in workspace.machines:
        machine.head_seen = 0
    chosen, heads, free = NONE, 0, 0
    for number in sequence:
        machine = workspace.machines[workspace.flat.options[options[number]].machine]
        if waiting[number] == NONE or machine.head_seen:
            continue
        machine.head_seen, heads = 1, heads + 1
        if not waiting[number]:
            free += 1
            chosen = chosen if below(workspace.control[0], free) else number
        if heads == len(workspace.machines):
            break
    return chosen


@routine
def binding_predecessor(workspace: Workspace, number: int, stops_at_forks: bool) -> int:
    """Return the task that fixes this one's start in the latest decoding, or NONE."""
    flat, times, slot = workspace.flat, workspace.times[number], workspace.task_lists.slots[number]
    operation, chosen, latest = flat.operations[number], NONE, flat.operations[number].release
    for link in predecessor_links(flat, number):
        feeder = flat.links[link]
        reach = workspace.times[feeder].ready
        if workspace.times[feeder].end >= times.end:
            reach = max(reach, workspace.times[feeder].end - (times.end - times.start))
        if reach >= latest:
            chosen, latest = feeder, reach
    if slot.previous < len(workspace.times):
        reach = workspace.times[slot.previous].end + (
            0 if slot.setup >= NEEDS_ORDER else times.setup
        )
        if reach == latest and chosen != NONE and stops_at_forks:
            return NONE
        chosen = slot.previous if reach >= latest else chosen
    return NONE if operation.fixed_start != NONE else chosen


@inline
def last_task(workspace: Workspace, stops_at_forks: bool) -> int:
    chosen, ties = 0, 0
    for number in range(len(workspace.times)):
        if workspace.times[number].end >= workspace.times[chosen].end:
            ties = ties + 1 if workspace.times[number].end == workspace.times[chosen].end else 1
            chosen = number
    return NONE if ties > 1 and stops_at_forks else chosen


@routine
def _best_move(
    workspace: Workspace, population: Population, row: int, number: int
) -> tuple[float, int, int]:
    """Try a task at every place on every machine. Return the best (cost, option, previous)."""
    flat, schedule, options = workspace.flat, workspace.task_lists, population.options[row]
    present, best = options[number], (population.costs[row], NONE, NONE)
    for option in options_of(flat, number):
        previous = own = len(workspace.times) + flat.options[option].machine
        while True:
            if previous != number and previous != schedule.slots[number].previous:
                relocate(flat, schedule, number, option, previous)
                options[number] = option
                if repair_topological_order(flat, schedule):
                    cost = evaluate_list(workspace, schedule.sequence, options)
                    best = (cost, option, previous) if cost < best[0] else best
                restore_sequence(schedule)
                undo_edits(flat, schedule)
            previous = schedule.slots[previous].next
            if previous == own:
                break
    options[number] = present
    return best


@routine
def _descend(workspace: Workspace, population: Population, row: int) -> None:
    """Walk back along the critical path, and start again from its end after each gain."""
    path, sequence, options = workspace.queue, population.sequences[row], population.options[row]
    while running(workspace):
        population.costs[row] = evaluate_list(workspace, sequence, options)
        size, number = 0, last_task(workspace, True)
        while number != NONE and running(workspace):
            path[size], size = number, size + 1
            number = binding_predecessor(workspace, number, True)
        option = NONE
        for number in path[:size]:
            cost, option, previous = _best_move(workspace, population, row, number)
            if option != NONE:
                move(workspace, population, row, number, option, previous)
                population.costs[row] = cost
                break
        if option == NONE:
            return


@kernel
def iterate_task_lists(
    workspace: Workspace, population: Population, moves: int, temperature: float
) -> None:
    """Iterated local search on the task lists of row 0."""
    costs, kicks = population.costs, 0
    while running(workspace):
        copy_individual(population, 0, CHILD)
        load(workspace, population, CHILD)
        for _ in range(kicks):
            move_at_random(workspace, population, CHILD, True)
        _descend(workspace, population, CHILD)
        if accepts(workspace, costs[CHILD], costs[0], temperature * costs[0]):
            copy_individual(population, CHILD, 0)
        kicks = moves
