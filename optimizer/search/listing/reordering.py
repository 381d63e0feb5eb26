"""Changes to the order of a list. Each notes in `Progress.touched` how far it reaches."""

from optimizer.compiled.flat_problem import NONE, FlatProblem
from optimizer.compiled.jit import inline
from optimizer.compiled.lookups import predecessor_links, successor_links
from optimizer.compiled.records import Ints
from optimizer.search.listing.state import Progress


@inline
def touch(progress: Progress, position: int) -> None:
    """Note that the operation at this position, or a choice for it, has changed."""
    progress.touched = max(progress.touched, position + 1)


@inline
def shift(progress: Progress, sequence: Ints, source: int, target: int) -> None:
    """Move one operation to another position. Those between close up."""
    number = sequence[source]
    for position in range(source, target):
        sequence[position] = sequence[position + 1]
    for position in range(source, target, -1):
        sequence[position] = sequence[position - 1]
    sequence[target] = number
    touch(progress, max(source, target))


@inline
def advance_marked(
    flat: FlatProblem, progress: Progress, sequence: Ints, marks: Ints, first: int, end: int
) -> None:
    """Bring the marked operations between two positions to the front, with what feeds them there.

    A mark is any number but NONE. All are wiped.
    """
    for position in range(end - 1, first - 1, -1):
        number = sequence[position]
        for link in successor_links(flat, number):
            marks[number] = max(marks[number], marks[flat.links[link]])
    target = first
    for position in range(first, end):
        if marks[sequence[position]] != NONE:
            marks[sequence[position]] = NONE
            shift(progress, sequence, position, target)
            target += 1


@inline
def postpone_marked(
    flat: FlatProblem, progress: Progress, sequence: Ints, marks: Ints, first: int, end: int
) -> None:
    """Send the marked operations between two positions to the back, with what they feed there."""
    for position in range(first, end):
        number = sequence[position]
        for link in predecessor_links(flat, number):
            marks[number] = max(marks[number], marks[flat.links[link]])
    target = end - 1
    for position in range(end - 1, first - 1, -1):
        if marks[sequence[position]] != NONE:
            marks[sequence[position]] = NONE
            shift(progress, sequence, position, target)
            target -= 1
