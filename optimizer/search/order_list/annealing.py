"""Simulated annealing on a priority list of orders."""

import numpy as np

from optimizer.compiled.flat_problem import FlatProblem
from optimizer.compiled.jit import kernel
from optimizer.compiled.random_numbers import below, exponential
from optimizer.compiled.records import Ints, Records
from optimizer.compiled.solution import Solution
from optimizer.search.order_list.decoder import Decoder, decode
from optimizer.search.order_list.groups import DecodingGroups
from optimizer.search.order_list.perturbation import perturb
from optimizer.search.params import SearchParams


@kernel
def anneal_orders(
    flat: FlatProblem,
    groups: DecodingGroups,
    decoder: Decoder,
    params_array: Records[SearchParams],
    priority: Ints,
    best: Solution,
    scratch: Solution,
    move_count: int,
) -> None:
    """Decode `priority`, then go on from it for a number of moves.

    `best` gets any plan that beats the params' best.
    """
    params = params_array[0]
    trial = decoder.trial
    count = len(priority)
    energy = np.inf
    for move in range(move_count + 1):
        for index in range(count):
            trial[index] = priority[index]
        if move:
            perturb(trial, params, below(params, count), params.near_share)
        objective, new_energy, violation = decode(flat, groups, decoder, params, scratch)
        if new_energy > energy + params.temperature * exponential(params):
            continue
        energy = new_energy
        for index in range(count):
            priority[index] = trial[index]
        is_lower = violation == params.best_violation and objective < params.best
        if violation < params.best_violation or is_lower:
            params.best = objective
            params.best_violation = violation
            for index in range(len(scratch.sequence)):
                best.sequence[index] = scratch.sequence[index]
                best.options[index] = scratch.options[index]
