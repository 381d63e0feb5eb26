"""Annealing for plain flow lines: equal machines in each stage, no setups, and the makespan.

There a plan is just the order in which each stage serves its queue, which decodes many times
faster than the general timing rule. Stages serve first come, first served, shifted by a `bias`
for each order. The line is searched in both directions, since a change near the end of a plan
disturbs little, and the start of the line is the end of its mirror image.
"""

from typing import Final, NamedTuple

import numpy as np

from optimizer.compiled.flat_problem import NONE, FlatProblem, option_counts
from optimizer.compiled.jit import Record, Records, inline, kernel, records, routine
from optimizer.compiled.random_numbers import below, exponential, uniform
from optimizer.compiled.records import Ints
from optimizer.compiled.solution import Solution, blank_solution
from optimizer.search.order_list.annealing import perturb
from optimizer.search.order_list.groups import DecodingGroups

_BITS: Final = 20
_ORDER: Final = (1 << _BITS) - 1
"""A time and an order are packed into one number, which sorts by time."""


class Line(NamedTuple):
    """By stage and order: each operation's `time` and number, both NONE for a skipped stage."""

    times: Ints
    machines: Ints
    operations: Ints

    def mirrored(self) -> "Line":
        return Line(*(each[::-1].copy() for each in self))


class Queues(NamedTuple):
    """`arrivals[s]` lists the orders as they reach stage `s`, packed with the time.

    In the first stage that is the order of release. `trial` is the same for a move under test.
    """

    bias: Ints
    arrivals: Ints
    trial: Ints
    served: Ints
    busy: Ints
    ends: Ints
    best_ends: Ints


def as_line(flat: FlatProblem, groups: DecodingGroups) -> Line | None:
    """Return the shop as a plain line, or None if it has any feature that a line lacks."""
    operations, options, orders = flat.operations, flat.options, len(flat.orders)
    counts = np.diff(groups.bounds, axis=1)
    first, last = options[operations["first_option"]], options[operations["end_option"] - 1]
    plain = (
        len(groups.bounds) > 1
        and counts.max() == 1
        and 1 < orders <= _ORDER
        and options["time"].sum() < 1 << 40
        and not (flat.settings[0]["attributes"] or len(groups.pinned) or options["lag"].any())
        and not (operations["release"].any() or operations["earliest_end"].any())
        and not flat.machines["available_from"].any()
        and len(flat.windows) == 2
        and flat.windows["opens"][1] == 0
        and (options["handover"] == options["time"]).all()
        and (first["time"] == last["time"]).all()
        and operations["opens_order"].sum() == operations["closes_order"].sum() == orders
    )
    if not plain:
        return None
    numbers = np.full(counts.shape, NONE)
    numbers[counts == 1] = groups.members
    sizes = option_counts(flat)
    machines = []
    for stage in numbers:
        members = stage[stage != NONE]
        used = options["machine"][np.isin(np.repeat(np.arange(len(sizes)), sizes), members)]
        machines.append(len(np.unique(used)))
        if (sizes[members] != machines[-1]).any():
            return None
    return Line(
        np.where(numbers == NONE, NONE, first["time"][numbers]), np.array(machines), numbers
    )


def queues_for(line: Line, priority: Ints) -> Queues:
    stages, orders = line.times.shape
    arrivals = np.zeros((stages + 1, orders), np.int64)
    arrivals[0] = priority
    busy = np.zeros(line.machines.max() + 1, np.int64)
    bias, ends, best_ends = (np.zeros((stages, orders), np.int64) for _ in range(3))
    return Queues(
        bias, arrivals, arrivals.copy(), np.zeros(orders, np.int64), busy, ends, best_ends
    )


def mirror_ends(line: Line, ends: Ints) -> Ints:
    """Return the ends of the same plan run backwards through the mirrored line."""
    return np.ascontiguousarray((ends.max() - ends + np.maximum(line.times, 0))[::-1])


def queues_like(line: Line, ends: Ints) -> Queues:
    """Return queues that serve the orders as the plan with these ends does, or sooner."""
    starts = ends - np.maximum(line.times, 0)
    sequences = np.array([np.lexsort(pair) for pair in zip(ends, starts, strict=True)])
    queues = queues_for(line, sequences[0])
    _set_biases(line, queues, sequences)
    return queues


def to_solution(flat: FlatProblem, line: Line, ends: Ints) -> Solution:
    solution, position = blank_solution(flat), 0
    firsts = flat.operations["first_option"].tolist()
    for stage, stage_ends in enumerate(ends):
        free = [0] * line.machines[stage]
        for order in np.lexsort((stage_ends, stage_ends - line.times[stage])).tolist():
            if (number := line.operations[stage, order]) != NONE:
                machine = free.index(min(free))
                free[machine] = stage_ends[order]
                solution.sequence[position] = number
                solution.options[number] = firsts[number] + machine
                position += 1
    return solution


def blank_line_run(seed: int) -> Records:
    settings = ("temperature", "mean_share", "bias_share", "near_share", "end_share", "end_size")
    run = records(1, **dict.fromkeys(settings, "f8"), best="i8", random="u8")
    run["random"], run["best"] = seed, np.iinfo(np.int64).max
    return run


