"""The timing rule, applied to an operation where it stands in the search's state."""

from optimizer.compiled.flat_problem import FlatProblem
from optimizer.compiled.jit import inline, kernel
from optimizer.compiled.lookups import successor_links
from optimizer.compiled.records import Ints
from optimizer.compiled.timing import arrival_and_earliest_end, earliest, setup_start
from optimizer.search.operations.state import SearchState, machine_slot


@inline
def earliest_in_place(
    flat: FlatProblem, state: SearchState, number: int, not_before: int
) -> tuple[int, int, int, int, int]:
    """Return the operation's (arrival, start, end, ready, window), from the early times before it.

    `not_before` holds back its processing, and may be NONE.
    """
    slot = state.slots[number]
    option = flat.options[slot.option]
    # On an unlimited machine the ring is only a list, and each operation is timed as the first.
    before = state.early[machine_slot(state, slot.machine) if option.unlimited else slot.previous]
    arrival, earliest_end = arrival_and_earliest_end(flat, state.early, number)
    start, end, ready, window = earliest(
        flat, before.window, option, slot.setup, before.end, arrival, not_before, earliest_end
    )
    return arrival, start, end, ready, window


@inline
def before_successors(
    flat: FlatProblem, state: SearchState, number: int, ready_by: int, end_by: int
) -> tuple[int, int]:
    """Return the two deadlines, lowered to what the late times of the successors allow."""
    for link in successor_links(flat, number):
        successor = state.late[flat.links[link]]
        ready_by = min(ready_by, successor.needed)
        end_by = min(end_by, successor.end)
    return ready_by, end_by


@kernel
def time_all(flat: FlatProblem, state: SearchState, holds: Ints, setup_starts: Ints) -> None:
    """Work out all early times afresh, and fill in `setup_starts`.

    No operation starts before its tick in `holds`.
    """
    for number in state.sequence:
        slot = state.slots[number]
        times = state.early[number]
        before = state.early[slot.previous]
        hold = max(holds[number], flat.operations[number].fixed_start)
        arrival, times.start, times.end, times.ready, times.window = earliest_in_place(
            flat, state, number, hold
        )
        setup_starts[number] = setup_start(
            flat, before.window, slot.setup, before.end, arrival, times.start
        )
