"""Decoders for a list of all operations, and for Lunardi's (2020) random keys that give one."""

from optimizer.baselines.common.heaps import pop, push
from optimizer.baselines.common.placing import append, needs, trial
from optimizer.baselines.common.workspace import Bench, Population
from optimizer.compiled.flat_problem import NONE
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.lookups import options_of, predecessor_links, successor_links
from optimizer.compiled.records import Ints
from optimizer.compiled.timing import earliest, setup_before


@routine
def keys_to_list(bench: Bench, population: Population, row: int) -> None:
    """The first half of the keys picks options, and the second ranks the free operations."""
    flat, count, waiting, heap = bench.flat, len(bench.times), bench.marks, bench.queue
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
def list_to_keys(bench: Bench, population: Population, row: int) -> None:
    count = len(bench.times)
    for position in range(count):
        number = population.sequences[row, position]
        operation = bench.flat.operations[number]
        choice = population.options[row, number] - operation.first_option
        population.keys[row, number] = (choice + 0.5) / len(options_of(bench.flat, number))
        population.keys[row, count + number] = (position + 0.5) / count


@routine
def in_list_order(bench: Bench, sequence: Ints, options: Ints) -> None:
    """Append in turn. An operation that would not leave room for a fixed one goes behind it."""
    flat, fixed = bench.flat, bench.fixed
    for machine in bench.machines:
        machine.next_fixed = len(fixed)
    for index in range(len(fixed) - 1, NONE, -1):
        operation, times = flat.operations[fixed[index]], bench.times[fixed[index]]
        option = flat.options[operation.first_option]
        bench.machines[option.machine].next_fixed = index
        window, start = flat.machines[option.machine].first_window, operation.fixed_start
        times.start, times.end, times.ready, _ = earliest(
            flat, window, option, 0, start, 0, NONE, 0
        )
    for number in sequence:
        if flat.operations[number].fixed_start == NONE:
            while _crowds_a_fixed_one(bench, number, options[number]):
                _append_fixed(bench, flat.options[options[number]].machine)
            append(bench, number, options[number])
    for index in range(len(bench.machines)):
        while bench.machines[index].next_fixed < len(fixed):
            _append_fixed(bench, index)


@inline
def _crowds_a_fixed_one(bench: Bench, number: int, option: int) -> bool:
    flat, chosen = bench.flat, bench.flat.options[option]
    machine = bench.machines[chosen.machine]
    if machine.next_fixed == len(bench.fixed):
        return False
    pinned = flat.operations[bench.fixed[machine.next_fixed]]
    arrival, earliest_end = needs(bench, number)
    end = trial(bench, option, arrival, earliest_end)[1]
    following = flat.options[pinned.first_option]
    setup = setup_before(flat, chosen.setup_class, following)
    start = pinned.fixed_start
    soonest = earliest(flat, machine.window, following, setup, end, pinned.release, start, 0)[0]
    return bool(soonest > start)


@inline
def _append_fixed(bench: Bench, index: int) -> None:
    flat, machine = bench.flat, bench.machines[index]
    number = bench.fixed[machine.next_fixed]
    append(bench, number, flat.operations[number].first_option)
    machine.next_fixed += 1
    if machine.next_fixed < len(bench.fixed):
        following = flat.operations[bench.fixed[machine.next_fixed]]
        if flat.options[following.first_option].machine != index:
            machine.next_fixed = len(bench.fixed)
