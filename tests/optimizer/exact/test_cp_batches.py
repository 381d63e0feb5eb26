"""Batches, in plants whose optimum can be seen at a glance."""

import pytest

from shoptwin import Builder
from tests.optimizer.exact.oracle import unaided_optimum


def oven(objective, capacity, *steps):
    """Return a builder with an oven, and an order for each step's keyword arguments."""
    builder = Builder(objective=objective)
    builder.add_machine("oven", batch_capacity=capacity, cost_rate=10)
    for number, step in enumerate(steps):
        builder.add_step(f"P{number}", 1, "oven", **{"family": "bread", **step})
        builder.add_order(f"O{number}", f"P{number}")
    return builder


@pytest.mark.parametrize(
    ("second", "makespan"),
    [({}, 5), ({"load": 1.5}, 8), ({"family": "cake"}, 8), ({"max_time": 4}, 8)],
    ids=["together", "too large", "another family", "would burn"],
)
def test_two_share_a_batch_only_if_they_may(second, makespan):
    plant = oven("makespan", 2, {"time": 5}, {"time": 3, **second}).build()
    assert unaided_optimum(plant) == makespan


def test_a_batch_and_its_setup_count_once():
    builder = oven("total_cost + total_setup", 2, {"time": 2}, {"time": 6}, {"time": 5})
    builder.add_setup("oven", "(start)", "bread", 1, cost=7)
    builder.add_setup("oven", "bread", "bread", 1, cost=7)
    assert unaided_optimum(builder.build()) == 10 * (6 + 2) + 2 * (7 + 1)
