"""Operators on permutations. Cuts and places are arguments, so the papers' examples can test them.

A stretch runs from `first` up to, but without, `end`. A crossover overwrites its `child`, and
`marks` is scratch space with an entry for each item.
"""

from optimizer.compiled.flat_problem import NONE
from optimizer.compiled.jit import inline, kernel
from optimizer.compiled.records import Ints


@inline
def place_of(items: Ints, item: int) -> int:
    """Return the place of an item that is among the items."""
    place = 0
    while items[place] != item:
        place += 1
    return place


@kernel
def shift(items: Ints, origin: int, target: int) -> None:
    """Move the item at one place to another. Those between close up."""
    moved = items[origin]
    step = 1 if target > origin else -1
    for index in range(origin, target, step):
        items[index] = items[index + step]
    items[target] = moved


@kernel
def swap(items: Ints, one: int, other: int) -> None:
    """Exchange the items at two places."""
    items[one], items[other] = items[other], items[one]


@kernel
def reverse(items: Ints, first: int, end: int) -> None:
    """Reverse a stretch."""
    for offset in range((end - first) // 2):
        swap(items, first + offset, end - 1 - offset)


@inline
def _fill_gaps(child: Ints, donor: Ints, marks: Ints) -> None:
    """Fill the child's NONE entries from the left with the missing items, in the donor's order."""
    for item in donor:
        marks[item] = 0
    for item in child:
        if item != NONE:
            marks[item] = 1
    place = 0
    for item in donor:
        if not marks[item]:
            while child[place] != NONE:
                place += 1
            child[place] = item


@kernel
def order_crossover(
    keeper: Ints, donor: Ints, child: Ints, first: int, end: int, marks: Ints
) -> None:
    """Put a stretch of the keeper in the donor's order, which keeps precedence."""
    for index in range(len(child)):
        child[index] = NONE if first <= index < end else keeper[index]
    _fill_gaps(child, donor, marks)


@kernel
def opx(
    one: Ints, other: Ints, child: Ints, sibling: Ints, first: int, end: int, marks: Ints
) -> None:
    """Combined order and position-based crossover.

    The child keeps a stretch of `one` in place. The sibling has those items where `other` does.
    """
    for index in range(len(child)):
        marks[one[index]] = first <= index < end
    for index in range(len(child)):
        child[index] = one[index] if marks[one[index]] else NONE
        sibling[index] = other[index] if marks[other[index]] else NONE
    _fill_gaps(child, other, marks)
    _fill_gaps(sibling, one, marks)


@kernel
def pmx(outer: Ints, inner: Ints, child: Ints, first: int, end: int, marks: Ints) -> None:
    """Partially mapped crossover: the stretch comes from `inner`, and the rest from `outer`.

    An item that the stretch already has gives way to the one that `outer` has in its place there.
    """
    for index in range(len(child)):
        marks[inner[index]] = index if first <= index < end else NONE
    for index in range(len(child)):
        if first <= index < end:
            child[index] = inner[index]
            continue
        item = outer[index]
        while marks[item] != NONE:
            item = outer[marks[item]]
        child[index] = item


@kernel
def similar_order_crossover(
    keeper: Ints, donor: Ints, child: Ints, cut: int, in_blocks: bool, marks: Ints
) -> None:
    """Keep what the parents have in the same place, and all of the keeper before the cut.

    This is SJOX. With `in_blocks` it is SBOX, where only two or more such items in a row count.
    """
    count = len(child)
    for index in range(count):
        shared = keeper[index] == donor[index]
        if shared and in_blocks:
            before = index > 0 and keeper[index - 1] == donor[index - 1]
            after = index + 1 < count and keeper[index + 1] == donor[index + 1]
            shared = before or after
        child[index] = keeper[index] if shared or index < cut else NONE
    _fill_gaps(child, donor, marks)


@kernel
def distance(one: Ints, other: Ints, by_deviation: bool, marks: Ints) -> int:
    """Return how far items lie from their place in the other, or else how many places differ."""
    for index in range(len(one)):
        marks[one[index]] = index
    total = 0
    for index in range(len(other)):
        gap = abs(marks[other[index]] - index)
        total += gap if by_deviation else min(1, gap)
    return total
