"""Blocking, by hand and against a closed form."""

import pytest

from shoptwin import (
    simulate,
)
from tests.plants import line
from tests.twin.runs import (
    assert_mean,
    run,
)


@pytest.mark.parametrize(("capacity", "blocked"), [(0, 8), (1, 3), (2, 0)])
def test_a_full_buffer_blocks_the_machine_before_it(capacity, blocked):
    builder = line((1, 5), (1, 5), (1, 5))
    builder.add_buffer("M2", capacity)
    simulation = run(builder, policy="dispatch:fifo")
    assert (simulation.machines.loc["M1", "blocked"], simulation.measures["makespan"].mean) == (
        blocked,
        16,
    )


@pytest.mark.parametrize("places", [0, 2])
def test_throughput_of_two_saturated_stations(places):
    builder = line(*[(1, 1)] * 1500)
    builder.add_variability("*", "processing", "exponential(1)")
    builder.add_buffer("M2", places)
    assert_mean(
        simulate(builder.build(), replications=12, iterations=0).samples["throughput"],
        (places + 2) / (places + 3),
    )
