"""What the searches for both kinds of line share: a list of orders under annealing."""

from collections.abc import Iterator
from typing import Any, Protocol

from numpy.typing import NDArray

from optimizer.budget import Pace
from optimizer.compiled.jit import inline
from optimizer.compiled.random_numbers import RandomState
from optimizer.compiled.records import Ints, Records


class Walk(RandomState):
    temperature: float  # The mean rise in makespan that is accepted, in ticks.
    best: int  # The lowest makespan so far.


class ListSearch(Protocol):
    """One thread's search. It has a `best` list from the outset."""

    walk: Records[Walk]

    @property
    def best(self) -> Ints: ...

    def steps(self, pace: Pace) -> Iterator[None]:
        """Search until the budget is spent, and yield after each slice of it."""
        ...


@inline
def copy(source: NDArray[Any], target: NDArray[Any]) -> None:
    """Copy the source to the target's front, without the temporary array that a slice needs."""
    for index in range(len(source)):
        target[index] = source[index]
