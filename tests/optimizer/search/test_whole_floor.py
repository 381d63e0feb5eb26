"""`auto` on plants with the floor's rules. Each optimum is worked out by hand."""

import subprocess
import sys
from datetime import datetime

import pytest

from optimizer.search.auto import replay_sequences
from shoptwin import Builder, InfeasibleError, Plan, check, generate, read_plant, solve
from tests.plants import line, one_machine, plan_of


def planned(builder):
    return solve(builder.build(), iterations=2000, threads=1)


def two_presses(**needs):
    """Two orders of 50, each with a press of its own."""
    builder = Builder()
    for name in "AB":
        builder.add_machine(name, initial_family="old")
        builder.add_step(name, "press", name, 50, **needs)
        builder.add_order(name, name)
    return builder


@pytest.mark.parametrize(("setters", "makespan"), [(1, 15 + 15 + 50), (2, 15 + 50)])
def test_setups_wait_for_a_setter(setters, makespan):
    builder = two_presses()
    builder.add_crew("Setters", setters)
    builder.add_setup("*", "*", "*", 15, crew="Setters")
    assert planned(builder).objective == makespan


@pytest.mark.parametrize(("share", "makespan"), [(1, 100), (0.5, 50)])
def test_one_operator_tends_two_presses_only_with_half_an_eye(share, makespan):
    builder = two_presses(crew="Operator", crew_size=share)
    builder.add_crew("Operator", 1)
    result = planned(builder)
    assert (result.objective, result.status) == (makespan, "optimal")


def test_a_slower_crew_is_used_while_the_faster_is_busy():
    builder = two_presses(crew="Master")
    for name in "AB":
        builder.add_step(name, "press", name, 70, crew="Apprentice")
    builder.add_crew("Master", 1)
    builder.add_crew("Apprentice", 1)
    result = planned(builder)
    assert result.objective == 70
    assert {row.crew for row in result.plan} == {"Master", "Apprentice"}


def test_a_mould_is_held_through_its_setup():
    builder = two_presses(tool="Mould")
    builder.add_tool("Mould", 1)
    builder.add_setup("*", "*", "*", 15)
    assert planned(builder).objective == 2 * (15 + 50)


def test_a_crew_works_elsewhere_while_a_machine_stands_still():
    builder = two_presses(crew="Operator")
    builder.add_crew("Operator", 1)
    builder.add_downtime("A", 20, 70)
    # A runs 0 to 20 and 70 to 100, and B just fits in between.
    assert planned(builder).objective == 100


def test_an_oven_is_loaded_only_in_the_hours_of_its_crew():
    builder = Builder(time_unit="hours")
    builder.add_shift("Days", "Mon-Fri", "07:00", "15:00")
    builder.add_crew("Loaders", 1, calendar="Days")
    builder.add_machine("Oven", initial_family="empty")
    builder.add_setup("Oven", "*", "*", 1, crew="Loaders")
    for name in "AB":
        builder.add_step(name, "bake", "Oven", 10)
        builder.add_order(name, name)
    # The first bake ends at 18:00, so the second is loaded on Tuesday at 07:00.
    assert planned(builder).objective == 24 + 7 + 1 + 10


@pytest.mark.parametrize(("max_time", "makespan"), [(None, 40 + 10), (30, 40 + 25)])
def test_a_batch_takes_its_longest_time_within_each_longest_stay(max_time, makespan):
    builder = Builder()
    builder.add_machine("Oven", batch_capacity=2)
    for name, time, limit in (("A", 40, None), ("B", 25, max_time), ("C", 10, None)):
        builder.add_step(name, "bake", "Oven", time, family="bread", max_time=limit)
        builder.add_order(name, name)
    assert planned(builder).objective == makespan


def test_a_mix_is_made_just_in_time_for_the_filler():
    builder = Builder(objective="total_flow_time")
    builder.add_machine("Mixer")
    builder.add_machine("Filler")
    builder.add_step("P", "mix", "Mixer", 8, max_wait=3)
    builder.add_step("P", "fill", "Filler", 40)
    for name in "ABC":
        builder.add_order(name, "P")
    result = planned(builder)
    assert result.objective == 48 + 88 + 128
    assert [row.end for row in result.plan if row.step == "mix"] == [8, 45, 85]


def test_work_that_may_not_pause_waits_for_the_next_shift():
    builder = Builder(time_unit="hours", start=datetime(2027, 3, 1))
    builder.add_shift("Days", "Mon-Fri", "08:00", "16:00")
    builder.add_machine("M", calendar="Days")
    builder.add_step("P", 1, "M", 6, pauses=False)
    for name in "AB":
        builder.add_order(name, "P")
    assert [(row.start, row.end) for row in planned(builder).plan] == [(8, 14), (32, 38)]


@pytest.mark.parametrize(("places", "makespan"), [(0, 40), (1, 20)])
def test_two_machines_swap_their_work_only_through_a_free_place(places, makespan):
    builder = Builder()
    for first, second in ("AB", "BA"):
        builder.add_machine(first)
        builder.add_step(first, 1, first, 10)
        builder.add_step(first, 2, second, 10)
        builder.add_order(first, first)
    builder.add_buffer("A", 0)
    builder.add_buffer("B", places)
    assert planned(builder).objective == makespan


