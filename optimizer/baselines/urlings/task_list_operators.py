"""The mutation and the crossover of Urlings (2010) on task lists. Both keep a plan feasible."""

from optimizer.baselines.common.population import Population
from optimizer.baselines.common.task_lists import machine_slot, move_operation
from optimizer.baselines.common.workspace import Workspace, draw_below
from optimizer.compiled.flat_problem import NONE
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.lookups import options_of, predecessor_links, successor_links
from optimizer.compiled.records import Ints


@routine
def move_at_random(
    workspace: Workspace, population: Population, row: int, to_another_machine: bool
) -> None:
    """GFM: put a random operation of the loaded row at a random place that makes no cycle."""
    number = draw_below(workspace, len(workspace.times))
    option = _random_option(workspace, number, to_another_machine)
    places = workspace.queue
    untried = _list_places(workspace, number, option, places)
    while untried:
        index = draw_below(workspace, untried)
        if move_operation(workspace, population, row, number, option, places[index]):
            return
        untried -= 1
        places[index] = places[untried]


@inline
def _random_option(workspace: Workspace, number: int, on_another_machine: bool) -> int:
    """Draw one of an operation's options. With only one, that is it in any case."""
    first = workspace.flat.operations[number].first_option
    choices = len(options_of(workspace.flat, number))
    least_step = 1 if on_another_machine else 0
    step = least_step + draw_below(workspace, choices - least_step)
    present: int = workspace.task_lists.slots[number].option
    return first + (present - first + step) % choices


@inline
def _list_places(workspace: Workspace, number: int, option: int, places: Ints) -> int:
    """List the slots that an operation could follow on an option's machine, and count them."""
    slots = workspace.task_lists.slots
    front = machine_slot(workspace, option)
    count = 0
    slot = slots[front].next
    while slot != front:
        if slot != number:
            places[count] = slot
            count += 1
        slot = slots[slot].next
    places[count] = front
    return count + 1


@routine
def cross_task_lists(
    workspace: Workspace, population: Population, one: int, other: int, child: int
) -> None:
    """GFX: again and again, copy an operation that heads a list of a random parent and may go."""
    flat = workspace.flat
    uncopied_feeders = workspace.marks
    for number in range(len(flat.operations)):
        uncopied_feeders[number] = len(predecessor_links(flat, number))
    for position in range(len(flat.operations)):
        parent = one if draw_below(workspace, 2) else other
        options = population.options[parent]
        chosen = _draw_free_head(workspace, population.sequences[parent], options, uncopied_feeders)
        population.sequences[child, position] = chosen
        population.options[child, chosen] = options[chosen]
        uncopied_feeders[chosen] = NONE
        for link in successor_links(flat, chosen):
            uncopied_feeders[flat.links[link]] -= 1


@inline
def _draw_free_head(
    workspace: Workspace, sequence: Ints, options: Ints, uncopied_feeders: Ints
) -> int:
    """Draw an operation that is the first left on its machine, and whose feeders are copied.

    `uncopied_feeders` is NONE for an operation that is itself copied.
    """
    for machine in workspace.machines:
        machine.head_seen = False
    chosen = NONE
    heads = 0
    free_heads = 0
    for number in sequence:
        machine = workspace.machines[workspace.flat.options[options[number]].machine]
        if uncopied_feeders[number] == NONE or machine.head_seen:
            continue
        machine.head_seen = True
        heads += 1
        if not uncopied_feeders[number]:
            # Reservoir sampling gives each free head the same chance, in one pass.
            free_heads += 1
            if draw_below(workspace, free_heads) == 0:
                chosen = number
        if heads == len(workspace.machines):
            break
    return chosen
