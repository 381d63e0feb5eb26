"""Blocking, by hand and against a closed form."""

import pytest

from shoptwin import Builder, simulate
from tests.plants import line, plan_of
from tests.twin.runs import assert_mean, run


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


@pytest.mark.parametrize(("anticipatory", "blocked"), [(True, 2), (False, 0)])
def test_a_place_is_freed_by_the_start_or_by_a_setup_that_needs_the_order(anticipatory, blocked):
    # O1 enters the buffer at 1, and O2 wants its place at 2. M2 sets up for O1 until 4 or 5.
    builder = line((1, 5), (1, 5))
    builder.add_setup("M2", "(start)", "*", 4, anticipatory=anticipatory)
    builder.add_buffer("M2", 1)
    plan = plan_of(
        ("O1", 1, "M1", 0, 1),
        ("O2", 1, "M1", 1, 2),
        ("O1", 2, "M2", 5, 10),
        ("O2", 2, "M2", 10, 15),
    )
    assert run(builder, plan).machines.loc["M1", "blocked"] == blocked


def test_a_cancellation_frees_a_place():
    # O2 has the only place from 2, so O3 blocks M1 from 3 until O2 is cancelled.
    builder = line((1, 20), (1, 20), (1, 20))
    builder.add_buffer("M2", 1)
    builder.add_event(7, "cancel", "O2")
    assert run(builder, policy="dispatch:fifo").machines.loc["M1", "blocked"] == 7 - 3


@pytest.mark.parametrize("policy", ["dispatch:fifo", "dispatch:fifo,queue=shared"])
@pytest.mark.parametrize(("lag", "makespan"), [(0, 16), (3, 19)])
def test_under_a_rule_a_machine_goes_on_with_work_that_finds_no_place(policy, lag, makespan):
    # A has the place when B's first step ends at 2, so B stays on the machine.
    builder = Builder()
    builder.add_machine("M", "S")
    builder.add_buffer("S", 1)
    builder.add_step("P", 1, "M", 1, lag=lag)
    builder.add_step("P", 2, "M", 7)
    for name in "AB":
        builder.add_order(name, "P")
    simulation = run(builder, policy=policy)
    assert [row.order for row in simulation.executed()] == ["A", "B", "B", "A"]
    assert simulation.measures["makespan"].mean == makespan
