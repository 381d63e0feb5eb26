"""Work that waits for people."""

import pytest

from shoptwin import Builder, Plan
from tests.plants import one_machine, plan_of
from tests.twin.runs import makespan, means, run


def test_one_setter_serves_two_machines_in_turn():
    builder = Builder()
    builder.add_crew("Setter", 1)
    builder.add_setup("*", "(start)", "*", 4, crew="Setter")
    for name in "AB":
        builder.add_machine(name)
        builder.add_step(name, 1, name, 1)
        builder.add_order(name, name)
    simulation = run(builder)
    assert [row.end for row in simulation.executed()] == [5, 9]
    assert simulation.machines["awaiting_crew"].tolist() == [0, 4]
    assert not simulation.notes


def test_a_repair_waits_for_its_crews_shift():
    builder = one_machine(3, time_unit="hours")
    builder.add_shift("Days", "Mon-Fri", "08:00", "10:00")
    builder.add_crew("Fitters", 1, calendar="Days")
    builder.add_failure("M", 2, 3, crew="Fitters")
    assert makespan(builder) == 24 + 8 + 1 + 1


def staffed(*sizes, members=1, **crew):
    """Return a machine and an order of 10 h for each of these crew sizes."""
    builder = Builder(time_unit="hours")
    builder.add_crew("Operators", members, **crew)
    for number, size in enumerate(sizes, 1):
        builder.add_machine(f"M{number}")
        builder.add_step(f"P{number}", 1, f"M{number}", 10, crew="Operators", crew_size=size)
        builder.add_order(f"O{number}", f"P{number}")
    return builder


def starts(builder, policy="dispatch:fifo", plan=None):
    executed = run(builder, plan, policy=policy).executed()
    return [row.start for row in sorted(executed)]


def test_one_operator_tends_three_machines_that_need_a_third_each():
    assert starts(staffed(1 / 3, 1 / 3, 1 / 3, 1 / 3)) == [0, 0, 0, 10]


def test_small_needs_do_not_pass_an_older_large_one():
    assert starts(staffed(1, 2, 1, members=2)) == [0, 10, 20]


def test_processing_pauses_outside_its_crews_hours_and_the_wait_is_shown():
    builder = staffed(1, calendar="Days")
    builder.add_shift("Days", "Mon-Sun", "08:00", "14:00")
    simulation = run(builder, policy="dispatch:fifo")
    stretches = [event for event in simulation.event_rows() if event.event == "processing"]
    assert [(event.start, event.end, event.crew) for event in stretches] == [
        (8, 14, "Operators"),
        (32, 36, "Operators"),
    ]
    assert simulation.machines.loc["M1", "awaiting_crew"] == 8 + 18
    causes = {row["cause"]: row["time"] for row in simulation.delay_rows}
    assert causes == {"own work": 10, "waiting for a crew": 26}


@pytest.mark.parametrize(("night_work", "start"), [(18, 6), (19, 28)])
def test_work_fills_a_pause_only_if_the_paused_work_gets_its_crew_back(night_work, start):
    # Day's 10 h are done from 0 to 6 and from 24 to 28.
    builder = Builder(time_unit="hours")
    builder.add_shift("Early", "Mon-Sun", "00:00", "06:00")
    builder.add_crew("Operator", 1)
    for name, calendar, time in (("Day", "Early", 10), ("Night", None, night_work)):
        builder.add_machine(name, calendar=calendar)
        builder.add_step(name, 1, name, time, crew="Operator")
        builder.add_order(name, name)
    assert starts(builder) == [0, start]


def test_under_a_plan_the_crew_waits_for_an_earlier_turn_that_is_late():
    builder = staffed(1, 1)
    builder.add_event(0, "breakdown", "M1", 5)
    plan = plan_of(("O1", 1, "M1", 0, 10), ("O2", 1, "M2", 10, 20))
    assert starts(builder, "follow", plan) == [5, 15]
    assert starts(builder) == [10, 0]


@pytest.mark.parametrize("policy", ["dispatch:fifo", "dispatch:fifo,queue=shared"])
def test_a_rule_takes_the_slower_crew_while_the_quicker_is_busy(policy):
    builder = Builder()
    for name, time in (("Expert", 6), ("Learner", 10)):
        builder.add_crew(name, 1)
        builder.add_machine(f"For {name}")
        builder.add_step("P", 1, "*", time, crew=name)
        builder.add_order(name, "P")
    executed = run(builder, policy=policy).executed()
    assert [(row.crew, row.start, row.end) for row in executed] == [
        ("Expert", 0, 6),
        ("Learner", 0, 10),
    ]


@pytest.mark.parametrize("crew", [None, ""])
@pytest.mark.parametrize("policy", ["follow", "dispatch:fifo"])
def test_a_call_for_a_crew_is_withdrawn_when_its_order_is_cancelled(policy, crew):
    builder = one_machine(5, 5, time_unit="hours")
    builder.add_shift("Days", "Mon-Sun", "06:00", "14:00")
    builder.add_crew("Setter", 1, calendar="Days")
    builder.add_setup("M", "(start)", "P1", 2, crew="Setter")
    builder.add_setup("M", "P1", "P2", 3, crew="Setter")
    builder.add_event(4, "cancel", "O1")
    plan = plan_of(("O1", 1, "M", 8, 13), ("O2", 1, "M", 33, 38))
    simulation = run(builder, Plan(row._replace(crew=crew) for row in plan), policy=policy)
    assert means(simulation, "makespan", "total_setup") == [9, 0]
