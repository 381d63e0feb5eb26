"""Keyed random draws.

A draw is a pure function of the seed, the replication, a name, a purpose and a count. It does not
matter who draws first, so two plans meet the same luck, and both engines get the same numbers.
"""

import hashlib
import math
from collections.abc import Iterable
from functools import lru_cache
from typing import Final

import numpy as np
from numpy.typing import NDArray

from optimizer.compiled.jit import inline, kernel
from optimizer.compiled.random_numbers import mix
from optimizer.model.names import fold
from twin.model.distributions import ARGUMENTS, Distribution

DistributionTable = NDArray[np.float64]
"""Distributions in a row: each is the number of its kind, and then its parameters.

A distribution's *place* is the index at which it begins.
"""

# The purposes of a draw.
PROCESSING: Final = 1
SETUP: Final = 2
LAG: Final = 3
FAILURE: Final = 4
REPAIR: Final = 5
ARRIVAL: Final = 6
QUANTITY: Final = 7
DUE: Final = 8
_PURPOSES: Final = 16
"""Every purpose is below this. Changing it would change every seeded result."""

PLANNED: Final = 0
"""The place in every table of the constant factor 1."""

LONGEST: Final = 1 << 58
"""The cap on a drawn length in grains, so that a far tail cannot overflow a sum of times."""

SEEDS: Final = 1 << 63
"""Compiled code takes seeds from 0 up to this."""

_KINDS = list(ARGUMENTS)
_CONSTANT: Final = _KINDS.index("constant")
_EXPONENTIAL: Final = _KINDS.index("exponential")
_LOGNORMAL: Final = _KINDS.index("lognormal")
_GAMMA: Final = _KINDS.index("gamma")
_WEIBULL: Final = _KINDS.index("weibull")
_UNIFORM: Final = _KINDS.index("uniform")
_TRIANGULAR: Final = _KINDS.index("triangular")

_STEP: Final = 0x9E3779B97F4A7C15
"""2**64 divided by the golden ratio. Its multiples lie evenly among the 64-bit numbers."""

# The expected rest of something that is under way comes from a fixed sample.
_RESIDUAL_SAMPLES = 2000
_FEWEST_IN_TAIL = 10
_STEPS_IN_MEAN = 1e9  # Draws are whole numbers, so the sample is drawn on this fine a scale.


def name_key(*names: str) -> int:
    """Return a key for draws that depends on these names alone, whatever their letter case."""
    digest = hashlib.blake2b("\0".join(map(fold, names)).encode(errors="replace"), digest_size=8)
    return int.from_bytes(digest.digest(), signed=True)


def tabulate(
    distributions: Iterable[Distribution | None],
) -> tuple[DistributionTable, dict[Distribution | None, int]]:
    """Return the distributions as one table, and the place of each. None stands for PLANNED."""
    cells: list[float] = [_CONSTANT, 1]
    places: dict[Distribution | None, int] = {None: PLANNED}
    for distribution in distributions:
        if distribution is not None and distribution not in places:
            places[distribution] = len(cells)
            cells.append(_KINDS.index(distribution.kind))
            cells.extend(_parameters(distribution))
    return np.array(cells, float), places


def _parameters(distribution: Distribution) -> tuple[float, ...]:
    """Return what `factor` needs: mostly a scale and a shape, where users give a mean."""
    match distribution:
        case ("lognormal", (mean, cv)):
            variance = math.log1p(cv * cv)
            return mean * math.exp(-variance / 2), math.sqrt(variance)
        case ("gamma", (mean, cv)):
            return mean * cv * cv, 1 / (cv * cv)
        case ("weibull", (mean, shape)):
            return mean / math.gamma(1 + 1 / shape), 1 / shape
        case ("empirical", values):
            return len(values), *sorted(values)
    return distribution.arguments


@kernel
def stream_of(seed: int, replication: int) -> int:
    """Return the key that all of one replication's draws share."""
    stream = mix(mix(np.uint64(seed)) + np.uint64(replication) * np.uint64(_STEP))
    return np.int64(stream)  # type: ignore[return-value]


@kernel
def draw(
    table: DistributionTable,
    place: int,
    stream: int,
    name: int,
    purpose: int,
    count: int,
    amount: float,
) -> int:
    """Return `amount` times a draw from the distribution at `place`, as a whole number."""
    return scale(amount, factor(table, place, stream, name, purpose, count))


