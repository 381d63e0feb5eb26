"""The two decoders of Witsen (2019), whose genes say only how the first stage is run."""

from optimizer.baselines.common.decoders.by_stage import place_in_turn, soonest_candidate
from optimizer.baselines.common.placing import append
from optimizer.baselines.common.population import FIRST_STAGE_KEYS, Population
from optimizer.baselines.common.sorting import insert_sorted, sort_by
from optimizer.baselines.common.workspace import Workspace
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.lookups import operations_of
from optimizer.compiled.records import Ints
from optimizer.model.measures import Floats


@routine
def decode_from_first_stage(workspace: Workspace, population: Population, row: int) -> None:
    """Place the first stage as a row says. Later stages take the orders as they arrive."""
    if workspace.control[0].decoder == FIRST_STAGE_KEYS:
        _place_by_keys(workspace, population.keys[row])
    else:
        for index in population.items[row]:
            number = workspace.first_stage[index]
            append(workspace, number, soonest_candidate(workspace, number, by_work=True).option)
    queue = workspace.queue[: len(workspace.flat.orders)]
    for order in range(len(queue)):
        queue[order] = order
    for stage in range(1, len(workspace.groups.bounds)):
        _sort_by_arrival(workspace, queue)
        place_in_turn(workspace, stage, queue, by_work=True)


@inline
def _place_by_keys(workspace: Workspace, keys: Floats) -> None:
    """A key's whole part picks the operation's option, and its fraction the turn."""
    turns = workspace.marks[: len(keys)]
    for index in range(len(keys)):
        turns[index] = index
        workspace.sort_keys[index] = keys[index] % 1
    sort_by(turns, workspace.sort_keys)
    for index in turns:
        number = workspace.first_stage[index]
        first_option = workspace.flat.operations[number].first_option
        append(workspace, number, first_option + int(keys[index]))


@inline
def _sort_by_arrival(workspace: Workspace, queue: Ints) -> None:
    """Sort all orders by when all their placed work lets them go on. Ties go to the lower order."""
    for place in range(len(queue)):
        order = queue[place]
        arrival = 0
        for number in operations_of(workspace.flat, order):
            arrival = max(arrival, workspace.times[number].ready)
        tie_break = order / len(queue)
        insert_sorted(queue, workspace.sort_keys, place, order, arrival + tie_break)
