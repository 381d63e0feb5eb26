"""Keeps a schedule's sequence in line with its machine rings, and finds cycles."""

from optimizer.compiled.flat_problem import NONE, Shop
from optimizer.compiled.jit import inline, routine
from optimizer.search.operations.state import Schedule


@routine
def mend_sequence(shop: Shop, schedule: Schedule) -> bool:
    """Reorder the sequence after edits. Return False if operations now wait for each other."""
    slots, status, count = schedule.slots, schedule.status[0], len(shop.operations)
    status.lowest, status.highest = count, NONE
    for index in range(status.edits):
        operation = schedule.edits[index].operation
        slot = slots[operation]
        if slots[slot.previous].position > slot.position:
            _slide(schedule, operation, slots[slot.previous].position)
        elif slot.next < count and slots[slot.next].position < slot.position:
            _slide(schedule, operation, slots[slot.next].position)

    # Most moves are in order by now. The rest have an arc that points backwards.
    low, high = count, NONE
    for index in range(status.edits):
        edit = schedule.edits[index]
        operation, slot = shop.operations[edit.operation], slots[edit.operation]
        for later in (edit.operation, slot.next, edit.next):
            if later < count:
                low, high = _cover(schedule, slots[later].previous, later, low, high)
        for link in range(operation.first_predecessor, operation.end_predecessor):
            low, high = _cover(schedule, shop.links[link], edit.operation, low, high)
        for link in range(operation.first_successor, operation.end_successor):
            low, high = _cover(schedule, edit.operation, shop.links[link], low, high)
    return high == NONE or _sort_stretch(shop, schedule, low, high)


@inline
def _cover(schedule: Schedule, earlier: int, later: int, low: int, high: int) -> tuple[int, int]:
    tail, head = schedule.slots[earlier].position, schedule.slots[later].position
    return (min(low, head), max(high, tail)) if tail > head else (low, high)


@inline
def _slide(schedule: Schedule, operation: int, target: int) -> None:
    sequence, status = schedule.sequence, schedule.status[0]
    origin = schedule.slots[operation].position
    step = 1 if target > origin else -1
    for position in range(origin, target, step):
        sequence[position] = sequence[position + step]
        schedule.slots[sequence[position]].position = position
    sequence[target] = operation
    schedule.slots[operation].position = target
    status.lowest = min(status.lowest, origin, target)
    status.highest = max(status.highest, origin, target)


@routine
def _sort_stretch(shop: Shop, schedule: Schedule, low: int, high: int) -> bool:
    """Sort positions `low` to `high` depth first, pulling predecessors to the front."""
    slots, stack, status = schedule.slots, schedule.stack, schedule.status[0]
    status.lowest, status.highest = min(status.lowest, low), max(status.highest, high)
    status.move += 2
    entered, placed = status.move - 1, status.move
    # The upper half of the stack collects the result, so positions stay true while sorting.
    result = filled = len(shop.operations)
    for position in range(low, high + 1):
        stack[0] = schedule.sequence[position]
        depth = 0 if slots[stack[0]].mark == placed else 1
        while depth:
            current = stack[depth - 1]
            slots[current].mark = entered
            pending = _unplaced_predecessor(shop, schedule, current, low, placed)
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
        schedule.sequence[position] = stack[result + position - low]
        slots[schedule.sequence[position]].position = position
    return True


@inline
def _unplaced_predecessor(
    shop: Shop, schedule: Schedule, current: int, low: int, placed: int
) -> int:
    slots, operation = schedule.slots, shop.operations[current]
    previous = slots[current].previous
    if slots[previous].position >= low and slots[previous].mark != placed:
        return int(previous)
    for link in range(operation.first_predecessor, operation.end_predecessor):
        other = slots[shop.links[link]]
        if other.position >= low and other.mark != placed:
            return int(shop.links[link])
    return NONE


@inline
def keep_sequence(schedule: Schedule) -> None:
    for position in range(schedule.status[0].lowest, schedule.status[0].highest + 1):
        schedule.accepted_sequence[position] = schedule.sequence[position]


@inline
def restore_sequence(schedule: Schedule) -> None:
    for position in range(schedule.status[0].lowest, schedule.status[0].highest + 1):
        schedule.sequence[position] = schedule.accepted_sequence[position]
        schedule.slots[schedule.sequence[position]].position = position


@routine
def sort_by_start(schedule: Schedule) -> None:
    """Make positions follow time, so that a nearby position is a nearby time."""
    sequence, starts = schedule.sequence, schedule.stack
    for position in range(len(sequence)):
        operation = sequence[position]
        times_start = schedule.early[operation].start
        start = schedule.late[operation].start if schedule.status[0].waits else times_start
        # Insertion sort is stable, which keeps the order valid, and the list is nearly sorted.
        while position and starts[position - 1] > start:
            sequence[position], starts[position] = sequence[position - 1], starts[position - 1]
            position -= 1
        sequence[position], starts[position] = operation, start
    for position in range(len(sequence)):
        schedule.accepted_sequence[position] = sequence[position]
        schedule.slots[sequence[position]].position = position
