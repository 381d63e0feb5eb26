"""Decoders for a list of all operations, and for Lunardi's (2020) random keys that give one."""

from optimizer.baselines.common.heaps import pop, push
from optimizer.baselines.common.placing import append, needs, trial
from optimizer.baselines.common.workspace import Population, Workspace
from optimizer.compiled.flat_problem import NONE
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.lookups import options_of, predecessor_links, successor_links
from optimizer.compiled.records import Ints
from optimizer.compiled.timing import earliest, setup_before


@routine
def keys_to_list(workspace: Workspace, population: Population, row: int) -> None:
    """The first half of the keys picks options, and the second ranks the free operations."""
    flat, count, waiting, heap = (
        workspace.flat,
        len(workspace.times),
        workspace.marks,
        workspace.queue,
    )
    ranks, size = population.keys[row, count:], 0
    for number in range(count):
        operation = flat.operations[number]
        choices = len(options_of(flat, number))
        choice = min(choices - 1, int(population.keys[row, number] * choices))
        population.options[row, number] = operation.first_option + choice
        waiting[number] = len(predecessor_links(flat, number))
        if operation.fixed_start != NONE:
            ranks[number] = -1.0  # Fixed operations are not encoded, and hold no one back.
        if not waiting[number]:
            push(heap, size, ranks, number)
            size += 1
    for position in range(count):
        number = population.sequences[row, position] = pop(heap, size, ranks)
        size -= 1
        for link in successor_links(flat, number):
            successor = flat.links[link]
            waiting[successor] -= 1
            if not waiting[successor]:
                push(heap, size, ranks, successor)
                size += 1


@routine
def list_to_keys(workspace: Workspace, population: Population, row: int) -> None:
    count = len(workspace.times)
    for position in range(count):
        number = population.sequences[row, position]
        operation = workspace.flat.operations[number]
        choice = population.options[row, number] - operation.first_option
        population.keys[row, number] = (choice + 0.5) / len(options_of(workspace.flat, number))
        population.keys[row, count + number] = (position + 0.5) / count


@routine
def in_list_order(workspace: Workspace, sequence: Ints, options: Ints) -> None:
    """Append in turn. An operation that would not leave room for a fixed one goes behind it."""
    flat, fixed = workspace.flat, workspace.fixed
    for machine in workspace.machines:
        machine.next_fixed = len(fixed)
    for index in range(len(fixed) - 1, NONE, -1):
        operation, times = flat.operations[fixed[index]], workspace.times[fixed[index]]
        option = flat.options[operation.first_option]
        workspace.machines[option.machine].next_fixed = index
        window, start = flat.machines[option.machine].first_window, operation.fixed_start
        times.start, times.end, times.ready, _ = earliest(
            flat, window, option, 0, start, 0, NONE, 0
        )
    for number in sequence:
        if flat.operations[number].fixed_start == NONE:
            while _crowds_a_fixed_one(workspace, number, options[number]):
                _append_fixed(workspace, flat.options[options[number]].machine)
            append(workspace, number, options[number])
    for index in range(len(workspace.machines)):
        while workspace.machines[index].next_fixed < len(fixed):
            _append_fixed(workspace, index)


@inline
def _crowds_a_fixed_one(workspace: Workspace, number: int, option: int) -> bool:
    flat, chosen = workspace.flat, workspace.flat.options[option]
    machine = workspace.machines[chosen.machine]
    if machine.next_fixed == len(workspace.fixed):
        return False
    pinned = flat.operations[workspace.fixed[machine.next_fixed]]
    arrival, earliest_end = needs(workspace, number)
    end = trial(workspace, option, arrival, earliest_end)[1]
    following = flat.options[pinned.first_option]
    setup = setup_before(flat, chosen.setup_class, following)
    start = pinned.fixed_start
    soonest = earliest(flat, machine.window, following, setup, end, pinned.release, start, 0)[0]
    return bool(soonest > start)


@inline
def _append_fixed(workspace: Workspace, index: int) -> None:
    flat, machine = workspace.flat, workspace.machines[index]
    number = workspace.fixed[machine.next_fixed]
    append(workspace, number, flat.operations[number].first_option)
    machine.next_fixed += 1
    if machine.next_fixed < len(workspace.fixed):
        following = flat.operations[workspace.fixed[machine.next_fixed]]
        if flat.options[following.first_option].machine != index:
            machine.next_fixed = len(workspace.fixed)
