"""Plans on a floor with buffers: what is in no plan, and what a cancellation changes."""

import pytest

from shoptwin import Builder, DeadlockError, Plan, PlanRow, check, compare, simulate
from tests.plants import plan_of
from tests.twin.runs import means, run


def crossing():
    """Return two orders that go opposite ways between two machines, with no place between."""
    builder = Builder()
    for here, there in ("AB", "BA"):
        builder.add_machine(here)
        builder.add_buffer(here, 0)
        builder.add_step(here, 1, here, 2)
        builder.add_step(here, 2, there, 2)
        builder.add_order(here, here)
    return builder


def test_an_order_that_is_in_no_plan_waits_until_it_cannot_be_in_the_way():
    rows = [PlanRow("A", "1", "A", 0, 0, 2, crew=""), PlanRow("A", "2", "B", 2, 2, 4, crew="")]
    assert means(run(crossing(), Plan(rows)), "makespan") == [8]
    with pytest.raises(DeadlockError):
        run(crossing(), policy="dispatch:fifo")


def test_its_branches_are_put_on_machines_that_let_them_join():
    # On the quick machine alone, the first part would have nowhere to lie.
    builder = Builder()
    for name in ("Quick", "Slow", "Joiner"):
        builder.add_machine(name)
    builder.add_buffer("Joiner", 0)
    builder.add_tool("Unused", 1)
    builder.add_step("P", "left", "Quick", 1, after=[], tool="Unused")
    builder.add_step("P", "left", "Slow", 9, after=[])
    builder.add_step("P", "right", "Quick", 1, after=[])
    builder.add_step("P", "join", "Joiner", 1, after=["left", "right"])
    builder.add_order("O", "P")
    assert means(run(builder, Plan()), "makespan") == [10]


def test_orders_that_are_in_no_plan_share_an_oven():
    builder = Builder()
    builder.add_machine("Oven", batch_capacity=2)
    builder.add_step("P", 1, "Oven", 60)
    for name in "ABC":
        builder.add_order(name, "P")
    assert [row.start for row in run(builder, Plan()).executed()] == [0, 0, 60]


def test_a_setup_that_a_cancellation_saves_still_frees_the_machine_before():
    # Y's setup takes it off the saw, so that W can have its turn with the operator before Y.
    builder = Builder()
    builder.add_machine("Saw")
    builder.add_machine("Mill")
    builder.add_buffer("Mill", 0)
    builder.add_crew("Operator", 1)
    builder.add_setup("Mill", "X", "Y", 5, anticipatory=False)
    builder.add_step("X", 1, "Mill", 1, release=1)
    builder.add_step("Y", 1, "Saw", 2)
    builder.add_step("Y", 2, "Mill", 3, crew="Operator")
    builder.add_step("W", 1, "Saw", 4, crew="Operator")
    for name in "XYW":
        builder.add_order(name, name)
    builder.add_event(0, "cancel", "X")
    plan = plan_of(
        ("X", 1, "Mill", 1, 2),
        ("Y", 1, "Saw", 0, 2),
        ("W", 1, "Saw", 2, 6),
        ("Y", 2, "Mill", 7, 10),
    )
    assert means(run(builder, plan), "makespan", "total_setup") == [9, 0]


def one_setter():
    builder = Builder()
    builder.add_crew("Setter", 1)
    builder.add_setup("*", "(start)", "*", 20, crew="Setter")
    for name in "AB":
        builder.add_machine(name)
        builder.add_step(name, 1, name, 60)
        builder.add_order(name, name)
    return builder.build()


@pytest.mark.parametrize("crew", [None, ""])
@pytest.mark.parametrize("policy", ["follow", "timetable", "periodic:10"])
def test_a_plan_that_ignores_the_crew_runs_first_come_first_served_with_a_note(policy, crew):
    plant = one_setter()
    plan = Plan(PlanRow(name, "1", name, 0, 20, 80, crew=crew) for name in "AB")
    assert {violation.rule for violation in check(plant, plan).violations} == {"crew"}
    simulation = simulate(plant, plan, policy=policy, iterations=20)
    assert [row.end for row in simulation.executed()] == [80, 100]
    assert "ignores the plant's crews and buffers" in simulation.notes[0]


def test_a_comparison_has_that_note_too():
    plan = Plan(PlanRow(name, "1", name, 0, 20, 80) for name in "AB")
    comparison = compare(one_setter(), ["dispatch:fifo", "follow"], plan=plan, workers=1)
    assert "ignores the plant's crews and buffers" in comparison.notes[0]
