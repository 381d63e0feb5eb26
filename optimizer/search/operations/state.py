"""The search's working state: machine sequences that can be edited, and the edits undone.

Each machine's operations form a ring through `previous` and `next`. The ring is closed by a slot
for the machine itself, whose number is the count of operations plus the machine's number.

`sequence` is a topological order: it lists all operations so that each follows its feeders and the
operation before it on its machine. `topological_order` keeps that true, and `propagation` keeps
the times up to date.
"""

from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.compiled.flat_problem import NONE, FlatProblem
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.records import Ints, Record, Records, zeros
from optimizer.compiled.solution import Solution
from optimizer.compiled.timing import FeederTimes, setup_before, setup_time

MOST_EDITS: Final = 256
"""How many operations one move may relocate."""


class Slot(Record):
    """Where an operation is, or the slot that closes a machine's ring."""

    option: int  # Its present option.
    machine: int  # That option's machine.
    setup_class: int  # That option's setup class; NONE for a machine's own slot.
    previous: int  # The slot before it on the machine.
    next: int  # The slot after it on the machine.
    position: int  # Its place in `sequence`; NONE for a machine's own slot.
    setup: int  # The packed setup that it needs after `previous`.
    mark: int  # How far the latest topological sort has got with it.


class EarlyTimes(FeederTimes):
    """An operation's times when all run as soon as they may.

    For a machine's own slot, `end` is when the machine is first free.
    """

    start: int  # When its processing starts.
    window: int  # A hint into the machine's calendar.
    owner: int  # The operation, so that a copy in the journal can be put back.
    changes: int  # How many of its promised machine and its promised start it does not keep.


class LateTimes(Record):
    """An operation's times when all run as late as their orders' targets allow."""

    begin: int  # When its setup starts.
    needed: int  # When the order must be there: `begin` or `start`.
    start: int  # When its processing starts.
    end: int  # When its processing ends.
    window: int  # A hint into the machine's calendar.
    owner: int  # As in EarlyTimes.
    changes: int  # As in EarlyTimes. Only the times that make the plan count them.


class OrderOutcome(Record):
    completion: int  # When its last operation ends, with any final lag.
    target: int  # When it is to be complete, where waiting pays.
    cost: float  # What it adds to the objective.
    smoothing: float  # What it adds to the energy besides.
    owner: int  # The order, so that a copy in the journal can be put back.
    dirty: bool  # Whether it is in the journal, and is to be costed again.


class MakespanTerm(Record):
    """A term of the soft maximum of the makespan, kept because `exp` is slow."""

    distance: int  # From a machine's end, or an order's completion, to the makespan.
    term: float  # exp(-distance / softness).


class Edit(Record):
    """Where an operation was before it was relocated."""

    operation: int  # The operation.
    option: int  # The option that it had.
    previous: int  # The slot that was before it.
    next: int  # The slot that was after it.


class Status(Record):
    """The state's totals. Those named `accepted_` are as they were before the present move."""

    inserts_idle: bool  # Whether waiting pays, so that the late times make the plan.
    edits: int  # How many entries `edits` has.
    early_entries: int  # How many entries `early_journal` has.
    late_entries: int  # How many entries `late_journal` has.
    outcome_entries: int  # How many entries `outcome_journal` has.
    lowest: int  # The first place of `sequence` that the present move has changed.
    highest: int  # The last such place.
    last_mark: int  # The highest `Slot.mark` in use, so that marks never need clearing.
    work: int  # All processing time.
    setup: int  # All setup time.
    violation: int  # The ticks by which fixed starts are missed.
    changes: int  # The sum of the operations' `changes`.
    cost: float  # The sum of the orders' `cost`.
    smoothing: float  # The sum of the orders' `smoothing`.
    accepted_violation: int
    accepted_changes: int
    accepted_cost: float
    accepted_smoothing: float


class SearchState(NamedTuple):
    """A journal holds the old values of what the present move has changed, to undo it by."""

    status: Records[Status]
    slots: Records[Slot]
    early: Records[EarlyTimes]
    late: Records[LateTimes]
    outcomes: Records[OrderOutcome]
    makespan_terms: Records[MakespanTerm]
    sequence: Ints
    accepted_sequence: Ints  # The sequence before the present move.
    stack: Ints  # Scratch space for sorting, twice as long as the sequence.
    stale: NDArray[np.uint64]  # A bit for each place whose times must be worked out again.
    edits: Records[Edit]
    early_journal: Records[EarlyTimes]
    late_journal: Records[LateTimes]
    outcome_journal: Records[OrderOutcome]


