"""The move on a list of orders."""

from optimizer.compiled.jit import inline
from optimizer.compiled.random_numbers import RandomState, below, exponential, uniform
from optimizer.compiled.records import Ints


@inline
def perturb(priority: Ints, chance: RandomState, origin: int, near_share: float) -> None:
    """Shift an entry to or from the place `origin`, or swap it with another.

    With the probability `near_share`, the other place is only a few away.
    """
    count = len(priority)
    target = below(chance, count)
    if uniform(chance) < near_share:
        distance = 1 + int(4 * exponential(chance))
        side = 2 * below(chance, 2) - 1
        target = min(count - 1, max(0, origin + distance * side))
    if uniform(chance) < 0.5:
        origin, target = target, origin
    moved = priority[origin]
    if uniform(chance) < 0.5:
        priority[origin] = priority[target]
    else:
        step = 1 if target > origin else -1
        for index in range(origin, target, step):
            priority[index] = priority[index + step]
    priority[target] = moved
