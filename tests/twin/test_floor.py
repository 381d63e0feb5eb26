"""The rules of the floor, on cases small enough to work out by hand."""

import pytest

from shoptwin import Builder, DeadlockError, InfeasibleError, InputError, simulate, solve
from tests.plants import line, mixed_plant, one_machine, plan_of, times_of

ENGINES = pytest.mark.parametrize("engine", ["simpy", "fast"])


def run(builder, plan=None, **settings):
    return simulate(builder.build(), plan, iterations=200, **settings)


def makespan(builder, plan=None, **settings):
    return run(builder, plan, **settings).measures["makespan"].mean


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


@ENGINES
@pytest.mark.parametrize(("on_failure", "end"), [("resume", 13), ("restart", 17)])
def test_a_breakdown_at_4_for_3(on_failure, end, engine):
    builder = one_machine(10)
    builder.add_event(4, "breakdown", "M", 3)
    builder.add_failure("M", 1000, 1, on_failure=on_failure)
    assert makespan(builder, engine=engine) == end


@ENGINES
@pytest.mark.parametrize(("clock", "end"), [("busy", 20 + 10 + 2 * 3), ("calendar", 36)])
def test_failure_clocks(clock, end, engine):
    # On the calendar the machine is down during 4-7, 11-14, 18-21, 25-28 and 32-35.
    builder = one_machine()
    builder.add_step("P", 1, "M", 10 if clock == "busy" else 9)
    builder.add_order("O", "P", release=20)
    builder.add_failure("M", 4, 3, clock=clock)
    assert makespan(builder, engine=engine) == end


@ENGINES
def test_work_pauses_for_breaks_and_shifts_while_repairs_go_on(engine):
    builder = one_machine(8, calendar="Days", time_unit="hours")
    builder.add_shift("Days", "Mon-Fri", "08:00", "15:00")
    assert makespan(builder, engine=engine) == 33
    builder.add_event(14, "breakdown", "M", 10)
    assert makespan(builder, engine=engine) == 34


@ENGINES
def test_failing_while_idle_in_setup_and_already_down_loses_no_work(engine):
    builder = one_machine()
    builder.add_setup("M", "(start)", "*", 4, anticipatory=False)
    builder.add_step("P", 1, "M", 5)
    for order in "AB":
        builder.add_order(order, "P", release=10)
    for time, length in ((2, 3), (12, 4), (13, 1), (14, 5), (14, 2)):
        builder.add_event(time, "breakdown", "M", length)
    simulation = run(builder, engine=engine)
    assert sorted(row.end for row in simulation.executed()) == [26, 31]
    assert simulation.machines.loc["M", ["working", "setup", "down", "starved"]].tolist() == [
        10,
        4,
        10,
        7,
    ]


@ENGINES
def test_later_steps_move_with_one_that_runs_over(engine):
    builder = line((2, 3, 4))
    builder.add_variability("M1", "processing", 2)
    assert [(row.start, row.end) for row in run(builder, engine=engine).executed()] == [
        (0, 4),
        (4, 7),
        (7, 11),
    ]


@ENGINES
def test_an_overlapped_successor_holds_its_machine_until_a_late_feeder_ends(engine):
    builder = Builder()
    for step, time in (("A", 10), ("B", 4)):
        builder.add_machine(step)
        builder.add_step("P", step, step, time, overlap=0.2)
    builder.add_order("O", "P")
    builder.add_event(7, "breakdown", "A", 5)
    simulation = run(builder, engine=engine)
    assert times_of(simulation.executed())["O", "B"] == ("B", 6, 15)
    assert simulation.machines.loc["B", "working"] == 4


@ENGINES
def test_a_stop_after_an_unbroken_setup_means_doing_it_again(engine):
    builder = one_machine(setups_pause=False)
    builder.add_setup("M", "(start)", "*", 3)
    builder.add_downtime("M", 5, 8)
    builder.add_step("P", 1, "M", 2)
    builder.add_order("O", "P", release=9)
    measures = run(builder, engine=engine).measures
    assert (measures["makespan"].mean, measures["total_setup"].mean) == (13, 6)


