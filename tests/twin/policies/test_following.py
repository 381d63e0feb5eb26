"""The policies `follow` and `timetable`."""

import pytest

from shoptwin import Builder, simulate, solve
from tests.plants import mixed_plant, one_machine, plan_of, times_of
from tests.twin.runs import ENGINES, makespan, run


@pytest.mark.parametrize("seed", range(150))
def test_without_randomness_follow_reproduces_the_plan(seed):
    plant = mixed_plant(seed, regular=True)
    result = solve(plant, iterations=300, seed=seed)
    assert times_of(simulate(plant, result.plan, engine="simpy").executed()) == times_of(
        result.plan
    )


@pytest.mark.parametrize("seed", range(50))
def test_timetable_also_reproduces_idle_time(seed):
    plant = mixed_plant(seed).with_objective(
        "total_earliness + total_tardiness + total_time_in_shop"
    )
    result = solve(plant, iterations=300, seed=seed)
    simulation = simulate(plant, result.plan, policy="timetable", engine="simpy")
    assert times_of(simulation.executed()) == times_of(result.plan)
    assert simulation.measures["objective"].mean == pytest.approx(result.objective)


@ENGINES
def test_follow_does_not_copy_planned_times(engine):
    plan = plan_of(("O1", 1, "M", 50, 53), ("O2", 1, "M", 70, 74))
    assert makespan(one_machine(3, 4), plan, engine=engine) == 7
    assert makespan(one_machine(3, 4), plan, engine=engine, policy="timetable") == 74


def test_a_new_order_joins_the_end_of_the_queue_where_it_ends_soonest():
    builder = Builder()
    for name, time in (("Fast", 4), ("Slow", 6)):
        builder.add_machine(name)
        builder.add_step("P", 1, name, time)
    builder.add_order("Old", "P")
    builder.add_order("Early", "P", known_at=1)
    builder.add_order("Late", "P", known_at=3)
    executed = times_of(run(builder).executed())
    assert (executed["Early", "1"], executed["Late", "1"]) == (("Slow", 1, 7), ("Fast", 4, 8))
