import random

import pytest

from shoptwin import (
    solve,
)
from tests.plants import line


@pytest.mark.parametrize("seed", range(6))
def test_plain_lines_reach_the_optimum_of_johnsons_rule(seed):
    draw = random.Random(seed)
    rows = [[draw.randint(1, 50), draw.randint(1, 50)] for _ in range(70)]
    ranked = sorted(rows, key=lambda row: (0, row[0]) if row[0] <= row[1] else (1, -row[1]))
    optimum = max(
        sum(row[0] for row in ranked[: k + 1]) + sum(row[1] for row in ranked[k:])
        for k in range(len(rows))
    )
    assert solve(line(*rows).build(), iterations=20_000).objective == optimum
