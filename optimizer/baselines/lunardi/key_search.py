"""The local search and the metaheuristics of Lunardi (2020), chapter 5."""

import numpy as np

from optimizer.baselines.common.decoders.operation_list import list_to_keys
from optimizer.baselines.common.evaluation import evaluate, evaluate_list
from optimizer.baselines.common.heaps import sort_by
from optimizer.baselines.common.selection import TOURNAMENT, extreme, select
from optimizer.baselines.common.task_lists import binding_predecessor, last_task, load, move
from optimizer.baselines.common.workspace import (
    CHILD,
    SIBLING,
    Population,
    Workspace,
    copy_individual,
    copy_row,
    running,
    size_of,
)
from optimizer.compiled.flat_problem import NONE
from optimizer.compiled.jit import Record, Records, inline, kernel, routine
from optimizer.compiled.lookups import options_of, successor_links
from optimizer.compiled.random_numbers import below, uniform
from optimizer.compiled.records import Ints

_TABU = 1e15
_BELOW_ONE = 1 - 1e-12


@routine
def _analyse(workspace: Workspace, population: Population, row: int) -> None:
    """Load the latest decoding, which is this row's, and work out each operation's tail."""
    times, sequence = workspace.times, population.sequences[row]
    copy_row(workspace.decoded.sequence, sequence)
    if len(workspace.fixed):
        # The decoder may append a fixed operation after its own successors.
        _sort_by_start(workspace, sequence)
    load(workspace, population, row)
    for number in sequence[::-1]:
        own, following = times[number], workspace.task_lists.slots[number].next
        own.tail = 0
        if following < len(times):
            own.tail = (
                times[following].setup + _weight(workspace, following) + times[following].tail
            )
        for link in successor_links(workspace.flat, number):
            successor = workspace.flat.links[link]
            through = own.ready - own.end + _weight(workspace, successor) + times[successor].tail
            own.tail = max(own.tail, through)


@inline
def _sort_by_start(workspace: Workspace, sequence: Ints) -> None:
    """Ties keep their order, except that a fixed operation with any length goes first."""
    times, keys = workspace.times, workspace.numbers
    for position in range(len(sequence)):
        keys[sequence[position]] = times[sequence[position]].start + position / (2 * len(sequence))
    for number in workspace.fixed:
        if times[number].end > times[number].start:
            keys[number] = times[number].start - 0.25
    sort_by(sequence, keys)


@inline
def _weight(workspace: Workspace, number: int) -> int:
    """Return the time from when an operation could start, stops aside, to its end."""
    own, previous = workspace.times[number], workspace.task_lists.slots[number].previous
    free = workspace.times[previous].end if previous < len(workspace.times) else 0
    return int(own.end - max(own.arrival, free + own.setup))


@routine
def _rank_moves(workspace: Workspace, best: Records, tabu: Ints, step: int) -> None:
    """Find the two moves of critical operations with the lowest estimates. Tabu ones rank last."""
    flat, times = workspace.flat, workspace.times
    best[0].estimate = best[1].estimate = np.inf
    number = last_task(workspace, False)
    makespan = times[number].end
    while number != NONE:
        remaining = 0
        for link in successor_links(flat, number):
            successor = flat.links[link]
            remaining = max(remaining, makespan - times[successor].start)
        expiry = tabu[workspace.task_lists.slots[number].option]
        penalty = _TABU * (1 + expiry - step) if expiry > step else 0.0
        if flat.operations[number].fixed_start == NONE:
            for option in options_of(flat, number):
                _rank_places(workspace, best, number, option, remaining, penalty)
        number = binding_predecessor(workspace, number, False)


@inline
def _rank_places(
    workspace: Workspace, best: Records, number: int, option: int, remaining: int, penalty: float
) -> None:
    """Estimate the operation at each place on the option's machine that makes no cycle.

    The sets L and R of Mastrolilli and Gambardella (2000) bound those places.
    """
    times, slots, count = workspace.times, workspace.task_lists.slots, len(workspace.times)
    arrival, chosen = times[number].arrival, workspace.flat.options[option]
    previous = count + chosen.machine
    while True:
        following = slots[number].next if slots[previous].next == number else slots[previous].next
        head = times[previous].end if previous < count else 0
        tail, too_early, is_last = 0, False, True
        if following < count:
            after = times[following]
            tail = after.end - after.start + after.tail
            too_early = tail > remaining and after.ready <= arrival
            is_last = tail <= remaining and after.ready > arrival
        if not too_early and previous != slots[number].previous:
            estimate = max(arrival, head) + chosen.time + max(remaining, tail)
            _keep_two(best, penalty + estimate, number, option, previous)
        if is_last:
            return
        previous = following


@inline
def _keep_two(best: Records, estimate: float, number: int, option: int, previous: int) -> None:
    if estimate < best[1].estimate:
        rank = 0 if estimate < best[0].estimate else 1
        best[1] = best[0]
        best[rank].estimate = estimate
        best[rank].operation = number
        best[rank].option = option
        best[rank].previous = previous


