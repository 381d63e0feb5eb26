"""Between the random keys of Lunardi (2020) and a list of operations with their options.

A row has two keys in [0, 1) for each operation. Those of its first half pick the options. Those
of its second half rank the operations whose feeders are listed.
"""

from typing import Final

from optimizer.baselines.common.population import Population
from optimizer.baselines.common.sorting import pop, push
from optimizer.baselines.common.workspace import Workspace
from optimizer.compiled.flat_problem import NONE
from optimizer.compiled.jit import routine
from optimizer.compiled.lookups import options_of, predecessor_links, successor_links

_BEFORE_ALL_KEYS: Final = -1.0


@routine
def keys_to_list(workspace: Workspace, population: Population, row: int) -> None:
    """Set a row's `sequences` and `options` from its keys."""
    flat = workspace.flat
    count = len(flat.operations)
    option_keys = population.keys[row, :count]
    rank_keys = population.keys[row, count:]
    unlisted_feeders = workspace.marks
    heap = workspace.queue
    size = 0
    for number in range(count):
        operation = flat.operations[number]
        choices = len(options_of(flat, number))
        choice = min(choices - 1, int(option_keys[number] * choices))
        population.options[row, number] = operation.first_option + choice
        if operation.fixed_start != NONE:
            # Fixed operations are not encoded, and hold no one back.
            rank_keys[number] = _BEFORE_ALL_KEYS
        unlisted_feeders[number] = len(predecessor_links(flat, number))
        if not unlisted_feeders[number]:
            push(heap, size, rank_keys, number)
            size += 1
    for position in range(count):
        number = pop(heap, size, rank_keys)
        size -= 1
        population.sequences[row, position] = number
        for link in successor_links(flat, number):
            successor = flat.links[link]
            unlisted_feeders[successor] -= 1
            if not unlisted_feeders[successor]:
                push(heap, size, rank_keys, successor)
                size += 1


@routine
def list_to_keys(workspace: Workspace, population: Population, row: int) -> None:
    """Give a row evenly spaced keys that decode to its `sequences` and `options`."""
    flat = workspace.flat
    count = len(flat.operations)
    for position in range(count):
        number = population.sequences[row, position]
        choice = population.options[row, number] - flat.operations[number].first_option
        population.keys[row, number] = (choice + 0.5) / len(options_of(flat, number))
        population.keys[row, count + number] = (position + 0.5) / count
