"""Reorders a priority list a little, so that the first stage needs fewer setups."""

import numpy as np

from optimizer.compiled.flat_problem import FlatProblem
from optimizer.compiled.jit import inline, kernel
from optimizer.compiled.lookups import fastest_time, options_of
from optimizer.compiled.records import Ints, Records
from optimizer.compiled.solution import Solution
from optimizer.compiled.timing import setup_before, setup_time
from optimizer.search.order_list.decoder import Decoder, clear, place
from optimizer.search.order_list.groups import DecodingGroups
from optimizer.search.params import SearchParams


@kernel
def look_ahead(
    flat: FlatProblem,
    groups: DecodingGroups,
    decoder: Decoder,
    params_array: Records[SearchParams],
    priority: Ints,
    scratch: Solution,
    reach: int,
) -> None:
    """Reorder the list: of the next `reach` orders, take the one that suits the first group.

    Each place that an order would jump counts against it, so none strays far from its turn.
    """
    params = params_array[0]
    clear(flat, decoder)
    turns = decoder.trial
    for index in range(len(priority)):
        turns[index] = index
    jump_price = (1 + params.work_price) * params.typical_time / reach
    for index in range(len(priority)):
        lowest = np.inf
        chosen = index
        for candidate in range(index, min(len(priority), index + reach)):
            order = priority[candidate]
            members = groups.members[groups.bounds[0, order] : groups.bounds[0, order + 1]]
            # An order that skips the first group holds nothing up, and keeps its turn.
            score = jump_price * turns[candidate] if len(members) else -np.inf
            for number in members:
                score += _excess(flat, decoder, params, number) / len(members)
            if score < lowest:
                lowest = score
                chosen = candidate
        order = priority[chosen]
        for passed in range(chosen, index, -1):
            priority[passed] = priority[passed - 1]
            turns[passed] = turns[passed - 1]
        priority[index] = order
        for member in range(groups.bounds[0, order], groups.bounds[0, order + 1]):
            place(flat, decoder, params, scratch, groups.members[member], 0)


@inline
def _excess(flat: FlatProblem, decoder: Decoder, params: SearchParams, number: int) -> float:
    """Return roughly the score that `place` would find, less that of the fastest time alone."""
    release = flat.operations[number].release
    lowest = np.inf
    for index in options_of(flat, number):
        option = flat.options[index]
        machine = decoder.machines[option.machine]
        work = option.time + setup_time(setup_before(flat, machine.setup_class, option))
        lowest = min(lowest, max(machine.free, release) + (1 + params.work_price) * work)
    return lowest - (1 + params.work_price) * fastest_time(flat, number)
