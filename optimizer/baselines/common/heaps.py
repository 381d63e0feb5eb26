"""A binary heap of indices by their keys, and a sort on it. Ties go to the lower index.

Kernels allocate nothing, which rules out Numba's own heap and sort.
"""

import numpy as np
from numpy.typing import NDArray

from optimizer.compiled.jit import inline, routine
from optimizer.compiled.records import Ints

Keys = NDArray[np.float64]


@inline
def _before(keys: Keys, one: int, other: int) -> bool:
    return bool(keys[one] < keys[other] or (keys[one] == keys[other] and one < other))


@routine
def push(heap: Ints, size: int, keys: Keys, item: int) -> None:
    while size and _before(keys, item, heap[(size - 1) // 2]):
        heap[size] = heap[(size - 1) // 2]
        size = (size - 1) // 2
    heap[size] = item


@routine
def pop(heap: Ints, size: int, keys: Keys) -> int:
    first, item, place = heap[0], heap[size - 1], 0
    while 2 * place + 1 < size - 1:
        child = 2 * place + 1
        if child + 1 < size - 1 and _before(keys, heap[child + 1], heap[child]):
            child += 1
        if _before(keys, item, heap[child]):
            break
        heap[place], place = heap[child], child
    heap[place] = item
    return int(first)


@routine
def sort_by(items: Ints, keys: Keys) -> None:
    for size in range(len(items)):
        push(items, size, keys, items[size])
    for size in range(len(items), 0, -1):
        items[size - 1] = pop(items, size, keys)
    for index in range(len(items) // 2):
        items[index], items[-1 - index] = items[-1 - index], items[index]
