"""Random orders, against queueing theory."""

from shoptwin import simulate
from tests.plants import one_machine
from tests.twin.runs import assert_mean


def test_waiting_time_of_an_mg1_queue():
    builder = one_machine()
    builder.add_step("P", 1, "M", 10)
    builder.add_failure("M", "exponential(20)", "exponential(5)")
    builder.add_arrivals("P", "exponential(20)", until=60_000)
    flow = simulate(builder.build(), replications=20, warm_up=2000).samples["mean_flow_time"]
    assert_mean(flow - 12.5, 0.05 * (25 + 12.5**2) / (2 * (1 - 0.625)))
