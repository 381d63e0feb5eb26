"""The operators on the papers' own examples. A permutation is written as digits, with A for 10."""

import numpy as np
import pytest

from optimizer.baselines.common import permutations

ONE = "123456789"
OTHER = "937826514"


def items(digits):
    return np.array([int(digit, 11) - 1 for digit in digits])


def marks():
    return np.zeros(10, np.int64)


def offspring(crossover, parents, *arguments, count=1):
    children = [np.zeros(len(parents[0]), np.int64) for _ in range(count)]
    crossover(*map(items, parents), *children, *arguments, marks())
    return ["".join(str(item + 1) for item in child) for child in children]


def test_pmx():
    assert offspring(permutations.pmx, (ONE, OTHER), 3, 7) == ["173826549"]
    assert offspring(permutations.pmx, (OTHER, ONE), 3, 7) == ["932456718"]
    assert offspring(permutations.pmx, ("12345", "54321"), 1, 3) == ["14325"]


def test_opx():
    assert offspring(permutations.opx, (ONE, OTHER), 3, 7, count=2) == ["938456721", "127386594"]


def test_order_crossover():
    """The child is worked out from the thesis's description."""
    assert offspring(permutations.order_crossover, (ONE, OTHER), 3, 7) == ["123765489"]


@pytest.mark.parametrize(("in_blocks", "child"), [(False, "1764532"), (True, "1765432")])
def test_similar_order_crossover(in_blocks, child):
    """The parents share only the 4, which is no block. The children follow the description."""
    parents = "1234567", "7654321"
    assert offspring(permutations.similar_order_crossover, parents, 1, in_blocks) == [child]


@pytest.mark.parametrize(
    ("mutation", "before", "places", "after"),
    [
        (permutations.swap, "498731625", (0, 2), "894731625"),
        (permutations.shift, "498731625", (1, 6), "487316925"),
        (permutations.shift, "498731625", (6, 1), "469873125"),
        (permutations.shift, "123456789A", (2, 6), "124567389A"),
        (permutations.reverse, "123456789A", (1, 5), "154326789A"),
    ],
)
def test_mutations(mutation, before, places, after):
    changed = items(before)
    mutation(changed, *places)
    assert changed.tolist() == items(after).tolist()


@pytest.mark.parametrize(("by_deviation", "expected"), [(True, 18), (False, 6)])
def test_distance(by_deviation, expected):
    one = items("354A128796")
    other = items("365A147298")
    assert permutations.distance(one, other, by_deviation, marks()) == expected
