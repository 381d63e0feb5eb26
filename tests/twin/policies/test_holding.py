"""Steps that are held back for a maximum wait."""

from datetime import datetime

import pytest

from shoptwin import Builder
from tests.plants import plan_of
from tests.twin.runs import means, run

PLAN = plan_of(
    ("A", "mix", "M1", 0, 10),
    ("A", "fill", "Filler", 10, 70),
    ("B", "mix", "M1", 55, 65),
    ("B", "fill", "Filler", 70, 130),
    ("C", "mix", "M1", 115, 125),
    ("C", "fill", "Filler", 130, 190),
)


def mixes(mixers=1, **filler):
    """Return three mixes of 10 that spoil after 5, before a filling of 60."""
    builder = Builder()
    for number in range(1, mixers + 1):
        builder.add_machine(f"M{number}", "Mixers")
    builder.add_machine("Filler", **filler)
    builder.add_step("P", "mix", "Mixers", 10, max_wait=5)
    builder.add_step("P", "fill", "Filler", 60)
    for name in "ABC":
        builder.add_order(name, "P")
    return builder


def mix_starts(simulation):
    return [row.start for row in simulation.executed() if row.step == "mix"]


@pytest.mark.parametrize("mixers", [1, 3])
@pytest.mark.parametrize("policy", ["follow", "dispatch:fifo", "dispatch:spt,queue=shared"])
def test_a_mix_is_made_only_when_the_filler_can_take_it(policy, mixers):
    simulation = run(mixes(mixers), PLAN, policy=policy)
    assert mix_starts(simulation) == [0, 55, 115]
    assert means(simulation, "waits_exceeded", "makespan") == [0, 190]


@pytest.mark.parametrize("policy", ["follow", "dispatch:fifo"])
@pytest.mark.parametrize(
    ("breaks_at", "starts", "exceeded"), [(20, [0, 85, 145], 0), (60, [0, 55, 145], 1)]
)
def test_a_breakdown_spoils_only_the_mix_that_has_begun(policy, breaks_at, starts, exceeded):
    builder = mixes()
    builder.add_event(breaks_at, "breakdown", "Filler", 30)
    simulation = run(builder, PLAN, policy=policy)
    assert mix_starts(simulation) == starts
    assert means(simulation, "waits_exceeded", "makespan") == [exceeded, 220]


def test_a_mix_is_not_made_the_night_before():
    builder = mixes(calendar="Days")
    builder.add_shift("Days", "Mon-Sun", "08:00", "10:00")
    assert mix_starts(run(builder, policy="dispatch:fifo")) == [465, 525, 1440 + 465]


def test_other_work_keeps_out_of_the_way_of_a_mix():
    builder = mixes()
    builder.add_step("Q", "fill", "Filler", 30)
    builder.add_order("D", "Q", release=5)
    assert means(run(builder, policy="dispatch:spt"), "waits_exceeded") == [0]


def test_mixes_that_can_share_an_oven_are_made_together():
    simulation = run(mixes(3, batch_capacity=2), policy="dispatch:fifo")
    assert mix_starts(simulation) == [0, 0, 55]
    assert means(simulation, "waits_exceeded", "makespan") == [0, 130]


def test_a_wait_that_can_never_be_kept_does_not_stall_the_run():
    # Under a rule, the setup begins only when the mix is there.
    builder = mixes()
    builder.add_setup("Filler", "(start)", "*", 20)
    builder.add_setup("Filler", "P", "P", 20)
    simulation = run(builder, policy="dispatch:fifo")
    assert means(simulation, "waits_exceeded") == [3]
    assert len(simulation.executed()) == 6


def test_nor_do_waits_that_contradict_each_other():
    # The batch suits both successors only on the one day on which their hours meet.
    builder = Builder(time_unit="hours", start=datetime(2027, 3, 1))
    builder.add_machine("Oven", batch_capacity=2)
    builder.add_shift("Night", "2027-03-01", "08:00", "10:00")
    for name, opens, closes in (("Day", "08:00", "10:00"), ("Night", "20:00", "22:00")):
        builder.add_shift(name, "Mon-Sun", opens, closes)
        builder.add_machine(name, calendar=name)
        builder.add_step(name, 1, "Oven", 1, family="F", max_wait=0)
        builder.add_step(name, 2, name, 1)
        builder.add_order(name, name)
    builder.add_event(0, "breakdown", "Oven", 12)
    plan = plan_of(
        ("Day", 1, "Oven", 7, 8),
        ("Night", 1, "Oven", 7, 8),
        ("Day", 2, "Day", 8, 9),
        ("Night", 2, "Night", 8, 9),
    )
    assert means(run(builder, plan), "waits_exceeded") == [1]
