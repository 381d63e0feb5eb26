"""The planner never sees the future."""

from dataclasses import replace

import pytest

from shoptwin import read_plant, solve
from tests.plants import disrupted_tables
from tests.twin.runs import PLAN, floor_at, two_machines
from twin.plant import ScriptedEvent
from twin.policies.observation import observe


@pytest.mark.parametrize("seed", range(40))
def test_runs_that_differ_only_after_t_are_identical_up_to_t(seed):
    plant = read_plant(disrupted_tables(seed))
    cut = 20
    plan = solve(plant, iterations=100).plan
    future = (
        ScriptedEvent(cut + 0.5, "breakdown", plant.machines[0].name, 50),
        ScriptedEvent(cut + 1, "cancel", "O1"),
    )
    rush = replace(plant.orders[0], name="Rush", after=(), known_at=cut + 1)
    steps = (
        step._replace(order="Rush", release=cut + 1, fixed_start=None) for step in rush.operations
    )
    other = replace(
        plant,
        events=tuple(sorted((*plant.events, *future))),
        orders=(*plant.orders, replace(rush, operations=tuple(steps))),
    )

    def past(variant):
        floor = floor_at(variant, plan, "hybrid:6,drift=2", cut, seed)
        queues = [[queued.definition.key for queued in machine.queue] for machine in floor.machines]
        return observe(floor), queues, floor.controller.stability

    assert past(plant) == past(other)


def test_the_planner_sees_expected_times_and_not_the_drawn_ones():
    builder = two_machines(breakdown=0)
    builder.add_failure("A", 4, "uniform(20, 80)")
    builder.add_variability("B", "processing", "uniform(1, 3)")
    states = [observe(floor_at(builder.build(), PLAN, "follow", 6, seed)) for seed in range(5)]
    assert all(state == states[0] for state in states)
    assert states[0].down_until["A"] == pytest.approx(54, abs=1)
    assert [row.remaining for row in states[0].work] == pytest.approx([6, 14], abs=0.3)
