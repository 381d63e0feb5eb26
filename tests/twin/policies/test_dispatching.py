"""Queues without a plan."""

from shoptwin import Builder
from tests.twin.runs import assert_mean, makespans


def test_equal_machines_with_one_queue():
    builder = Builder()
    for number in range(3):
        builder.add_machine(f"M{number}")
    builder.add_step("P", 1, "*", 1)
    for number in range(10):
        builder.add_order(number, "P")
    builder.add_variability("*", "processing", "exponential(1)")
    assert_mean(
        makespans(builder, 2000, policy="dispatch:fifo,queue=shared"), 7 / 3 + 1 + 1 / 2 + 1 / 3
    )
