"""A binary heap, and two sorts. Kernels allocate nothing, which rules out Numba's own."""

from optimizer.compiled.jit import inline, routine
from optimizer.compiled.records import Ints
from optimizer.model.measures import Floats


@inline
def _goes_before(keys: Floats, one: int, other: int) -> bool:
    """The lower key goes first, and of equal keys the lower item."""
    return bool(keys[one] < keys[other] or (keys[one] == keys[other] and one < other))


@routine
def push(heap: Ints, size: int, keys: Floats, item: int) -> None:
    """Add an item, whose key is `keys[item]`, to the heap in the first `size` entries."""
    place = size
    while place:
        parent = (place - 1) // 2
        if not _goes_before(keys, item, heap[parent]):
            break
        heap[place] = heap[parent]
        place = parent
    heap[place] = item


@routine
def pop(heap: Ints, size: int, keys: Floats) -> int:
    """Remove and return the item with the lowest key, from the heap in the first `size` entries."""
    lowest = heap[0]
    left = size - 1
    item = heap[left]
    place = 0
    while 2 * place + 1 < left:
        child = 2 * place + 1
        if child + 1 < left and _goes_before(keys, heap[child + 1], heap[child]):
            child += 1
        if _goes_before(keys, item, heap[child]):
            break
        heap[place] = heap[child]
        place = child
    heap[place] = item
    return int(lowest)


@routine
def sort_by(items: Ints, keys: Floats) -> None:
    """Sort items in place by `keys[item]`. Ties go to the lower item."""
    for size in range(len(items)):
        push(items, size, keys, items[size])
    # Popping fills the array from its end, so it comes out in falling order.
    for size in range(len(items), 0, -1):
        items[size - 1] = pop(items, size, keys)
    for index in range(len(items) // 2):
        items[index], items[-1 - index] = items[-1 - index], items[index]


@inline
def insert_sorted(items: Ints, keys: Floats, size: int, item: int, key: float) -> None:
    """Add an item to the first `size`, behind any with an equal key. `keys` runs beside `items`."""
    place = size
    while place and keys[place - 1] > key:
        items[place] = items[place - 1]
        keys[place] = keys[place - 1]
        place -= 1
    items[place] = item
    keys[place] = key