def test_the_cheaper_machine_is_used_where_cost_counts():
    builder = Builder(objective="total_cost")
    builder.add_machine("Fast", cost_rate=9)
    builder.add_machine("Slow", cost_rate=2)
    builder.add_step("P", 1, "Fast", 10)
    builder.add_step("P", 1, "Slow", 30)
    builder.add_order("O", "P")
    result = planned(builder)
    assert (result.objective, result.status) == (60, "optimal")


def test_a_wait_that_cannot_be_kept_is_named_with_its_order():
    builder = Builder()
    builder.add_machine("Mixer")
    builder.add_machine("Filler")
    # Whichever is mixed first waits at least 10 for the other.
    builder.add_step("P", "fruit", "Mixer", 10, max_wait=2)
    builder.add_step("P", "syrup", "Mixer", 10, max_wait=2, after="none")
    builder.add_step("P", "fill", "Filler", 5, after="fruit, syrup")
    builder.add_order("Jam", "P")
    with pytest.raises(InfeasibleError, match=r"(?s)every maximum wait.*order Jam.*\[max_wait\]"):
        planned(builder)


def test_a_buffer_that_cannot_be_kept_is_named_with_its_order():
    builder = Builder()
    builder.add_machine("Saw")
    builder.add_machine("Bench")
    builder.add_buffer("Bench", 0)
    builder.add_step("P", "legs", "Saw", 5)
    builder.add_step("P", "top", "Saw", 5, after="none")
    builder.add_step("P", "join", "Bench", 5, after="legs, top")
    builder.add_order("Table", "P")
    with pytest.raises(InfeasibleError, match=r"(?s)every buffer's limit.*order Table.*\[buffer\]"):
        planned(builder)


def test_work_that_fits_no_shift_beside_its_setup_is_explained():
    builder = one_machine(calendar="Days", time_unit="hours", setups_pause=False)
    builder.add_shift("Days", "Mon-Fri", "08:00", "16:00")
    builder.add_step("P", 1, "M", 7, pauses=False)
    builder.add_order("Big", "P")
    builder.add_setup("M", "(start)", "P", 2)
    with pytest.raises(
        InfeasibleError, match=r"order Big.*its setup.*7 hours of work may not pause"
    ):
        planned(builder)


@pytest.mark.parametrize("seed", range(12))
def test_a_warm_start_is_kept_and_a_plan_replays_as_itself(seed):
    plant = read_plant(generate("mixed-floor", 6, seed))
    result = solve(plant, iterations=3000, threads=1)
    assert replay_sequences(plant, result.plan) == result.plan
    assert solve(plant, iterations=0, warm_start=result.plan).objective <= result.objective


def test_a_plan_that_ignores_the_crew_is_a_start_for_one_that_does_not():
    free = two_presses().build()
    builder = two_presses(crew="Operator")
    builder.add_crew("Operator", 1)
    plant = builder.build()
    old = solve(free, iterations=1).plan
    assert not check(plant, old).feasible
    assert check(plant, replay_sequences(plant, old)).objective == 100
    assert check(plant, replay_sequences(plant, Plan())).objective == 100


def test_a_search_by_iterations_is_repeatable_on_two_threads():
    builder = line(*[(1 + order * 7 % 11, 1 + order * 5 % 13, 4) for order in range(15)])
    builder.add_buffer("M2", 1)
    plant = builder.build().with_objective("total_flow_time")
    assert len({solve(plant, iterations=3000, seed=4).plan for _ in range(2)}) == 1


def test_other_plants_load_none_of_these_searches():
    program = (
        "import sys, shoptwin; shoptwin.solve(shoptwin.bundled_plant('tiles'), iterations=1); "
        "sys.exit('optimizer.search.whole_floor' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


def test_a_late_replay_keeps_a_batch_that_takes_work_straight_off_a_machine():
    builder = Builder()
    builder.add_machine("Saw")
    builder.add_machine("Oven", batch_capacity=2)
    builder.add_buffer("Oven", 1)
    builder.add_step("P", "cut", "Saw", 10)
    builder.add_step("P", "bake", "Oven", 30)
    builder.add_step("Q", "cut", "Saw", 5)
    for order, product in (("A", "P"), ("B", "P"), ("C", "Q")):
        builder.add_order(order, product, release=7)
    plant = builder.build()
    # At 20, A is in the only place and B goes straight into the oven, which frees the saw for C.
    old = plan_of(
        ("A", "cut", "Saw", 0, 10),
        ("B", "cut", "Saw", 10, 20),
        ("C", "cut", "Saw", 20, 25),
        ("A", "bake", "Oven", 20, 50),
        ("B", "bake", "Oven", 20, 50),
    )
    starts = {row.key: row.start for row in replay_sequences(plant, old)}
    assert starts == {row.key: row.start + 7 for row in old}
