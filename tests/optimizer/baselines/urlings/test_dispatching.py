import pytest

from shoptwin import solve
from tests.optimizer.baselines.runs import three_orders_on_one_machine


@pytest.mark.parametrize(
    ("rule", "sequence"), [("spt", "ACB"), ("lpt", "BCA"), ("lwr", "ACB"), ("mwr", "BCA")]
)
def test_a_dispatching_rule_orders_one_machine_by_its_key(rule, sequence):
    plan = solve(three_orders_on_one_machine("makespan"), method=f"urlings-{rule}").plan
    assert "".join(row.order for row in plan) == sequence
