"""Keeps a schedule's sequence in line with its machine rings, and finds cycles."""

from optimizer.compiled.flat_problem import NONE, FlatProblem
from optimizer.compiled.jit import inline, routine
from optimizer.search.operations.state import SearchState


@routine
def repair_topological_order(flat: FlatProblem, state: SearchState) -> bool:
    """Reorder the sequence after edits. Return False if operations now wait for each other."""
    slots, status, count = state.slots, state.status[0], len(flat.operations)
    status.lowest, status.highest = count, NONE
    for index in range(status.edits):
        operation = state.edits[index].operation
        slot = slots[operation]
        if slots[slot.previous].position > slot.position:
            _slide(state, operation, slots[slot.previous].position)
        elif slot.next < count and slots[slot.next].position < slot.position:
            _slide(state, operation, slots[slot.next].position)

    # Most moves are in order by now. The rest have an arc that points backwards.
    low, high = count, NONE
    for index in range(status.edits):
        edit = state.edits[index]
        operation, slot = flat.operations[edit.operation], slots[edit.operation]
        for later in (edit.operation, slot.next, edit.next):
            if later < count:
                low, high = _cover(state, slots[later].previous, later, low, high)
        for link in range(operation.first_predecessor, operation.end_predecessor):
            low, high = _cover(state, flat.links[link], edit.operation, low, high)
        for link in range(operation.first_successor, operation.end_successor):
            low, high = _cover(state, edit.operation, flat.links[link], low, high)
    return high == NONE or _sort_stretch(flat, state, low, high)


@inline
def _cover(state: SearchState, earlier: int, later: int, low: int, high: int) -> tuple[int, int]:
    tail, head = state.slots[earlier].position, state.slots[later].position
    return (min(low, head), max(high, tail)) if tail > head else (low, high)


@inline
def _slide(state: SearchState, operation: int, target: int) -> None:
    sequence, status = state.sequence, state.status[0]
    origin = state.slots[operation].position
    step = 1 if target > origin else -1
    for position in range(origin, target, step):
        sequence[position] = sequence[position + step]
        state.slots[sequence[position]].position = position
    sequence[target] = operation
    state.slots[operation].position = target
    status.lowest = min(status.lowest, origin, target)
    status.highest = max(status.highest, origin, target)


@routine
def _sort_stretch(flat: FlatProblem, state: SearchState, low: int, high: int) -> bool:
    """Sort positions `low` to `high` depth first, pulling predecessors to the front."""
    slots, stack, status = state.slots, state.stack, state.status[0]
    status.lowest, status.highest = min(status.lowest, low), max(status.highest, high)
    status.move += 2
    entered, placed = status.move - 1, status.move
    # The upper half of the stack collects the result, so positions stay true while sorting.
    result = filled = len(flat.operations)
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
    flat: FlatProblem, state: SearchState, current: int, low: int, placed: int
) -> int:
    slots, operation = state.slots, flat.operations[current]
    previous = slots[current].previous
    if slots[previous].position >= low and slots[previous].mark != placed:
        return int(previous)
    for link in range(operation.first_predecessor, operation.end_predecessor):
        other = slots[flat.links[link]]
        if other.position >= low and other.mark != placed:
            return int(flat.links[link])
    return NONE


@inline
def keep_sequence(state: SearchState) -> None:
    for position in range(state.status[0].lowest, state.status[0].highest + 1):
        state.accepted_sequence[position] = state.sequence[position]


@inline
def restore_sequence(state: SearchState) -> None:
    for position in range(state.status[0].lowest, state.status[0].highest + 1):
        state.sequence[position] = state.accepted_sequence[position]
        state.slots[state.sequence[position]].position = position


@routine
def sort_by_start(state: SearchState) -> None:
    """Make positions follow time, so that a nearby position is a nearby time."""
    sequence, starts = state.sequence, state.stack
    for position in range(len(sequence)):
        operation = sequence[position]
        times_start = state.early[operation].start
        start = state.late[operation].start if state.status[0].waits else times_start
        # Insertion sort is stable, which keeps the order valid, and the list is nearly sorted.
        while position and starts[position - 1] > start:
            sequence[position], starts[position] = sequence[position - 1], starts[position - 1]
            position -= 1
        sequence[position], starts[position] = operation, start
    for position in range(len(sequence)):
        state.accepted_sequence[position] = sequence[position]
        state.slots[sequence[position]].position = position