@inline
def scale(amount: float, by: float) -> int:
    """Return the product, rounded to a whole number and capped at LONGEST."""
    return int(min(amount * by + 0.5, LONGEST))


@inline
def factor(
    table: DistributionTable, place: int, stream: int, name: int, purpose: int, count: int
) -> float:
    """Return a draw from a distribution.

    Args:
        table: The distributions.
        place: Which of them to draw from.
        stream: The replication's key, from `stream_of`.
        name: The key of the machine, operation or product, from `name_key`.
        purpose: What the draw is for, such as SETUP.
        count: Which of that name's draws for that purpose it is.
    """
    kind = int(table[place])
    first = float(table[place + 1])
    if kind == _CONSTANT:
        return first
    key = mix(mix(np.uint64(stream) ^ np.uint64(name)) + np.uint64(count * _PURPOSES + purpose))
    chance = _uniform(key, 0)
    if kind == _EXPONENTIAL:
        return -first * math.log(chance)
    second = float(table[place + 2])
    if kind == _LOGNORMAL:
        return first * math.exp(second * _normal(key, 0))
    if kind == _GAMMA:
        return first * _gamma(key, second)
    if kind == _WEIBULL:
        return first * math.pow(-math.log(chance), second)
    if kind == _UNIFORM:
        return first + chance * (second - first)
    if kind == _TRIANGULAR:
        return _triangular(chance, first, second, float(table[place + 3]))
    # An empirical distribution has the number of its values, and then the values.
    return float(table[place + 2 + int(chance * first)])


@inline
def _triangular(chance: float, low: float, mode: float, high: float) -> float:
    """Return the value below which this share of the distribution lies."""
    if chance * (high - low) < mode - low:
        return low + math.sqrt(chance * (high - low) * (mode - low))
    return high - math.sqrt((1 - chance) * (high - low) * (high - mode))


@inline
def _uniform(key: np.uint64, index: int) -> float:
    """Return the key's `index`th number, strictly between 0 and 1."""
    # Of the 64 bits, a float has room for 52 and the half that keeps it off both ends.
    bits = mix(key + np.uint64(index + 1) * np.uint64(_STEP)) >> np.uint64(12)
    return (float(np.int64(bits)) + 0.5) * 2.0**-52


@inline
def _normal(key: np.uint64, index: int) -> float:
    """Marsaglia's polar method. A rejected point uses numbers that no other index does."""
    while True:
        across = 2 * _uniform(key, index) - 1
        up = 2 * _uniform(key, index + 1) - 1
        radius = across * across + up * up
        if radius < 1:
            return across * math.sqrt(-2 * math.log(radius) / radius)
        index += 1 << 20


@inline
def _gamma(key: np.uint64, shape: float) -> float:
    """The method of Marsaglia and Tsang (2000), with their boost for shapes below 1."""
    boost = math.pow(_uniform(key, 0), 1 / shape) if shape < 1 else 1.0
    centre = (shape + 1 if shape < 1 else shape) - 1 / 3
    index = 1
    while True:
        normal = _normal(key, index)
        cube = (1 + normal / math.sqrt(9 * centre)) ** 3
        if cube > 0:
            limit = normal * normal / 2 + centre * (1 - cube + math.log(cube))
            if math.log(_uniform(key, index + 2)) < limit:
                return boost * centre * cube
        # A try takes two numbers for its normal draw, and one to accept it.
        index += 3


@lru_cache(maxsize=256)
def _sorted_samples(distribution: Distribution) -> NDArray[np.float64]:
    table, places = tabulate([distribution])
    fine = _STEPS_IN_MEAN / (distribution.mean or 1)
    samples = [
        draw(table, places[distribution], 0, 0, 0, count, fine)
        for count in range(_RESIDUAL_SAMPLES)
    ]
    return np.asarray(np.sort(samples) / fine)


def expected_rest(distribution: Distribution, elapsed: float) -> float:
    """Return how much longer something is expected to take, given that it is not over yet."""
    if elapsed <= 0 or distribution.kind == "exponential":
        return distribution.mean
    if distribution.kind == "constant":
        return max(0.0, distribution.mean - elapsed)
    samples = _sorted_samples(distribution)
    longer = samples[np.searchsorted(samples, elapsed, side="right") :]
    if len(longer) >= _FEWEST_IN_TAIL:
        return float(longer.mean() - elapsed)
    # Past the last few samples, the far tail is taken to look like the near one.
    return float(samples[-_FEWEST_IN_TAIL:].mean() - samples[-_FEWEST_IN_TAIL - 1])
