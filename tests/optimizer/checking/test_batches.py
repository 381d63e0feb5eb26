from dataclasses import replace

import pytest

from shoptwin import Builder, Plan, check
from tests.optimizer.checking.floors import add_job, faults, row

GOOD = {
    "A": row("A1", "Oven", 2, 10, setup=0),
    "B": row("B1", "Oven", 2, 10, setup=0),
    "C": row("C1", "Oven", 13, 18, setup=10),
}


def bakery(**changes_to_b):
    builder = Builder(objective="total_cost")
    builder.add_machine("Oven", batch_capacity=1, cost_rate=10)
    builder.add_crew("Bakers", 1)
    builder.add_tool("Tray", 1)
    builder.add_setup("Oven", "(start)", "*", 2, crew="Bakers", cost=5)
    builder.add_setup("Oven", "bread", "cake", 3, cost=7)
    bread = {"family": "bread", "crew": "Bakers", "tool": "Tray"}
    add_job(builder, "A", ("Oven", 6), load=0.7, max_time=8, **bread)
    add_job(builder, "B", ("Oven", 8), **{"load": 0.3, **bread, **changes_to_b})
    add_job(builder, "C", ("Oven", 5), family="cake")
    return builder.build()


def test_a_batch_takes_its_longest_time_and_its_setup_crew_tool_and_cost_count_once():
    verdict = check(bakery(), Plan(GOOD.values()))
    assert verdict.violations == ()
    assert verdict.measures["total_setup"] == 2 + 3
    assert verdict.objective == 10 * (8 + 5) + 5 + 7


@pytest.mark.parametrize(
    "changes", [{"load": 0.31}, {"family": "buns"}, {"tool": None}, {"crew_size": 0.5}]
)
def test_members_must_be_alike_and_fit(changes):
    assert faults(bakery(**changes), *GOOD.values()) == ["batch B1"]


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"A": {"end": 8}}, "batch B1"),
        ({"B": {"setup_start": -1}}, "batch B1"),
        ({"A": {"end": 8}, "B": {"end": 8}}, "duration A1"),
        ({"A": {"end": 11}, "B": {"end": 11}}, "batch A1"),
        ({"B": {"start": 3, "end": 11}}, "machine B1"),
    ],
)
def test_members_start_and_end_together_and_do_not_stay_too_long(changes, fault):
    rows = [planned._replace(**changes.get(name, {})) for name, planned in GOOD.items()]
    assert fault in faults(bakery(), *rows)


def test_a_setup_that_is_done_for_any_member_serves_the_batch():
    plant = bakery()
    plant = replace(plant, machines=(replace(plant.machines[0], prepared_for=("B", "1")),))
    assert faults(plant, row("A1", "Oven", 0, 8), row("B1", "Oven", 0, 8), GOOD["C"]) == []


def test_a_short_member_hands_over_at_the_end_of_its_batch():
    builder = Builder()
    builder.add_machine("Oven", batch_capacity=2)
    builder.add_machine("M")
    add_job(builder, "A", ("Oven", 2), ("M", 9), family="bread")
    add_job(builder, "B", ("Oven", 8), family="bread")
    batch = (row("A1", "Oven", 0, 8), row("B1", "Oven", 0, 8))
    assert faults(builder.build(), *batch, row("A2", "M", 8, 17)) == []
    assert faults(builder.build(), *batch, row("A2", "M", 7, 16)) == ["precedence A2"]
