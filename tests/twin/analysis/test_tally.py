"""A run's measures."""

from shoptwin import simulate
from tests.plants import one_machine


def test_warm_up_leaves_early_orders_and_time_out():
    builder = one_machine()
    builder.add_step("P", 1, "M", 3)
    builder.add_arrivals("P", 2, until=8)
    simulation = simulate(builder.build(), warm_up=5)
    # Orders arrive at 2, 4, 6 and 8, and end at 5, 8, 11 and 14.
    assert simulation.measures["total_flow_time"].mean == 5 + 6
    assert simulation.machines.loc["M", "working"] == 9
