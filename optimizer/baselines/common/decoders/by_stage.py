"""The decoders that finish one stage before the next, and put work where it ends soonest."""

from typing import NamedTuple

from optimizer.baselines.common.placing import append, is_placed, trial
from optimizer.baselines.common.population import FIRST_COMPLETION, MDDR, copy_row
from optimizer.baselines.common.sorting import insert_sorted
from optimizer.baselines.common.workspace import Workspace, stage_members
from optimizer.compiled.flat_problem import END_OF_TIME, NONE
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.lookups import operations_of, options_of
from optimizer.compiled.records import Ints
from optimizer.compiled.timing import arrival_and_earliest_end


class Candidate(NamedTuple):
    """An option that an operation could take. The lowest is the best."""

    end: int  # When it would end.
    work: int  # Its setup and processing, or 0 where those break no ties.
    machine: int
    option: int


@routine
def decode_by_stage(workspace: Workspace, orders: Ints, by_arrival: bool) -> None:
    """Place these orders. Later stages take them `by_arrival`, or else in the same order.

    Where the workspace's decoder goes by first completion, that order only breaks ties.
    """
    decoder = workspace.control[0].decoder
    queue = workspace.queue[: len(orders)]
    copy_row(orders, queue)
    for stage in range(len(workspace.groups.bounds)):
        if stage > 0 and by_arrival:
            _sort_by_arrival(workspace, queue)
        if decoder == MDDR or (decoder == FIRST_COMPLETION and stage > 0):
            while place_soonest(workspace, stage, queue, by_work=False):
                pass
        else:
            place_in_turn(workspace, stage, queue, by_work=False)


@inline
def _sort_by_arrival(workspace: Workspace, queue: Ints) -> None:
    """Sort orders by when their last placed operation lets them go on. Ties keep their order."""
    for place in range(len(queue)):
        order = queue[place]
        arrival = 0
        for number in operations_of(workspace.flat, order):
            if is_placed(workspace, number):
                arrival = workspace.times[number].ready
        insert_sorted(queue, workspace.sort_keys, place, order, float(arrival))


@inline
def place_in_turn(workspace: Workspace, stage: int, orders: Ints, by_work: bool) -> None:
    """Place all of one order's operations in the stage, and then the next order's."""
    for place in range(len(orders)):
        for _ in stage_members(workspace, stage, orders[place]):
            place_soonest(workspace, stage, orders[place : place + 1], by_work)


@inline
def place_soonest(workspace: Workspace, stage: int, orders: Ints, by_work: bool) -> bool:
    """Of these orders' open operations in the stage, place the one that can end first.

    Ties go to the earlier order. With `by_work` they go to less work, and then to the lower
    operation. Return False if none is open.
    """
    lowest = (END_OF_TIME, 0, 0, 0)
    chosen = NONE
    chosen_option = NONE
    for place in range(len(orders)):
        for member in stage_members(workspace, stage, orders[place]):
            number = workspace.groups.members[member]
            if is_placed(workspace, number):
                continue
            candidate = soonest_candidate(workspace, number, by_work)
            key = (candidate.end, candidate.work, number if by_work else place, candidate.machine)
            if key < lowest:
                lowest = key
                chosen = number
                chosen_option = candidate.option
    if chosen == NONE:
        return False
    append(workspace, chosen, chosen_option)
    return True


@inline
def soonest_candidate(workspace: Workspace, number: int, by_work: bool) -> Candidate:
    """Return the option that ends first. Ties go to less work if `by_work`, then by machine."""
    flat = workspace.flat
    arrival, earliest_end = arrival_and_earliest_end(flat, workspace.times, number)
    best = Candidate(END_OF_TIME, 0, NONE, NONE)
    for option in options_of(flat, number):
        placed = trial(workspace, option, arrival, earliest_end)
        work = placed.setup + flat.options[option].time if by_work else 0
        candidate = Candidate(placed.end, work, flat.options[option].machine, option)
        if candidate < best:
            best = candidate
    return best
