"""The steps of the tabu search: time the plan, trace a critical path, and make its best move."""

import numpy as np

from optimizer.compiled.flat_problem import NONE, FlatProblem
from optimizer.compiled.jit import inline, kernel, routine
from optimizer.compiled.lookups import predecessor_links
from optimizer.compiled.random_numbers import RandomState, below
from optimizer.compiled.records import Records
from optimizer.compiled.solution import Solution
from optimizer.compiled.timing import latest
from optimizer.model.clock import FOREVER
from optimizer.model.features import ANY_ROUTING, Feature
from optimizer.search.operations.state import (
    SearchState,
    is_operation,
    link_solution,
    machine_slot,
    relocate,
    store_solution,
    undo_edits,
)
from optimizer.search.operations.times import before_successors, earliest_in_place
from optimizer.search.operations.topological_order import (
    keep_sequence,
    repair_topological_order,
    restore_sequence,
)
from optimizer.search.tabu.memory import TabuMemory, option_ban, order_ban
from optimizer.search.tabu.rating import rate_moves

SUPPORTS = ANY_ROUTING | {
    Feature.MAKESPAN,
    Feature.MACHINE_RELEASES,
    Feature.RELEASES,
    Feature.LAGS,
    Feature.OVERLAPS,
    Feature.ZERO_LENGTHS,
    Feature.WORK_IN_PROGRESS,
    Feature.MARGINS,  # They have no price under the makespan.
}


@kernel
def tabu_search(
    flat: FlatProblem,
    state: SearchState,
    memory: TabuMemory,
    random_states: Records[RandomState],
    current: Solution,
    best: Solution,
    steps: int,
) -> None:
    """Go on from `current` for a number of steps. `best` gets a plan that beats the record."""
    chance = random_states[0]
    status = memory.status[0]
    link_solution(flat, state, current)
    for number in range(len(flat.operations)):
        memory.room[number].linked_to = NONE
    changed_from = 0
    for _ in range(steps):
        status.makespan = _time_forwards(flat, state, memory, changed_from)
        _time_backwards(flat, state, memory)
        if status.makespan < status.record:
            status.record = status.makespan
            store_solution(state, best)
        status.step += 1
        status.operation = NONE
        status.rating = np.inf
        status.ties = 0
        size = _trace_critical_path(flat, state, memory, chance)
        for index in range(size):
            rate_moves(flat, state, memory, chance, index, size)
        changed_from = len(flat.operations)
        if status.operation != NONE:
            _ban_undoing(state, memory, chance)
            changed_from = _make_move(flat, state, memory)
    store_solution(state, current)


@routine
def _time_forwards(
    flat: FlatProblem, state: SearchState, memory: TabuMemory, changed_from: int
) -> int:
    """Work out the early times from a place of the sequence on, and return the makespan."""
    for number in state.sequence[changed_from:]:
        times = state.early[number]
        arrival, times.start, times.end, times.ready, times.window = earliest_in_place(
            flat, state, number, NONE
        )
        memory.room[number].arrival = arrival
    makespan = 0
    for machine in range(len(flat.machines)):
        last = state.slots[machine_slot(state, machine)].previous
        if is_operation(state, last):
            makespan = max(makespan, state.early[last].end)
    return makespan


@routine
def _time_backwards(flat: FlatProblem, state: SearchState, memory: TabuMemory) -> None:
    """Work out the latest times that keep the makespan."""
    makespan = memory.status[0].makespan
    for position in range(len(state.sequence) - 1, -1, -1):
        number = state.sequence[position]
        slot = state.slots[number]
        option = flat.options[slot.option]
        ready_by, end_by = before_successors(flat, state, number, FOREVER, makespan)
        from_end_to_ready = option.handover + option.lag - option.time
        memory.room[number].deadline = min(end_by, ready_by - from_end_to_ready)
        if is_operation(state, slot.next):
            end_by = min(end_by, state.late[slot.next].start)
        times = state.late[number]
        _, times.start, times.end, _ = latest(
            flat, state.early[number].window, option, slot.setup, FOREVER, ready_by, end_by
        )
        times.needed = times.start


@routine
def _trace_critical_path(
    flat: FlatProblem, state: SearchState, memory: TabuMemory, chance: RandomState
) -> int:
    """List one critical path, choosing at random where it forks, and return its length."""
    number = NONE
    ties = 0
    for machine in range(len(flat.machines)):
        last = state.slots[machine_slot(state, machine)].previous
        if is_operation(state, last) and state.early[last].end == memory.status[0].makespan:
            ties += 1
            if below(chance, ties) == 0:
                number = last
    size = 0
    while number != NONE:
        memory.path[size] = number
        size += 1
        number = _binding_predecessor(flat, state, chance, number)
    return size


@inline
def _binding_predecessor(
    flat: FlatProblem, state: SearchState, chance: RandomState, number: int
) -> int:
    """Return an operation that keeps this one from starting sooner, or NONE."""
    slot = state.slots[number]
    free = state.early[slot.previous].end
    start = max(flat.operations[number].release, free)
    binding = NONE
    if is_operation(state, slot.previous) and start == free:
        binding = slot.previous
    ties = 1
    for link in predecessor_links(flat, number):
        feeder = state.early[flat.links[link]]
        allowed = max(feeder.ready, feeder.end - flat.options[slot.option].time)
        if allowed > start:
            start = allowed
            binding = flat.links[link]
            ties = 1
        elif allowed == start:
            ties += 1
            if below(chance, ties) == 0:
                binding = flat.links[link]
    return binding


@routine
def _ban_undoing(state: SearchState, memory: TabuMemory, chance: RandomState) -> None:
    """Ban, for a random number of steps, what would undo the chosen move."""
    status = memory.status[0]
    slots = state.slots
    number = status.operation
    shortest = status.step + status.tenure
    until = shortest + below(chance, 3 * status.tenure // 2 + 1)
    if status.option != slots[number].option:
        memory.bans[option_ban(memory, slots[number].option)] = until
        memory.room[number].frozen_until = shortest + below(chance, status.tenure) // 2
    elif slots[status.previous].position > slots[number].position:
        passed = number
        while passed != status.previous:
            passed = slots[passed].next
            memory.bans[order_ban(number, passed)] = until
    else:
        passed = slots[number].previous
        while passed != status.previous:
            memory.bans[order_ban(passed, number)] = until
            passed = slots[passed].previous


@routine
def _make_move(flat: FlatProblem, state: SearchState, memory: TabuMemory) -> int:
    """Make the chosen move, unless it closes a cycle. Return the first place whose times change."""
    move = memory.status[0]
    position = state.slots[move.operation].position
    relocate(flat, state, move.operation, move.option, move.previous)
    if repair_topological_order(flat, state):
        keep_sequence(state)
        state.status[0].edits = 0
    else:
        restore_sequence(state)
        undo_edits(flat, state)
    return min(position, state.status[0].lowest)
