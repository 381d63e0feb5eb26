import pytest

from shoptwin import solve
from tests.plants import brute_force_flow_shop, line

ROWS = [[9, 2, 4], [1, 8, 3], [5, 5, 9], [3, 7, 1]]


@pytest.mark.parametrize("name", ["ga", "de", "ils", "ts-de"])
def test_a_metaheuristic_finds_the_optimum_of_a_small_flow_shop(name):
    result = solve(line(*ROWS).build(), method=f"lunardi-{name}", iterations=20_000)
    assert result.objective == brute_force_flow_shop(ROWS)