@ENGINES
def test_cancelled_work_is_dropped_unless_started_and_due_dates_move(engine):
    builder = line((5, 5), (5, 5), objective="total_tardiness")
    builder.add_event(2, "cancel", "O1")
    builder.add_event(3, "due", "O2", 11)
    plan = plan_of(
        ("O1", 1, "M1", 0, 5),
        ("O1", 2, "M2", 5, 10),
        ("O2", 1, "M1", 5, 10),
        ("O2", 2, "M2", 10, 15),
    )
    simulation = run(builder, plan, engine=engine)
    assert len(simulation.executed()) == 3
    assert simulation.measures["objective"].mean == 4
    assert simulation.orders["cancelled"].tolist() == [1, 0]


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
    assert "does not plan crews" in simulation.notes[0]


def test_a_repair_waits_for_its_crews_shift():
    builder = one_machine(3, time_unit="hours")
    builder.add_shift("Days", "Mon-Fri", "08:00", "10:00")
    builder.add_crew("Fitters", 1, calendar="Days")
    builder.add_failure("M", 2, 3, crew="Fitters")
    assert makespan(builder) == 24 + 8 + 1 + 1


@pytest.mark.parametrize(("capacity", "blocked"), [(0, 8), (1, 3), (2, 0)])
def test_a_full_buffer_blocks_the_machine_before_it(capacity, blocked):
    builder = line((1, 5), (1, 5), (1, 5))
    builder.add_buffer("M2", capacity)
    simulation = run(builder, policy="dispatch:fifo")
    assert (simulation.machines.loc["M1", "blocked"], simulation.measures["makespan"].mean) == (
        blocked,
        16,
    )


@pytest.mark.parametrize("policy", ["follow", "dispatch:fifo", "periodic:5"])
@pytest.mark.parametrize("failing", [False, True])
def test_a_deadlock_names_its_machines_and_orders(policy, failing):
    builder = Builder()
    for here, there in ("AB", "BA"):
        builder.add_machine(here)
        builder.add_buffer(here, 0)
        builder.add_step(here, 1, here, 2)
        builder.add_step(here, 2, there, 2)
        builder.add_order(f"Order {here}", here)
    if failing:
        builder.add_failure("*", "exponential(3)", 1, clock="calendar")
    with pytest.raises(
        DeadlockError, match=r"(?s)A holds order Order A step 1.*B holds order Order B step 1"
    ):
        run(builder, policy=policy)


@ENGINES
def test_work_that_can_never_end_is_an_error_and_not_a_hang(engine):
    builder = one_machine(10)
    builder.add_failure("M", 5, 1, on_failure="restart")
    with pytest.raises(InfeasibleError, match="never gets done"):
        run(builder, engine=engine)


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


def longest_first(job):
    return -job.time


@pytest.mark.parametrize(
    ("policy", "first"),
    [
        ("dispatch:fifo", "first in"),
        ("dispatch:spt", "short"),
        ("dispatch:edd", "soon"),
        ("dispatch:slack", "no slack"),
        ("dispatch:critical-ratio", "long"),
        ("dispatch:least_setup", "same family"),
        ("dispatch:atcs", "heavy"),
        (longest_first, "long"),
    ],
)
def test_each_rule_picks_its_own_favourite(policy, first):
    builder = Builder()
    builder.add_machine("M", available_from=10, initial_family="same family")
    builder.add_setup("M", "*", "*", 1)
    cases = {
        "first in": (9, 500),
        "short": (1, 500),
        "soon": (2, 30),
        "no slack": (30, 45),
        "long": (100, 120),
        "same family": (9, 900),
        "heavy": (8, 50),
    }
    for name, (time, due) in cases.items():
        builder.add_step(name, 1, "M", time)
        builder.add_order(
            name, name, release=name != "first in", due=due, weight=50 if name == "heavy" else 1
        )
    assert run(builder, policy=policy).executed().rows[0].order == first


def test_a_bare_rule_is_pointed_to_its_policy():
    with pytest.raises(InputError, match="write it as dispatch:edd"):
        run(one_machine(1), policy="edd")


def test_a_plan_that_breaks_the_rules_is_refused():
    with pytest.raises(InfeasibleError, match="O2"):
        run(one_machine(3, 4), plan_of(("O1", 1, "M", 0, 3), ("O2", 1, "M", 1, 5)))


@pytest.mark.parametrize(
    "policy",
    [
        "folow",
        "dispatch",
        "dispatch:best",
        "periodic",
        "periodic:0",
        "reactive:8h",
        "reactive,froze=1",
        "hybrid:soon",
    ],
)
def test_bad_policies_are_input_errors(policy):
    with pytest.raises(InputError, match="policy"):
        run(one_machine(1), policy=policy)
