"""Runs that take up work in progress."""

from dataclasses import replace

import pytest

from optimizer.model.state import Actual, ShopState
from shoptwin import Builder, read_plant, read_state, replan, simulate, solve
from tests.plants import mixed_plant, one_machine, plan_of, times_of
from tests.twin.actuals import write_state
from tests.twin.runs import ENGINES, floor_at
from twin.policies.observation import observe


@pytest.mark.parametrize("seed", range(80))
def test_an_undisturbed_run_resumed_midway_ends_as_planned(seed, tmp_path):
    plant = replace(mixed_plant(seed, regular=True), setups_pause=True)
    result = solve(plant, iterations=100)
    state = write_state(
        plant, observe(floor_at(plant, result.plan, "follow", 3 + seed % 25)), tmp_path
    )
    assert times_of(replan(plant, result.plan, state, iterations=0).unchanged) == times_of(
        result.plan
    )
    for engine in ("simpy", "fast"):
        resumed = simulate(plant, result.plan, state=state, engine=engine).measures
        for name in ("makespan", "total_flow_time", "total_time_in_shop", "total_setup"):
            assert resumed[name].mean == pytest.approx(result.measures[name])


@pytest.mark.parametrize("policy", ["follow", "reactive", "dispatch:spt"])
def test_a_running_batch_goes_on_together_and_keeps_its_tool(policy):
    builder = Builder()
    builder.add_machine("Oven", batch_capacity=3)
    builder.add_machine("Press")
    builder.add_tool("Rack", 1)
    builder.add_step("Baked", 1, "Oven", 60, tool="Rack")
    builder.add_step("Pressed", 1, "Press", 5, tool="Rack")
    for name, product in (("A", "Baked"), ("B", "Baked"), ("C", "Baked"), ("D", "Pressed")):
        builder.add_order(name, product)
    plan = plan_of(
        ("A", 1, "Oven", 0, 60),
        ("B", 1, "Oven", 0, 60),
        ("D", 1, "Press", 60, 65),
        ("C", 1, "Oven", 65, 125),
    )
    work = tuple(Actual(name, "1", "Oven", 0, 0, remaining=40) for name in "AB")
    state = ShopState(20, work, down_until={"Oven": 30})
    simulation = simulate(builder.build(), plan, policy=policy, state=state, iterations=0)
    first, second, third, fourth = simulation.executed()
    assert {first.order, second.order} == {"A", "B"}
    assert (first.end, second.end, third.start, fourth.end) == (70, 70, 70, 135)


@ENGINES
def test_a_timetable_does_not_hold_back_work_that_is_running(engine):
    plan = plan_of(("O1", 1, "M", 0, 10), ("O2", 1, "M", 10, 20))
    state = ShopState(4, (Actual("O1", "1", "M", 0, 0, remaining=6),))
    plant = one_machine(10, 10).build()
    simulation = simulate(plant, plan, policy="timetable", state=state, engine=engine)
    assert simulation.measures["makespan"].mean == 20


@pytest.mark.parametrize("capacity", [None, 2])
@pytest.mark.parametrize(
    "times",
    [{"setup_start": 0}, {"start": 4}, {"start": 4, "remaining": 30}, {"start": 4, "end": 7}],
)
def test_the_past_is_priced_as_planned(times, capacity):
    plant = read_plant(
        {
            "machines": [{"machine": "Oven", "cost_rate": 2, "batch_capacity": capacity}],
            "routings": [{"product": "P", "step": "Bake", "machine": "Oven", "time": 10}],
            "orders": [{"order": name, "product": "P"} for name in "AB"],
            "setups": [{"machine": "Oven", "from": "(start)", "to": "P", "time": 4, "cost": 100}],
        }
    ).with_objective("total_cost + total_setup")
    begun = "AB" if capacity else "A"
    actuals = [{"order": name, "step": "Bake", "machine": "Oven"} | times for name in begun]
    state = read_state(plant, actuals, 8)
    result = solve(plant, state=state, iterations=10)
    cost = 100 + 2 * 10 * (1 if capacity else 2)
    measures = simulate(plant, result.plan, state=state).measures
    assert (measures["total_cost"].mean, measures["total_setup"].mean) == (cost, 4)
    assert measures["objective"].mean == result.objective == cost + 4
