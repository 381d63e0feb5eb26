"""The annealer's working state: machine sequences that can be edited, and the edits undone.

Each machine's operations form a ring through `previous` and `next`, closed by a slot for the
machine itself at index `operations + machine`. `sequence` lists all operations so that each
follows its predecessors, in its order and on its machine.
"""

from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.compiled.flat_problem import NONE, FlatProblem
from optimizer.compiled.jit import Records, inline, records, routine
from optimizer.compiled.records import Ints
from optimizer.compiled.solution import Solution
from optimizer.compiled.timing import setup_before, setup_time

MOST_EDITS: Final = 256


class SearchState(NamedTuple):
    """`early` and `late` hold each operation's times when all run as soon, or as late, as they may.

    `stale` marks, by position, the operations whose times must be worked out again.
    """

    status: Records
    slots: Records
    early: Records
    late: Records
    outcomes: Records
    machine_terms: Records
    sequence: Ints
    accepted_sequence: Ints
    stack: Ints
    stale: NDArray[np.uint64]
    edits: Records
    early_journal: Records
    late_journal: Records
    outcome_journal: Records


def blank_state(flat: FlatProblem) -> SearchState:
    count, orders = len(flat.operations), len(flat.orders)
    slots = count + len(flat.machines)
    link = dict.fromkeys(("option", "machine", "setup_class", "previous", "next", "position"), "i8")
    early = {"start": "i8", "end": "i8", "ready": "i8", "window": "i8", "owner": "i8"}
    late = {
        "begin": "i8",
        "needed": "i8",
        "start": "i8",
        "end": "i8",
        "window": "i8",
        "owner": "i8",
    }
    early["changes"] = late["changes"] = "i8"
    outcome = {"completion": "i8", "target": "i8", "cost": "f8", "strain": "f8", "owner": "i8"}
    counters = ("edits", "early_entries", "late_entries", "outcome_entries", "lowest", "highest")
    totals = (
        "work",
        "setup",
        "violation",
        "accepted_violation",
        "changes",
        "accepted_changes",
        "move",
    )
    status = dict.fromkeys((*counters, *totals), "i8") | {"cost": "f8", "strain": "f8"}
    return SearchState(
        status=records(1, **status, accepted_cost="f8", accepted_strain="f8", waits="?"),
        slots=records(slots, **link, setup="i8", mark="i8"),
        early=records(slots, **early),
        late=records(slots, **late),
        outcomes=records(orders, **outcome, noted="i8"),
        machine_terms=records(len(flat.machines), distance="i8", term="f8"),
        sequence=np.zeros(count, np.int64),
        accepted_sequence=np.zeros(count, np.int64),
        stack=np.zeros(2 * count, np.int64),
        stale=np.zeros(count // 64 + 1, np.uint64),
        edits=records(MOST_EDITS, operation="i8", option="i8", previous="i8", next="i8"),
        early_journal=records(count, **early),
        late_journal=records(count, **late),
        outcome_journal=records(orders, **outcome, noted="i8"),
    )


@inline
def _update_setup(flat: FlatProblem, state: SearchState, operation: int) -> None:
    if operation < len(flat.operations):
        slot, status = state.slots[operation], state.status[0]
        setup = setup_before(
            flat, state.slots[slot.previous].setup_class, flat.options[slot.option]
        )
        status.setup += setup_time(setup) - setup_time(slot.setup)
        slot.setup = setup


@routine
def attach(
    flat: FlatProblem, state: SearchState, operation: int, option: int, previous: int
) -> None:
    """Put an operation that is on no machine behind `previous`."""
    slots, chosen = state.slots, flat.options[option]
    slot, following = slots[operation], slots[previous].next
    slot.option, slot.machine, slot.setup_class = option, chosen.machine, chosen.setup_class
    slot.previous, slot.next = previous, following
    slots[previous].next = slots[following].previous = operation
    state.status[0].work += chosen.time
    _update_setup(flat, state, operation)
    _update_setup(flat, state, following)


@routine
def _detach(flat: FlatProblem, state: SearchState, operation: int) -> None:
    slots = state.slots
    slot = slots[operation]
    slots[slot.previous].next, slots[slot.next].previous = slot.next, slot.previous
    state.status[0].work -= flat.options[slot.option].time
    _update_setup(flat, state, slot.next)


@routine
def relocate(
    flat: FlatProblem, state: SearchState, operation: int, option: int, previous: int
) -> None:
    """Move an operation behind `previous`, which is on the option's machine, and log it."""
    slot, status = state.slots[operation], state.status[0]
    if previous == operation:
        return
    edit = state.edits[status.edits]
    edit.operation, edit.option = operation, slot.option
    edit.previous, edit.next = slot.previous, slot.next
    status.edits += 1
    _detach(flat, state, operation)
    attach(flat, state, operation, option, previous)


@routine
def undo_edits(flat: FlatProblem, state: SearchState) -> None:
    status = state.status[0]
    while status.edits:
        status.edits -= 1
        edit = state.edits[status.edits]
        _detach(flat, state, edit.operation)
        attach(flat, state, edit.operation, edit.option, edit.previous)


@routine
def link_solution(flat: FlatProblem, state: SearchState, solution: Solution) -> None:
    """Set up the rings and the sequence from a solution. Times are left to `retiming`."""
    count, status = len(flat.operations), state.status[0]
    status.work = status.setup = status.edits = 0
    for machine in range(len(flat.machines)):
        slot, times = state.slots[count + machine], state.early[count + machine]
        slot.previous = slot.next = count + machine
        slot.machine, slot.setup_class, slot.position = machine, NONE, NONE
        times.end = flat.machines[machine].available_from
        times.window = flat.machines[machine].first_window
    for position in range(count):
        operation = solution.sequence[position]
        option = solution.options[operation]
        state.sequence[position] = state.accepted_sequence[position] = operation
        state.slots[operation].position, state.slots[operation].setup = position, 0
        last = state.slots[count + flat.options[option].machine].previous
        attach(flat, state, operation, option, last)
    for order in range(len(flat.orders)):
        state.outcomes[order].target = solution.targets[order]


@routine
def store_solution(state: SearchState, solution: Solution) -> None:
    for index in range(len(state.sequence)):
        solution.sequence[index] = state.sequence[index]
        solution.options[index] = state.slots[index].option
    for order in range(len(state.outcomes)):
        solution.targets[order] = state.outcomes[order].target
