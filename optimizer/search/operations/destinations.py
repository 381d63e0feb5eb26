"""Draws where a move takes an operation: an option, a place in the sequence, and a slot."""

from optimizer.compiled.flat_problem import FlatProblem
from optimizer.compiled.jit import inline
from optimizer.compiled.lookups import predecessor_links, successor_links
from optimizer.compiled.random_numbers import below, uniform
from optimizer.compiled.timing import setup_time
from optimizer.search.operations.state import SearchState, machine_slot
from optimizer.search.params import SearchParams


@inline
def pick_option(flat: FlatProblem, state: SearchState, params: SearchParams, number: int) -> int:
    """Draw the operation's present option, or one that is not much slower."""
    slot = state.slots[number]
    if uniform(params) < params.stay_share:
        return slot.option
    first = flat.operations[number].first_option
    end = flat.operations[number].end_option
    limit = flat.options[slot.option].time + setup_time(slot.setup) + params.added_work_cap
    count = 1
    while first + count < end and flat.options[first + count].time <= limit:
        count += 1
    return first + below(params, count)


@inline
def pick_position(flat: FlatProblem, state: SearchState, params: SearchParams, number: int) -> int:
    """Draw a place between the operation's feeders and its successors, to go just behind."""
    last = len(state.sequence) - 1
    low = 0
    high = last
    for link in predecessor_links(flat, number):
        low = max(low, state.slots[flat.links[link]].position)
    for link in successor_links(flat, number):
        high = min(high, state.slots[flat.links[link]].position)
    # A little beyond them too: a neighbour in the sequence may have slack to give way.
    low = max(0, low - params.overreach)
    high = min(last, high + params.overreach)
    if uniform(params) < params.near_share:
        position = state.slots[number].position
        low = max(low, position - params.reach)
        high = min(high, position + params.reach)
    return low - 1 + below(params, high - low + 2)


@inline
def last_on(state: SearchState, machine: int, position: int) -> int:
    """Return the machine's last operation at or before a place, or the machine's own slot."""
    own = machine_slot(state, machine)
    first = state.slots[own].next
    if first == own or state.slots[first].position > position:
        return own
    while position >= 0 and state.slots[state.sequence[position]].machine != machine:
        position -= 1
    return int(state.sequence[position]) if position >= 0 else own
