"""Decodes a plan for a line from its queues.

The first stage serves the orders as they are listed. Each later one serves them first come, first
served, with each order's arrival shifted by its `bias`.
"""

from typing import NamedTuple

import numpy as np

from optimizer.compiled.flat_problem import NONE
from optimizer.compiled.jit import inline, kernel, routine
from optimizer.compiled.records import Ints
from optimizer.search.flow_line.line import ORDER_BITS, ORDER_MASK, Line


class Queues(NamedTuple):
    """An *entry* is a time and an order, packed into one number."""

    bias: Ints  # By stage and order, the ticks by which it counts as having arrived later.
    arrivals: Ints  # By stage, the entries as they arrive. The last row is for leaving the line.
    trial: Ints  # The same, for the move under test.
    served: Ints  # Scratch space: one stage's entries, with their biases, in the order of service.
    busy: Ints  # Scratch space: the last entry on each of a stage's machines, sorted.
    best_ends: Ints  # The best plan so far.


def queues_for(line: Line, priority: Ints) -> Queues:
    """Return queues without biases, whose first stage takes the orders in this turn."""
    stages, orders = line.times.shape
    arrivals = np.zeros((stages + 1, orders), np.int64)
    arrivals[0] = priority
    return Queues(
        bias=np.zeros((stages, orders), np.int64),
        arrivals=arrivals,
        trial=arrivals.copy(),
        served=np.zeros(orders, np.int64),
        busy=np.zeros(line.machines.max() + 1, np.int64),
        best_ends=np.zeros((stages, orders), np.int64),
    )


def queues_like(line: Line, ends: Ints) -> Queues:
    """Return queues that serve the orders as the plan with these ends does, or sooner."""
    starts = ends - np.maximum(line.times, 0)
    sequences = np.array([np.lexsort(keys) for keys in zip(ends, starts, strict=True)])
    queues = queues_for(line, sequences[0])
    _set_biases(line, queues, sequences)
    return queues


@inline
def order_of(entry: int) -> int:
    return entry & ORDER_MASK


@inline
def time_of(entry: int) -> int:
    return entry >> ORDER_BITS


@kernel
def _set_biases(line: Line, queues: Queues, sequences: Ints) -> None:
    """Give each order the least bias that puts it behind the one before it in `sequences`."""
    for stage in range(len(line.times)):
        entry_of = queues.served
        for entry in queues.arrivals[stage]:
            entry_of[order_of(entry)] = entry
        last = NONE
        for order in sequences[stage]:
            if stage and line.times[stage, order] != NONE:
                bias = max(0, time_of(last - entry_of[order]) + 1)
                queues.bias[stage, order] = bias
                last = entry_of[order] + (bias << ORDER_BITS)
        serve(line, queues, queues.arrivals[stage], queues.arrivals[stage + 1], stage)


@routine
def serve(line: Line, queues: Queues, arrivals: Ints, leaving: Ints, stage: int) -> None:
    """Run one stage, and list the entries in `leaving` as they leave it."""
    times = line.times[stage]
    bias = queues.bias[stage]
    served = queues.served
    waiting = 0
    skipping = 0
    for entry in arrivals:
        order = order_of(entry)
        if times[order] == NONE:
            leaving[skipping] = entry
            skipping += 1
        elif stage:
            _insert_sorted(served, waiting, entry + (bias[order] << ORDER_BITS))
            waiting += 1
        else:
            served[waiting] = entry
            waiting += 1
    _process(line, queues, stage, waiting, leaving[skipping:])
    if skipping:
        for index in range(1, len(leaving)):
            _insert_sorted(leaving, index, leaving[index])


@inline
def _insert_sorted(entries: Ints, count: int, entry: int) -> None:
    """Put an entry in among the first `count`, which are sorted."""
    index = count
    while index and entries[index - 1] > entry:
        entries[index] = entries[index - 1]
        index -= 1
    entries[index] = entry


@inline
def _process(line: Line, queues: Queues, stage: int, waiting: int, leaving: Ints) -> None:
    """Give each of the `waiting` entries in `served` to the machine that is free first."""
    times = line.times[stage]
    bias = queues.bias[stage]
    machines = line.machines[stage]
    # `busy` is kept sorted, so its first entry is both the next machine free and the next to leave.
    busy = queues.busy
    for machine in range(machines):
        busy[machine] = 0
    for index in range(waiting):
        order = order_of(queues.served[index])
        arrival = queues.served[index] - (bias[order] << ORDER_BITS)
        if index >= machines:
            leaving[index - machines] = busy[0]
        free = (busy[0] & ~ORDER_MASK) | order
        end = max(free, arrival) + (times[order] << ORDER_BITS)
        # This sorts the new end in without a branch, which the processor could not predict.
        for machine in range(1, machines):
            busy[machine - 1] = min(busy[machine], end)
            end = max(busy[machine], end)
        busy[machines - 1] = end
    for machine in range(max(0, machines - waiting), machines):
        leaving[waiting - machines + machine] = busy[machine]
