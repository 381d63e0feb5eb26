"""A simulation's tables."""

import pytest

from shoptwin import simulate
from tests.plants import one_machine


def test_order_chances_promises_and_tail_of_a_uniform_time():
    builder = one_machine()
    builder.add_step("P", 1, "M", 100)
    builder.add_order("O", "P", due=70)
    builder.add_variability("M", "processing", "uniform(0, 1)")
    simulation = simulate(builder.build(), replications=50_000, iterations=0)
    assert simulation.orders.loc["O", ["on_time", "promise_p90"]].tolist() == pytest.approx(
        [0.7, 90], rel=0.01
    )
    makespan = simulation.measures["makespan"]
    assert (makespan.p10, makespan.p50, makespan.p90, makespan.worst10) == pytest.approx(
        (10, 50, 90, 95), rel=0.04
    )