@inline
def _apply(workspace: Workspace, population: Population, row: int, chosen: Record) -> float:
    if chosen.estimate == np.inf:
        return np.inf
    if not move(workspace, population, row, chosen.operation, chosen.option, chosen.previous):
        return np.inf
    return evaluate_list(workspace, population.sequences[row], population.options[row])


@kernel
def local_search(
    workspace: Workspace, population: Population, row: int, moves: Records, tabu: Ints
) -> None:
    """Decode the keys, then make the move with the best estimate for as long as that gains."""
    evaluate(workspace, population, row)
    while running(workspace):
        _analyse(workspace, population, row)
        _rank_moves(workspace, moves, tabu, 1 << 60)
        cost = _apply(workspace, population, row, moves[0])
        if cost >= population.costs[row]:
            return
        population.costs[row] = cost
        list_to_keys(workspace, population, row)


@kernel
def tabu_search(
    workspace: Workspace,
    population: Population,
    moves: Records,
    tabu: Ints,
    tenure: int,
    patience: float,
) -> None:
    """Search from row 0, which gets the best, until `patience` of the budget brings no gain."""
    state = workspace.control[0]
    evaluate(workspace, population, 0)
    copy_individual(population, 0, CHILD)
    step, gained_at = 0, state.spent
    while running(workspace) and state.spent - gained_at < patience:
        step += 1
        _analyse(workspace, population, CHILD)
        _rank_moves(workspace, moves, tabu, step)
        chosen = moves[below(state, 2) if moves[1].estimate < _TABU else 0]
        if chosen.estimate == np.inf:
            return
        tabu[population.options[CHILD, chosen.operation]] = step + tenure
        cost = _apply(workspace, population, CHILD, chosen)
        if cost == np.inf:
            evaluate_list(workspace, population.sequences[CHILD], population.options[CHILD])
        elif cost < population.costs[0]:
            population.costs[CHILD], gained_at = cost, state.spent
            list_to_keys(workspace, population, CHILD)
            copy_individual(population, CHILD, 0)


@kernel
def perturb(workspace: Workspace, population: Population, row: int, keys: int) -> None:
    for _ in range(keys):
        key = uniform(workspace.control[0])
        population.keys[row, below(workspace.control[0], population.keys.shape[1])] = key


@kernel
def iterated_local_search(
    workspace: Workspace, population: Population, moves: Records, tabu: Ints, keys: int
) -> None:
    while running(workspace):
        copy_individual(population, 0, CHILD)
        perturb(workspace, population, CHILD, keys)
        local_search(workspace, population, CHILD, moves, tabu)
        if population.costs[CHILD] <= population.costs[0]:
            copy_individual(population, CHILD, 0)


@kernel
def differential_evolution(
    workspace: Workspace,
    population: Population,
    moves: Records,
    tabu: Ints,
    zeta: float,
    crossover: float,
) -> None:
    state, size, keys = workspace.control[0], size_of(population), population.keys
    row = 0
    while running(workspace):
        base = plus = minus = row
        while row in (base, plus, minus) or base in (plus, minus) or plus == minus:
            base, plus, minus = below(state, size), below(state, size), below(state, size)
        copy_individual(population, row, CHILD)
        certain = below(state, keys.shape[1])
        first, end = (0, keys.shape[1]) if crossover else (certain, certain + 1)
        for index in range(first, end):
            if index == certain or uniform(state) < crossover:
                key = keys[base, index] + zeta * (keys[plus, index] - keys[minus, index])
                keys[CHILD, index] = min(_BELOW_ONE, max(0.0, key))
        local_search(workspace, population, CHILD, moves, tabu)
        if population.costs[CHILD] < population.costs[row]:
            copy_individual(population, CHILD, row)
        row = (row + 1) % size


@kernel
def generational_ga(
    workspace: Workspace, population: Population, moves: Records, tabu: Ints, mutation: float
) -> None:
    """The second half of the rows is for the next generation."""
    state, size, keys = workspace.control[0], size_of(population) // 2, population.keys
    while running(workspace):
        for row in range(size):
            if not row % 2:
                one = select(workspace, population, size, TOURNAMENT, 2)
                other = select(workspace, population, size, TOURNAMENT, 2)
                for index in range(keys.shape[1]):
                    first, second = (one, other) if below(state, 2) else (other, one)
                    keys[CHILD, index] = keys[first, index]
                    keys[SIBLING, index] = keys[second, index]
            copy_individual(population, SIBLING if row % 2 else CHILD, size + row)
            perturb(workspace, population, size + row, 1 if uniform(state) < mutation else 0)
            local_search(workspace, population, size + row, moves, tabu)
        copy_individual(population, extreme(population, size, False), CHILD)
        for row in range(size):
            copy_individual(population, size + row, row)
        if population.costs[CHILD] < population.costs[extreme(population, size, False)]:
            copy_individual(population, CHILD, extreme(population, size, True))