@kernel
def _set_biases(line: Line, queues: Queues, sequences: Ints) -> None:
    for stage in range(len(line.times)):
        for entry in queues.arrivals[stage]:
            queues.served[entry & _ORDER] = entry
        key = NONE
        for order in sequences[stage]:
            if stage and line.times[stage, order] != NONE:
                wait = max(0, ((key - queues.served[order]) >> _BITS) + 1)
                queues.bias[stage, order] = wait
                key = queues.served[order] + (wait << _BITS)
        _serve(line, queues, queues.arrivals[stage], queues.arrivals[stage + 1], stage)


@kernel
def anneal_line(line: Line, queues: Queues, runs: Records, moves: int) -> None:
    """Go on from the queues for a number of moves. `best_ends` gets a plan that beats the run's."""
    run, stages = runs[0], len(line.times)
    arrivals, trial, bias, count = queues.arrivals, queues.trial, queues.bias, line.times.shape[1]
    energy = np.inf
    for move in range(moves + 1):
        stage = 1 + below(run, stages - 1) if move and uniform(run) < run.bias_share else 0
        for index in range(count):
            trial[stage, index] = arrivals[stage, index]
        place = below(run, count)
        if uniform(run) < run.end_share:
            place = count - 1 - int(exponential(run) * run.end_size) % count
        order = arrivals[stage, place] & _ORDER
        old_bias = bias[stage, order]
        if stage:
            bias[stage, order] = _new_bias(line, queues, run, stage, place)
            if bias[stage, order] == old_bias:
                continue
        elif move:
            perturb(trial[0], run, place)
        for later in range(stage, stages):
            _serve(line, queues, trial[later], trial[later + 1], later)
        makespan, new_energy = _rate(trial[stages], line.machines[-1], run)
        if new_energy > energy + run.temperature * exponential(run):
            bias[stage, order] = old_bias
            continue
        energy = new_energy
        for later in range(stage, stages + 1):
            for index in range(count):
                arrivals[later, index] = trial[later, index]
        if makespan < run.best:
            run.best = makespan
            for later in range(stages):
                for entry in arrivals[later + 1]:
                    queues.best_ends[later, entry & _ORDER] = entry >> _BITS


@inline
def _new_bias(line: Line, queues: Queues, run: Record, stage: int, place: int) -> int:
    """Return a bias that takes an order just past a neighbour in the queue, or none at all."""
    arrivals, bias = queues.arrivals[stage], queues.bias[stage]
    if bias[arrivals[place] & _ORDER] and uniform(run) < 0.7:
        return 0
    side = 2 * below(run, 2) - 1
    other = place + side * (1 + int(exponential(run) * line.machines[stage] / 3))
    other = arrivals[min(len(arrivals) - 1, max(0, other))]
    return int((other >> _BITS) + bias[other & _ORDER] + side - (arrivals[place] >> _BITS))


@inline
def _rate(leaving: Ints, machines: int, run: Record) -> tuple[int, float]:
    """Return the makespan, and an energy that also rewards early ends on the other machines."""
    size, total = min(len(leaving), machines), 0
    for entry in leaving[len(leaving) - size :]:
        total += entry >> _BITS
    makespan = leaving[-1] >> _BITS
    return makespan, (1 - run.mean_share) * makespan + run.mean_share * total / size


@routine
def _serve(line: Line, queues: Queues, arrivals: Ints, leaving: Ints, stage: int) -> None:
    """Run one stage, and list the orders as they leave it."""
    times, bias, served, busy = line.times[stage], queues.bias[stage], queues.served, queues.busy
    machines, waiting, skipping = line.machines[stage], 0, 0
    for entry in arrivals:
        order = entry & _ORDER
        if times[order] == NONE:
            leaving[skipping] = entry
            skipping += 1
            continue
        index, key = waiting, entry + (bias[order] << _BITS)
        while stage and index and served[index - 1] > key:
            served[index] = served[index - 1]
            index -= 1
        served[index] = key
        waiting += 1
    # `busy` is kept sorted, so its first entry is both the next machine free and the next to leave.
    for machine in range(machines):
        busy[machine] = 0
    left = skipping - machines
    for index in range(waiting):
        order = served[index] & _ORDER
        arrival = served[index] - (bias[order] << _BITS)
        if index >= machines:
            leaving[left + index] = busy[0]
        end = max((busy[0] & ~_ORDER) | order, arrival) + (times[order] << _BITS)
        for machine in range(1, machines):
            busy[machine - 1] = min(busy[machine], end)
            end = max(busy[machine], end)
        busy[machines - 1] = end
    for machine in range(max(0, machines - waiting), machines):
        leaving[left + waiting + machine] = busy[machine]
    for start in range(1, len(leaving) if skipping else 0):
        index, entry = start, leaving[start]
        while index and leaving[index - 1] > entry:
            leaving[index] = leaving[index - 1]
            index -= 1
        leaving[index] = entry
