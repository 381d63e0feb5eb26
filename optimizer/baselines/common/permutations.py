"""Operators on permutations. Cuts and places are arguments, so the papers' examples can test them.

`marks` is scratch space with an entry for each item.
"""

from optimizer.compiled.flat_problem import NONE
from optimizer.compiled.jit import inline, kernel
from optimizer.compiled.records import Ints


@kernel
def shift(items: Ints, origin: int, target: int) -> None:
    moved, step = items[origin], 1 if target > origin else -1
    for index in range(origin, target, step):
        items[index] = items[index + step]
    items[target] = moved


@kernel
def swap(items: Ints, one: int, other: int) -> None:
    items[one], items[other] = items[other], items[one]


@kernel
def reverse(items: Ints, first: int, end: int) -> None:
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
    """The child keeps a stretch of `one` in place. The sibling has those items as `other` does."""
    for index in range(len(child)):
        marks[one[index]] = first <= index < end
    for index in range(len(child)):
        child[index] = one[index] if marks[one[index]] else NONE
        sibling[index] = other[index] if marks[other[index]] else NONE
    _fill_gaps(child, other, marks)
    _fill_gaps(sibling, one, marks)


@kernel
def pmx(outer: Ints, inner: Ints, child: Ints, first: int, end: int, marks: Ints) -> None:
    """Take the stretch from `inner` and the rest from `outer`, mapping away duplicates."""
    for index in range(len(child)):
        marks[inner[index]] = index if first <= index < end else NONE
    for index in range(len(child)):
        item = outer[index]
        while not first <= index < end and marks[item] != NONE:
            item = outer[marks[item]]
        child[index] = inner[index] if first <= index < end else item


@kernel
def similar_order_crossover(
    keeper: Ints, donor: Ints, child: Ints, cut: int, in_blocks: bool, marks: Ints
) -> None:
    """SJOX, or with `in_blocks` SBOX: keep what the parents share, and all before the cut."""
    count = len(child)
    for index in range(count):
        before = index > 0 and keeper[index - 1] == donor[index - 1]
        after = index + 1 < count and keeper[index + 1] == donor[index + 1]
        shared = keeper[index] == donor[index] and (before or after or not in_blocks)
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
