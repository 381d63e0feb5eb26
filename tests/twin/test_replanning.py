from dataclasses import replace

import pytest

from optimizer.model.state import Actual, remaining_problem
from scenarios.files.writing import Output, as_csv
from scenarios.plan_files import as_cell
from shoptwin import (
    Builder,
    InputError,
    bundled_plant,
    check,
    compare,
    read_plant,
    read_state,
    replan,
    simulate,
    solve,
    solve_robust,
)
from tests.plants import disrupted_tables, line, mixed_plant, plan_of, times_of
from twin.plant import ScriptedEvent
from twin.policies.observation import observe
from twin.policies.policy import parse_policy
from twin.simulation import Planning, set_up

PLAN = plan_of(*((f"O{n}", 1, "AB"[n % 2], n // 2 * 10, n // 2 * 10 + 10) for n in range(6)))


def two_machines(breakdown=100):
    """Six orders of 10 on two equal machines. A breaks down at 5, halfway through O0."""
    builder = Builder()
    for name in "AB":
        builder.add_machine(name)
    builder.add_step("P", 1, "*", 10)
    for number in range(6):
        builder.add_order(f"O{number}", "P")
    if breakdown:
        builder.add_event(5, "breakdown", "A", breakdown)
    return builder


def run(builder, policy, plan=PLAN):
    return simulate(builder.build(), plan, policy=policy, iterations=500)


def means(simulation, *names):
    return [simulation.measures[name].mean for name in names]


def test_a_replan_moves_waiting_work_and_keeps_started_work_on_the_down_machine():
    assert means(run(two_machines(), "follow"), "makespan") == [130]
    simulation = run(two_machines(), "reactive")
    assert means(simulation, "makespan", "replans", "machine_changes") == [110, 1, 2]
    assert times_of(simulation.executed())["O0", "1"] == ("A", 0, 110)


def test_the_old_plan_stands_unless_the_new_one_is_better():
    simulation = run(two_machines(breakdown=2), "reactive")
    assert means(simulation, "makespan", "replans") == [32, 1]
    assert means(simulation, "machine_changes", "start_shifts") == [0, 0]


def test_a_price_on_change_buys_only_changes_that_pay():
    # Moving an order saves 10 and costs two changes: its machine and its start.
    assert means(run(two_machines(), "reactive,change_price=4"), "makespan") == [110]
    assert means(
        run(two_machines(), "reactive,change_price=11"), "makespan", "machine_changes"
    ) == [130, 0]


def test_nothing_moves_inside_the_frozen_window():
    simulation = run(two_machines(), "reactive,frozen=110")
    assert means(simulation, "makespan", "machine_changes") == [120, 1]


def test_orders_beyond_the_horizon_keep_their_place_until_a_later_replan():
    once = run(two_machines(), "reactive,horizon=6,drift=1000")
    assert means(once, "makespan", "machine_changes", "replans") == [120, 1, 1]
    # O5 ends 10 late, which is drift, and by then O4 is within the horizon.
    rolling = run(two_machines(), "reactive,horizon=6")
    assert means(rolling, "makespan", "machine_changes") == [110, 2]


def test_a_delayed_plan_takes_effect_later():
    executed = run(two_machines(), "reactive,delay=40").executed()
    assert sorted(row.start for row in executed if row.machine == "B") == [0, 10, 20, 45, 55]


def test_periodic_replans_only_by_the_clock_and_hybrid_on_both():
    def replans(policy):
        return [
            each.start
            for each in run(two_machines(), policy).event_rows()
            if each.event == "replan"
        ]

    assert replans("periodic:18") == [18, 36]
    assert replans("hybrid:18") == [5, 18, 36]


@pytest.mark.parametrize("news", ["cancel", "due", "new order", "drift"])
def test_other_news_also_triggers_a_replan(news):
    builder = two_machines(breakdown=0)
    if news == "new order":
        builder.add_order("Rush", "P", known_at=3)
    elif news == "drift":
        builder.add_variability("A", "processing", 1.6)
    else:
        builder.add_event(3, news, "O4", 25 if news == "due" else None)
    first = next(
        each.start
        for each in run(builder, "reactive,drift=5").event_rows()
        if each.event == "replan"
    )
    assert first == (16 if news == "drift" else 3)


def test_a_setup_in_progress_is_kept_through_a_replan():
    builder = Builder()
    builder.add_machine("M", initial_family="X")
    builder.add_setup("M", "*", "*", 10)
    builder.add_setup("M", "P", "P", 10)
    builder.add_step("P", 1, "M", 5)
    builder.add_order("O", "P")
    builder.add_event(4, "breakdown", "M", 20)
    simulation = run(builder, "reactive", plan_of(("O", 1, "M", 10, 15)))
    assert means(simulation, "makespan", "total_setup", "replans") == [35, 10, 1]


def floor_at(plant, plan, policy, time, seed=0):
    floor = set_up(
        plant, plan, parse_policy(policy, plant), Planning(iterations=50), seed, "simpy"
    ).floor(1)
    floor.run_until(floor.model.grains(time))
    return floor


@pytest.mark.parametrize("seed", range(40))
def test_runs_that_differ_only_after_t_are_identical_up_to_t(seed):
    plant, cut = read_plant(disrupted_tables(seed)), 20
    plan = solve(plant, iterations=100).plan
    future = (
        ScriptedEvent(cut + 0.5, "breakdown", plant.machines[0].name, 50),
        ScriptedEvent(cut + 1, "cancel", "O1"),
    )
    rush = replace(plant.orders[0], name="Rush", after=(), known_at=cut + 1)
    steps = (
        each._replace(order="Rush", release=cut + 1, fixed_start=None) for each in rush.operations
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


def tight_or_safe():
    """Either sequence is on time. Loose first saves a setup, and leaves Urgent no slack."""
    builder = Builder()
    builder.add_machine("M")
    for name, due in (("Loose", 100), ("Urgent", 20)):
        builder.add_step(name, 1, "M", 10)
        builder.add_order(name, name, due=due)
    builder.add_setup("M", "Urgent", "Loose", 1)
    builder.add_variability("M", "processing", "uniform(0.9, 1.1)")
    return builder.build()


@pytest.mark.parametrize(
    ("policy", "first"),
    [("follow", "Loose"), ("reactive", "Urgent"), ("reactive,margin=0", "Loose")],
)
def test_a_policy_makes_its_first_plan_with_its_own_margin(policy, first):
    simulation = simulate(tight_or_safe(), policy=policy, iterations=100, replications=2)
    assert simulation.plan.rows[0].order == first


def test_compared_policies_start_from_the_same_cautious_plan():
    comparison = compare(tight_or_safe(), ["follow", "reactive"], iterations=100, replications=2)
    assert [each.simulation.plan.rows[0].order for each in comparison.variants] == ["Urgent"] * 2


def state_tables(plant, state):
    """Return the tables `actuals` and `events` that read back as this state."""
    clock, now = plant.clock, as_cell(state.now, plant.clock)
    work = [
        (
            *row[:3],
            *(as_cell(time, clock) for time in row[3:6]),
            row.remaining,
            as_cell(row.ready, clock),
        )
        for row in state.work
    ]
    events = [
        (now, "breakdown", name, until - state.now) for name, until in state.down_until.items()
    ]
    # A cancelled order may have finished its started work since, so the news is dated early.
    events += [(as_cell(0, clock), "cancel", order, None) for order in sorted(state.cancelled)]
    events += [
        (as_cell(0, clock), "due", order, as_cell(due, clock)) for order, due in state.due.items()
    ]
    return {
        "actuals": Output(Actual._fields, work),
        "events": Output(("time", "event", "target", "value"), events),
    }


def write_state(plant, state, folder):
    for name, table in state_tables(plant, state).items():
        (folder / f"{name}.csv").write_bytes(as_csv(table))
    return read_state(plant, folder / "actuals.csv", state.now, folder / "events.csv")


@pytest.mark.parametrize("seed", range(120))
def test_a_run_cut_and_written_out_gives_the_same_state_and_can_go_on(seed, tmp_path):
    tables = disrupted_tables(seed, resources=seed % 3 == 0)
    plant = replace(read_plant(tables), arrivals=(), buffers={})
    plan = solve(plant, iterations=100).plan
    state = observe(
        floor_at(
            plant,
            plan,
            ("follow", "reactive", "dispatch:spt")[seed % 3],
            5 + seed % 30 + seed % 2 / 3,
            seed,
        )
    )
    read = write_state(plant, state, tmp_path)
    assert [pytest.approx(row) for row in state.work] == list(read.work)
    assert (dict(read.down_until), read.cancelled, read.due) == (
        pytest.approx(state.down_until),
        state.cancelled,
        state.due,
    )

    result = replan(
        plant, plan, read, iterations=200, horizon=None if seed % 2 else 10, frozen=seed % 4
    )
    started = {row[:2]: row for row in state.work if row.start is not None}
    rest = [row for row in result.plan if row[:2] not in started]
    assert all(
        times_of(result.plan)[key][:2] == pytest.approx((row.machine, row.start))
        for key, row in started.items()
    )
    assert all(row.start >= max(state.now, state.down_until.get(row.machine, 0)) for row in rest)
    assert check(remaining_problem(plant, read), type(plan)(rest)).feasible
    if all(operation.fixed_start is None for operation in plant.operations):
        assert result.objective <= result.measures_without["objective"] + 1e-6
    for policy in ("follow", "reactive", "dispatch:edd"):
        assert len(
            simulate(
                plant, result.plan, policy=policy, state=read, replications=1, iterations=20
            ).orders
        ) >= len(result.forecasts)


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


def state_from(builder, rows, now, folder, events=""):
    (folder / "actuals.csv").write_text(
        f"order,step,machine,setup_start,start,end,remaining,quantity_done\n{rows}"
    )
    (folder / "events.csv").write_text(f"time,event,target,value\n{events}")
    return read_state(builder.build(), folder / "actuals.csv", now, folder / "events.csv")


def test_actuals_that_depart_from_the_plan_are_facts(tmp_path):
    builder = two_machines(breakdown=0)
    state = state_from(
        builder, "O4,1,B,,0,14\nO1,1,A,,2,,,0.5\n", 15, tmp_path, "15,breakdown,B,40\n12,cancel,O5"
    )
    result = replan(builder.build(), PLAN, state, iterations=500)
    assert times_of(result.plan)["O1", "1"] == ("A", 2, 20)
    assert (result.measures_without["makespan"], result.objective) == (65, 50)
    assert {(move.machine, move.order, move.change) for move in result.moves} >= {
        ("B", "O3", "moved out"),
        ("A", "O3", "moved in"),
        ("B", "O5", "cancelled"),
    }
    assert result.orders.loc["O3", "completion_without"] == 65


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        ("O1,1,M1,,0,5\nO9,1,M1,,5,6", "row 3, column order"),
        ("O1,1,M2,,0,5", "row 2, column machine"),
        ("O1,1,M1,,4,3", "row 2, column end: it is before the start"),
        ("O1,1,M1,,4,30", "row 2, column end: it is after now"),
        ("O1,1,M1,,,5", "row 2, column start"),
        (
            "O1,1,M1,,0,5\nO2,1,M1,,4,9",
            "row 3, column start: M1 was still working on order O1 step 1 \\(row 2\\)",
        ),
        ("O1,1,M1,,0,\nO2,1,M1,,8,", "row 3, column start"),
        ("O1,1,M1,,0,5\nO1,1,M1,,6,9", "row 3: this row and row 2"),
        ("O1,2,M2,,6,9", "row 2, column step: order O1 step 1 comes first"),
        ("O1,1,M1,,0,5\nO1,2,M2,,3,9", "row 3, column start: it is before the end"),
        ("O1,1,M1,,0,,-1", "row 2, column remaining"),
        ("O1,1,M1,,0,,,7", "row 2, column quantity_done"),
    ],
)
def test_impossible_actuals_are_refused_by_row(rows, complaint, tmp_path):
    with pytest.raises(InputError, match=complaint):
        state_from(line((5, 5), (5, 5)), rows, 20, tmp_path)


def test_a_robust_plan_avoids_a_machine_that_only_looks_faster():
    builder = Builder()
    for name, time in (("Flaky", 10), ("Steady", 12)):
        builder.add_machine(name)
        builder.add_step("P", 1, name, time)
    builder.add_order("O", "P")
    builder.add_failure("Flaky", "exponential(10)", "exponential(10)")
    result = solve_robust(builder.build(), "mean", iterations=500)
    assert (result.ordinary.objective, result.objective, result.value) == (10, 12, 12)
    assert result.ci95[0] < 12 - 20 < result.ci95[1] < 0


def test_a_robust_search_that_finds_nothing_returns_the_ordinary_plan():
    builder = line((3, 4))
    builder.add_variability("*", "processing", "exponential(1)")
    result = solve_robust(builder.build(), "cvar", iterations=200)
    assert (result.plan, result.improved, result.ci95) == (result.ordinary.plan, False, (0, 0))


def test_a_robust_plan_is_repeatable_and_better_on_other_seeds_too():
    plant = bundled_plant()
    result = solve_robust(plant, "p90", iterations=20_000)
    assert result.plan == solve_robust(plant, "p90", iterations=20_000).plan
    robust, ordinary = (
        simulate(plant, each.plan, replications=2000, seed=99).measures["objective"].p90
        for each in (result, result.ordinary)
    )
    assert robust < ordinary
