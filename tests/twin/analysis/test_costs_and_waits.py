"""The cost of a run."""

import pytest

from shoptwin import Builder, simulate, solve
from tests.twin.runs import ENGINES, means, run


@pytest.mark.parametrize("policy", ["follow", "dispatch:fifo"])
def test_the_cost_is_that_of_the_real_processing_time_and_of_each_setup_made(policy):
    builder = Builder()
    builder.add_machine("M", cost_rate=3)
    builder.add_setup("M", "(start)", "*", 2, cost=100)
    builder.add_setup("M", "*", "*", 0, cost=7)
    builder.add_variability("M", "processing", 1.5)
    for name in "AB":
        builder.add_step(name, 1, "M", 10)
        builder.add_order(name, name)
    assert means(run(builder, policy=policy), "total_cost") == [3 * 30 + 100 + 7]


@ENGINES
def test_lots_keep_their_numbers_in_either_engine(engine):
    builder = Builder()
    builder.add_machine("M", count=2)
    builder.add_step("P", 1, "M", time_per_unit=1)
    builder.add_order("O", "P", quantity=100, lot_size=50)
    plant = builder.build()
    simulation = simulate(plant, solve(plant, iterations=50).plan, engine=engine)
    assert means(simulation, "makespan", "total_cost") == [50, 0]
    assert sorted(row.lot for row in simulation.executed()) == [1, 2]
    events = simulation.events()
    assert sorted(events.loc[events["event"] == "processing", "lot"]) == [1, 2]
