"""Editing an individual's task lists, which are its machines' sequences, and its critical path.

The lists are the rings of `optimizer.search.operations.state`. A place in one is given by
`previous`, the slot before it: an operation, or the machine's own slot for the first place.
"""

from optimizer.baselines.common.population import Population, copy_row
from optimizer.baselines.common.workspace import Workspace
from optimizer.compiled.flat_problem import NONE
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.lookups import predecessor_links
from optimizer.compiled.solution import Solution
from optimizer.compiled.timing import needs_order
from optimizer.search.operations.state import link_solution, relocate, undo_edits
from optimizer.search.operations.topological_order import (
    keep_sequence,
    repair_topological_order,
    restore_sequence,
)


@inline
def machine_slot(workspace: Workspace, option: int) -> int:
    """Return the slot that closes the ring of an option's machine."""
    return len(workspace.times) + workspace.flat.options[option].machine


@inline
def is_operation(workspace: Workspace, slot: int) -> bool:
    """Return whether a slot is an operation's, and not a machine's own."""
    return slot < len(workspace.times)


@routine
def load_task_lists(workspace: Workspace, population: Population, row: int) -> None:
    """Link an individual's task lists in the workspace, where they can be edited."""
    solution = Solution(population.sequences[row], population.options[row], workspace.best.targets)
    link_solution(workspace.flat, workspace.task_lists, solution)


@routine
def move_operation(
    workspace: Workspace, population: Population, row: int, number: int, option: int, previous: int
) -> bool:
    """Move an operation of the loaded row behind `previous`. Return False if that makes a cycle."""
    task_lists = workspace.task_lists
    relocate(workspace.flat, task_lists, number, option, previous)
    if not repair_topological_order(workspace.flat, task_lists):
        restore_sequence(task_lists)
        undo_edits(workspace.flat, task_lists)
        return False
    keep_sequence(task_lists)
    task_lists.status[0].edits = 0
    population.options[row, number] = option
    copy_row(task_lists.sequence, population.sequences[row])
    return True


@inline
def last_to_end(workspace: Workspace, stops_at_forks: bool) -> int:
    """Return the operation at which the critical path of the latest decoding ends.

    With `stops_at_forks`, a tie gives NONE, because no single move could then gain.
    """
    times = workspace.times
    chosen = 0
    ties = 0
    for number in range(len(times)):
        if times[number].end >= times[chosen].end:
            ties = ties + 1 if times[number].end == times[chosen].end else 1
            chosen = number
    return NONE if ties > 1 and stops_at_forks else chosen


@routine
def binding_predecessor(workspace: Workspace, number: int, stops_at_forks: bool) -> int:
    """Return the operation that sets this one's start in the latest decoding, or NONE.

    The task lists must be loaded. With `stops_at_forks`, a tie between a feeder and the
    operation before it on the machine gives NONE.
    """
    flat = workspace.flat
    if flat.operations[number].fixed_start != NONE:
        return NONE
    own = workspace.times[number]
    chosen = NONE
    latest = flat.operations[number].release
    for link in predecessor_links(flat, number):
        feeder = workspace.times[flat.links[link]]
        allowed_start = feeder.ready
        if feeder.end >= own.end:
            # It overlaps its feeder, and was held back so as not to end first.
            allowed_start = max(allowed_start, feeder.end - (own.end - own.start))
        if allowed_start >= latest:
            chosen = flat.links[link]
            latest = allowed_start
    slot = workspace.task_lists.slots[number]
    if not is_operation(workspace, slot.previous):
        return chosen
    allowed_start = workspace.times[slot.previous].end
    if not needs_order(slot.setup):
        # A setup that needs the order follows the feeder and the machine alike.
        allowed_start += own.setup
    if allowed_start == latest and chosen != NONE and stops_at_forks:
        return NONE
    return int(slot.previous) if allowed_start >= latest else chosen