def blank_state(flat: FlatProblem) -> SearchState:
    """Return room for a state. `link_solution` fills it."""
    operations = len(flat.operations)
    slots = operations + len(flat.machines)
    status = zeros(Status)
    status[0].inserts_idle = flat.rewards_waiting
    return SearchState(
        status=status,
        slots=zeros(Slot, slots),
        early=zeros(EarlyTimes, slots),
        late=zeros(LateTimes, slots),
        outcomes=zeros(OrderOutcome, len(flat.orders)),
        makespan_terms=zeros(MakespanTerm, max(len(flat.machines), len(flat.orders))),
        sequence=np.zeros(operations, np.int64),
        accepted_sequence=np.zeros(operations, np.int64),
        stack=np.zeros(2 * operations, np.int64),
        stale=np.zeros(operations // 64 + 1, np.uint64),
        edits=zeros(Edit, MOST_EDITS),
        early_journal=zeros(EarlyTimes, operations),
        late_journal=zeros(LateTimes, operations),
        outcome_journal=zeros(OrderOutcome, len(flat.orders)),
    )


@inline
def is_operation(state: SearchState, slot: int) -> bool:
    """Return whether a slot is an operation's, and not the one that closes a ring."""
    return slot < len(state.sequence)


@inline
def machine_slot(state: SearchState, machine: int) -> int:
    """Return the slot that closes a machine's ring."""
    return len(state.sequence) + machine


@inline
def _update_setup(flat: FlatProblem, state: SearchState, number: int) -> None:
    if is_operation(state, number):
        slot = state.slots[number]
        previous_class = state.slots[slot.previous].setup_class
        setup = setup_before(flat, previous_class, flat.options[slot.option])
        state.status[0].setup += setup_time(setup) - setup_time(slot.setup)
        slot.setup = setup


@routine
def _attach(flat: FlatProblem, state: SearchState, number: int, option: int, previous: int) -> None:
    """Put an operation that is on no machine behind `previous`."""
    slots = state.slots
    slot = slots[number]
    chosen = flat.options[option]
    following = slots[previous].next
    slot.option = option
    slot.machine = chosen.machine
    slot.setup_class = chosen.setup_class
    slot.previous = previous
    slot.next = following
    slots[previous].next = number
    slots[following].previous = number
    state.status[0].work += chosen.time
    _update_setup(flat, state, number)
    _update_setup(flat, state, following)


@routine
def _detach(flat: FlatProblem, state: SearchState, number: int) -> None:
    slot = state.slots[number]
    state.slots[slot.previous].next = slot.next
    state.slots[slot.next].previous = slot.previous
    state.status[0].work -= flat.options[slot.option].time
    _update_setup(flat, state, slot.next)


@routine
def relocate(
    flat: FlatProblem, state: SearchState, number: int, option: int, previous: int
) -> None:
    """Move an operation behind the slot `previous`, on the option's machine, and log the edit."""
    if previous == number:
        return
    slot = state.slots[number]
    status = state.status[0]
    edit = state.edits[status.edits]
    edit.operation = number
    edit.option = slot.option
    edit.previous = slot.previous
    edit.next = slot.next
    status.edits += 1
    _detach(flat, state, number)
    _attach(flat, state, number, option, previous)


@routine
def send_to_end(flat: FlatProblem, state: SearchState, number: int) -> None:
    """Make an operation the last on its machine, without logging an edit."""
    slot = state.slots[number]
    _detach(flat, state, number)
    last = state.slots[machine_slot(state, slot.machine)].previous
    _attach(flat, state, number, slot.option, last)


@routine
def undo_edits(flat: FlatProblem, state: SearchState) -> None:
    """Put the rings back as they were before the logged edits."""
    status = state.status[0]
    while status.edits:
        status.edits -= 1
        edit = state.edits[status.edits]
        _detach(flat, state, edit.operation)
        _attach(flat, state, edit.operation, edit.option, edit.previous)


@routine
def link_solution(flat: FlatProblem, state: SearchState, solution: Solution) -> None:
    """Set up the rings and the sequence from a solution. Times are left to `propagation`."""
    status = state.status[0]
    status.work = 0
    status.setup = 0
    status.edits = 0
    for machine in range(len(flat.machines)):
        own = machine_slot(state, machine)
        slot = state.slots[own]
        slot.previous = own
        slot.next = own
        slot.machine = machine
        slot.setup_class = NONE
        slot.position = NONE
        state.early[own].end = flat.machines[machine].available_from
        state.early[own].window = flat.machines[machine].first_window
    for position in range(len(state.sequence)):
        number = solution.sequence[position]
        option = solution.options[number]
        state.sequence[position] = number
        state.accepted_sequence[position] = number
        state.slots[number].position = position
        state.slots[number].setup = 0
        last = state.slots[machine_slot(state, flat.options[option].machine)].previous
        _attach(flat, state, number, option, last)
    for order in range(len(flat.orders)):
        state.outcomes[order].target = solution.targets[order]


@routine
def store_solution(state: SearchState, solution: Solution) -> None:
    """Write the state's present plan into `solution`."""
    for index in range(len(state.sequence)):
        solution.sequence[index] = state.sequence[index]
        solution.options[index] = state.slots[index].option
    for order in range(len(state.outcomes)):
        solution.targets[order] = state.outcomes[order].target
