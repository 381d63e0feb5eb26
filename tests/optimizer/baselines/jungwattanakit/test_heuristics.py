import numpy as np
import pytest

from optimizer.baselines.jungwattanakit.heuristics import johnson
from shoptwin import solve
from tests.optimizer.baselines.runs import three_orders_on_one_machine
from tests.plants import brute_force_flow_shop, line

TWO_STAGES = [[3, 6], [5, 2], [1, 2], [6, 6], [7, 5]]


def test_johnsons_rule():
    assert johnson(*np.array(TWO_STAGES).T).tolist() == [2, 0, 3, 4, 1]


@pytest.mark.parametrize("method", ["jungwattanakit-cds", "jungwattanakit-gup"])
def test_on_two_stages_the_heuristic_is_johnsons_rule_and_so_optimal(method):
    result = solve(line(*TWO_STAGES).build(), method=method)
    assert result.objective == brute_force_flow_shop(TWO_STAGES)


@pytest.mark.parametrize(
    ("rule", "sequence"),
    [
        ("spt", "ACB"),
        ("lpt", "BCA"),
        ("erd", "BCA"),
        ("edd", "CBA"),
        ("mst", "BCA"),
        ("sp", "BCA"),
        ("hse", "CAB"),
    ],
)
def test_a_dispatching_rule_orders_one_machine_by_its_key(rule, sequence):
    plant = three_orders_on_one_machine("0.5*makespan + 0.5*tardy_orders")
    plan = solve(plant, method=f"jungwattanakit-{rule}").plan
    assert "".join(row.order for row in plan) == sequence
