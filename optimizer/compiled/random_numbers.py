"""Random numbers for compiled code: SplitMix64, with its state in a record of the caller's."""

import math

import numpy as np

from optimizer.compiled.jit import inline
from optimizer.compiled.records import Record


class RandomState(Record):
    """The base of any record that random numbers are drawn from."""

    random: np.uint64  # The generator's state. Any value will do as a seed.


@inline
def mix(value: np.uint64) -> np.uint64:
    """Scramble 64 bits so that neighbouring inputs give unrelated outputs."""
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return value ^ (value >> np.uint64(31))


@inline
def uniform(holder: RandomState) -> float:
    """Return a number in [0, 1)."""
    holder.random += np.uint64(0x9E3779B97F4A7C15)
    return float(np.int64(mix(holder.random) >> np.uint64(11))) * 2.0**-53


@inline
def below(holder: RandomState, count: int) -> int:
    """Return a whole number from 0 to `count - 1`."""
    return int(uniform(holder) * count)


@inline
def exponential(holder: RandomState) -> float:
    """Return a draw from the exponential distribution with mean 1."""
    return -math.log(1.0 - uniform(holder))
