"""Keeps the state's sequence in line with its machine rings, and finds cycles.

An *arc* runs from an operation to each that it feeds, and to the next on its machine. In a
topological order, every arc points forwards.
"""

from optimizer.compiled.flat_problem import NONE, FlatProblem
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.lookups import predecessor_links, successor_links
from optimizer.search.operations.state import SearchState, is_operation, send_to_end


@routine
def repair_topological_order(flat: FlatProblem, state: SearchState) -> bool:
    """Reorder the sequence after edits. Return False if operations now wait for each other."""
    status = state.status[0]
    status.lowest = len(state.sequence)
    status.highest = NONE
    for index in range(status.edits):
        _slide_between_neighbours(state, state.edits[index].operation)
    # Most moves are in order by now. The rest have an arc that points backwards.
    low, high = _span_of_backward_arcs(flat, state)
    return high == NONE or _sort_span(flat, state, low, high)


@inline
def _slide_between_neighbours(state: SearchState, number: int) -> None:
    slots = state.slots
    slot = slots[number]
    if slots[slot.previous].position > slot.position:
        _slide(state, number, slots[slot.previous].position)
    elif is_operation(state, slot.next) and slots[slot.next].position < slot.position:
        _slide(state, number, slots[slot.next].position)


@inline
def _slide(state: SearchState, number: int, target: int) -> None:
    """Move an operation to another place of the sequence, and close up the others."""
    sequence = state.sequence
    origin = state.slots[number].position
    step = 1 if target > origin else -1
    for position in range(origin, target, step):
        sequence[position] = sequence[position + step]
        state.slots[sequence[position]].position = position
    sequence[target] = number
    state.slots[number].position = target
    status = state.status[0]
    status.lowest = min(status.lowest, origin, target)
    status.highest = max(status.highest, origin, target)


@inline
def _span_of_backward_arcs(flat: FlatProblem, state: SearchState) -> tuple[int, int]:
    """Return the first and the last place that such arcs touch. The last is NONE if none does."""
    low = len(state.sequence)
    high = NONE
    for index in range(state.status[0].edits):
        edit = state.edits[index]
        moved = edit.operation
        for later in (moved, state.slots[moved].next, edit.next):
            if is_operation(state, later):
                low, high = _cover(state, state.slots[later].previous, later, low, high)
        for link in predecessor_links(flat, moved):
            low, high = _cover(state, flat.links[link], moved, low, high)
        for link in successor_links(flat, moved):
            low, high = _cover(state, moved, flat.links[link], low, high)
    return low, high


@inline
def _cover(state: SearchState, earlier: int, later: int, low: int, high: int) -> tuple[int, int]:
    """Widen the span over the arc from `earlier` to `later`, if that points backwards."""
    tail = state.slots[earlier].position
    head = state.slots[later].position
    if tail > head:
        return min(low, head), max(high, tail)
    return low, high


@routine
def _sort_span(flat: FlatProblem, state: SearchState, low: int, high: int) -> bool:
    """Sort the places `low` to `high` depth first. Return False on meeting a cycle."""
    slots = state.slots
    stack = state.stack
    status = state.status[0]
    status.lowest = min(status.lowest, low)
    status.highest = max(status.highest, high)
    entered = status.last_mark + 1
    placed = status.last_mark + 2
    status.last_mark = placed
    # The upper half of the stack collects the result, so positions stay true while sorting.
    result = len(state.sequence)
    filled = result
    for position in range(low, high + 1):
        stack[0] = state.sequence[position]
        depth = 0 if slots[stack[0]].mark == placed else 1
        while depth:
            current = stack[depth - 1]
            slots[current].mark = entered
            pending = _unplaced_predecessor(flat, state, current, low, placed)
            if pending == NONE:
                slots[current].mark = placed
                stack[filled] = current
                filled += 1
                depth -= 1
            elif slots[pending].mark == entered:
                return False
            else:
                stack[depth] = pending
                depth += 1
    for position in range(low, high + 1):
        state.sequence[position] = stack[result + position - low]
        slots[state.sequence[position]].position = position
    return True


@inline
def _unplaced_predecessor(
    flat: FlatProblem, state: SearchState, number: int, low: int, placed: int
) -> int:
    """Return an operation from the place `low` on that must come first and has not, or NONE."""
    slots = state.slots
    previous = slots[number].previous
    if slots[previous].position >= low and slots[previous].mark != placed:
        return previous
    for link in predecessor_links(flat, number):
        feeder = slots[flat.links[link]]
        if feeder.position >= low and feeder.mark != placed:
            return int(flat.links[link])
    return NONE


@inline
def keep_sequence(state: SearchState) -> None:
    """Accept what `repair_topological_order` did."""
    for position in range(state.status[0].lowest, state.status[0].highest + 1):
        state.accepted_sequence[position] = state.sequence[position]


@inline
def restore_sequence(state: SearchState) -> None:
    """Undo what `repair_topological_order` did."""
    for position in range(state.status[0].lowest, state.status[0].highest + 1):
        state.sequence[position] = state.accepted_sequence[position]
        state.slots[state.sequence[position]].position = position


@routine
def sort_by_start(flat: FlatProblem, state: SearchState) -> None:
    """Make the sequence follow time, so that a nearby place is a nearby time."""
    sequence = state.sequence
    starts = state.stack
    for position in range(len(sequence)):
        number = sequence[position]
        start = state.early[number].start
        if state.status[0].inserts_idle:
            start = state.late[number].start
        # Insertion sort is stable, which keeps the order valid, and the list is nearly sorted.
        while position and starts[position - 1] > start:
            sequence[position] = sequence[position - 1]
            starts[position] = starts[position - 1]
            position -= 1
        sequence[position] = number
        starts[position] = start
    for position in range(len(sequence)):
        state.accepted_sequence[position] = sequence[position]
        state.slots[sequence[position]].position = position
        # Starts on an unlimited machine need not follow its ring, so the ring follows them.
        if flat.options[state.slots[sequence[position]].option].unlimited:
            send_to_end(flat, state, sequence[position])
