"""Simulated annealing on a line's queues: on the first stage's list, and on the biases."""

import numpy as np

from optimizer.compiled.jit import inline, kernel
from optimizer.compiled.random_numbers import RandomState, below, exponential, uniform
from optimizer.compiled.records import Ints, Records
from optimizer.search.flow_line.line import Line
from optimizer.search.flow_line.queues import Queues, order_of, serve, time_of
from optimizer.search.order_list.perturbation import perturb


class LineParams(RandomState):
    temperature: float  # The mean rise in energy that is accepted, in ticks.
    mean_share: float  # The energy's weight on the last machines' mean end, beside the makespan.
    bias_share: float  # The chance that a move changes a bias, and not the list.
    near_share: float  # The chance that a move in the list is a short one.
    end_share: float  # The chance that a move takes one of the last orders.
    end_size: float  # How many places from the end such an order is, on average.
    best: int  # The lowest makespan so far.


@kernel
def anneal_line(
    line: Line, queues: Queues, params_array: Records[LineParams], move_count: int
) -> None:
    """Decode the queues, then go on from them for a number of moves.

    `best_ends` gets any plan that beats the params' best.
    """
    params = params_array[0]
    stages, count = line.times.shape
    energy = np.inf
    for move in range(move_count + 1):
        stage = 0
        if move and uniform(params) < params.bias_share:
            stage = 1 + below(params, stages - 1)
        for index in range(count):
            queues.trial[stage, index] = queues.arrivals[stage, index]
        place = _pick_place(params, count)
        order = order_of(queues.arrivals[stage, place])
        old_bias = queues.bias[stage, order]
        if stage:
            queues.bias[stage, order] = _new_bias(line, queues, params, stage, place)
            if queues.bias[stage, order] == old_bias:
                continue
        elif move:
            perturb(queues.trial[0], params, place, params.near_share)
        for later in range(stage, stages):
            serve(line, queues, queues.trial[later], queues.trial[later + 1], later)
        makespan, new_energy = _rate(queues.trial[stages], line.machines[-1], params)
        if new_energy > energy + params.temperature * exponential(params):
            queues.bias[stage, order] = old_bias
            continue
        energy = new_energy
        _accept_from(queues, stage)
        if makespan < params.best:
            params.best = makespan
            _store_ends(queues)


@inline
def _pick_place(params: LineParams, count: int) -> int:
    place = below(params, count)
    if uniform(params) < params.end_share:
        place = count - 1 - int(exponential(params) * params.end_size) % count
    return place


@inline
def _new_bias(line: Line, queues: Queues, params: LineParams, stage: int, place: int) -> int:
    """Return a bias that takes an order just past a neighbour in the queue, or none at all."""
    arrivals = queues.arrivals[stage]
    bias = queues.bias[stage]
    if bias[order_of(arrivals[place])] and uniform(params) < 0.7:
        return 0
    side = 2 * below(params, 2) - 1
    distance = 1 + int(exponential(params) * line.machines[stage] / 3)
    other = arrivals[min(len(arrivals) - 1, max(0, place + side * distance))]
    return int(time_of(other) + bias[order_of(other)] + side - time_of(arrivals[place]))


@inline
def _rate(leaving: Ints, machines: int, params: LineParams) -> tuple[int, float]:
    """Return the makespan, and an energy that also rewards early ends on the other machines."""
    size = min(len(leaving), machines)
    total = 0
    for entry in leaving[len(leaving) - size :]:
        total += time_of(entry)
    makespan = time_of(leaving[-1])
    return makespan, (1 - params.mean_share) * makespan + params.mean_share * total / size


@inline
def _accept_from(queues: Queues, first_stage: int) -> None:
    rows, count = queues.arrivals.shape
    for stage in range(first_stage, rows):
        for index in range(count):
            queues.arrivals[stage, index] = queues.trial[stage, index]


@inline
def _store_ends(queues: Queues) -> None:
    for stage in range(len(queues.best_ends)):
        for entry in queues.arrivals[stage + 1]:
            queues.best_ends[stage, order_of(entry)] = time_of(entry)
