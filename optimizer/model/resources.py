"""What machines share: crews and tools, and the hold that begun work has on them."""

import math
from typing import NamedTuple

from optimizer.model.calendar import Calendar

PARTS_OF_ONE = 1_000_000


def in_parts(amount: float) -> int:
    """Return a crew size, a load or a capacity as a whole number, so that sums are exact.

    It is rounded down, so that three thirds fit into one.
    """
    return math.floor(round(amount * PARTS_OF_ONE, 3))


class Crew(NamedTuple):
    """`size` people who set up, run or repair machines, within the hours of `calendar`."""

    name: str
    size: int
    calendar: Calendar


class Tool(NamedTuple):
    """So many equal moulds, dies or fixtures."""

    name: str
    copies: int


class Reservation(NamedTuple):
    """In a replan, the hold that work which cannot be moved has on a crew, a tool or both.

    Attributes:
        machine: The number of the work's machine. The crew is free while that is closed.
        start: The tick at which the hold begins.
        end: The tick at which it ends.
        crew: The crew's folded name, or None.
        crew_size: How many of its members.
        tool: The tool's folded name, or None.
    """

    machine: int
    start: int
    end: int
    crew: str | None = None
    crew_size: float = 1.0
    tool: str | None = None
