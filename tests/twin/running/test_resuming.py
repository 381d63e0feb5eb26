"""Runs that take up work in progress."""

from dataclasses import replace

import pytest

from shoptwin import replan, simulate, solve
from tests.plants import mixed_plant, times_of
from tests.twin.actuals import write_state
from tests.twin.runs import floor_at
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
        for name in ("makespan", "total_flow_time", "total_time_in_shop"):
            assert resumed[name].mean == pytest.approx(result.measures[name])
