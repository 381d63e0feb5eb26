import _thread
import csv
import random
from datetime import datetime

import pytest

from optimizer.budget import Budget
from optimizer.compiled.flattening import flatten
from optimizer.search.auto import searcher_holding
from optimizer.search.cooling import cooling
from optimizer.search.translation import to_plan
from scenarios.generators import generate
from shoptwin import (
    Builder,
    InfeasibleError,
    InputError,
    Plan,
    bundled_plant,
    check,
    read_plant,
    solve,
)
from tests.plants import brute_force_flow_shop, line, mixed_plant, one_machine, times_of


def only_row(builder):
    (row,) = solve(builder.build(), iterations=0).plan
    return row.start, row.end


def test_work_pauses_for_a_break():
    builder = one_machine(6)
    builder.add_downtime("M", 4, 5)
    assert only_row(builder) == (0, 7)


def test_work_waits_for_the_first_shift_and_pauses_overnight():
    builder = one_machine(8, calendar="Days", time_unit="hours")
    builder.add_shift("Days", "Mon-Fri", "08:00", "15:00")
    assert only_row(builder) == (8, 24 + 9)


@pytest.mark.parametrize(
    ("saturday", "hours"), [(datetime(2027, 3, 27), 7), (datetime(2027, 10, 30), 9)]
)
def test_night_shift_across_a_daylight_saving_change(saturday, hours):
    def end(work):
        builder = one_machine(
            work, calendar="Night", time_unit="hours", start=saturday, timezone="Europe/Berlin"
        )
        builder.add_shift("Night", "Sat", "22:00", "06:00")
        return only_row(builder)[1]

    assert end(hours) == 22 + hours
    assert end(hours + 1) > 7 * 24


def test_an_always_open_calendar_gives_the_same_plan_as_none():
    tables = generate("gravdal", 8, 1)
    plain = solve(read_plant(tables), iterations=500).plan
    tables["machines"] = [{**row, "calendar": "All"} for row in tables["machines"]]
    tables["shifts"] = [
        {"calendar": "All", "days": "Mon-Sun", "from": a, "to": b}
        for a, b in (("06:00", "18:00"), ("18:00", "06:00"))
    ]
    assert solve(read_plant(tables), iterations=500).plan == plain


def test_calendars_are_unrolled_for_as_long_as_the_work_takes():
    builder = one_machine(100, calendar="Rare", time_unit="hours")
    builder.add_shift("Rare", "Mon", "00:00", "01:00")
    assert only_row(builder) == (0, 99 * 168 + 1)


def test_work_that_fits_no_shift_is_infeasible():
    builder = one_machine(1, calendar="Short", time_unit="hours", setups_pause=False)
    builder.add_shift("Short", "Mon-Fri", "08:00", "10:00")
    builder.add_setup("M", "(start)", "*", 3)
    with pytest.raises(InfeasibleError, match="order O1 step 1 does not fit"):
        solve(builder.build(), iterations=10)


def test_families_are_grouped_to_save_setups():
    builder = Builder(objective="total_setup")
    builder.add_machine("M")
    builder.add_setup("M", "*", "*", 5)
    for number, family in enumerate("ABAB"):
        builder.add_step(family, 1, "M", 1)
        builder.add_order(number, family)
    assert solve(builder.build(), iterations=200).objective == 5


def test_a_pinned_operation_stays_on_its_slower_machine():
    builder = Builder()
    for machine, time in (("Fast", 2), ("Slow", 9)):
        builder.add_machine(machine)
        builder.add_step("P", 1, machine, time)
    for order in "ABC":
        builder.add_order(order, "P")
    builder.add_fixed("B", 1, "Slow", 3)
    result = solve(builder.build(), iterations=200)
    assert times_of(result.plan)["B", "1"] == ("Slow", 3, 12)
    assert sorted(row.end for row in result.plan) == [2, 4, 12]


def test_pins_that_leave_no_room_for_a_setup_are_infeasible():
    builder = one_machine(2, 2)
    builder.add_setup("M", "*", "*", 5)
    builder.add_fixed("O1", 1, "M", 0)
    builder.add_fixed("O2", 1, "M", 3)
    with pytest.raises(InfeasibleError, match="O2"):
        solve(builder.build(), iterations=200)


def test_due_dates_that_cannot_be_met_give_a_late_order():
    builder = Builder(time_unit="hours")
    builder.add_machine("M")
    builder.add_step("P", 1, "M", 5)
    for order in "AB":
        builder.add_order(order, "P", due=6)
    measures = solve(builder.build(), iterations=100).measures
    assert (measures["tardy_orders"], measures["total_tardiness"]) == (1, 4)


def test_orders_not_yet_known_are_left_out_with_those_that_wait_for_them():
    builder = one_machine(1)
    builder.add_order("Rush", "P1", known_at=5)
    builder.add_order("Next", "P1", after="Rush")
    result = solve(builder.build(), iterations=10)
    assert (len(result.plan), result.left_out) == (1, ("Rush", "Next"))


@pytest.mark.parametrize("times", [(), (0,), (3,), (0, 0, 2)])
def test_empty_and_tiny_plants(times):
    result = solve(one_machine(*times).build(), time_limit=5)
    assert (result.objective, result.status, len(result.plan)) == (
        sum(times),
        "optimal",
        len(times),
    )


@pytest.mark.parametrize("seed", range(10))
def test_flow_shops_reach_the_brute_force_optimum(seed):
    draw = random.Random(seed)
    rows = [[draw.randint(1, 20) for _ in range(3)] for _ in range(4)]
    result = solve(line(*rows).build(), iterations=5000)
    assert result.lower_bound <= result.objective == brute_force_flow_shop(rows)


@pytest.mark.parametrize("seed", range(6))
def test_plain_lines_reach_the_optimum_of_johnsons_rule(seed):
    draw = random.Random(seed)
    rows = [[draw.randint(1, 50), draw.randint(1, 50)] for _ in range(70)]
    ranked = sorted(rows, key=lambda row: (0, row[0]) if row[0] <= row[1] else (1, -row[1]))
    optimum = max(
        sum(row[0] for row in ranked[: k + 1]) + sum(row[1] for row in ranked[k:])
        for k in range(len(rows))
    )
    assert solve(line(*rows).build(), iterations=20_000).objective == optimum


@pytest.mark.parametrize("seed", range(60))
def test_a_warm_start_is_never_made_worse(seed):
    plant = mixed_plant(seed)
    good = solve(plant, iterations=3000, seed=seed)
    for iterations in (0, 20):
        assert solve(plant, iterations=iterations, warm_start=good.plan).objective <= good.objective


@pytest.mark.parametrize("seed", range(60))
def test_running_totals_of_the_annealer_match_the_checker(seed):
    """Thousands of moves, each retimed only in part and most undone, must leave no drift."""
    plant = mixed_plant(seed, orders=12)
    searcher = searcher_holding(
        plant, solve(plant, iterations=500).plan, Budget(iterations=300), seed
    )
    searcher.adopt(searcher.best)
    score, found = searcher.anneal(cooling(searcher.flat), 1)
    verdict = check(plant, to_plan(plant, searcher, found))
    assert verdict.feasible == (score.violation == 0)
    assert verdict.objective == pytest.approx(score.objective)


@pytest.mark.parametrize("kind", ["mixed", "urlings", "lunardi", "witsen-small"])
def test_iterations_give_the_same_plan_every_time(kind):
    plant = read_plant(generate(kind, 8, 3))
    assert solve(plant, iterations=8000, seed=5).plan == solve(plant, iterations=8000, seed=5).plan


def test_ctrl_c_returns_the_best_plan_so_far():
    plant = bundled_plant()
    result = solve(
        plant, time_limit=600, progress=lambda now: now.seconds > 0.15 and _thread.interrupt_main()
    )
    assert result.interrupted
    assert check(plant, result.plan).feasible


def test_setup_memory_grows_with_families_and_not_with_orders():
    def setup_bytes(orders):
        builder = Builder()
        builder.add_machine("M")
        for old in range(20):
            for new in range(20):
                builder.add_setup("M", f"F{old}", f"F{new}", 1 + old + new)
        for number in range(orders):
            builder.add_step(number, 1, "M", 1, family=f"F{number % 20}")
            builder.add_order(number, number)
        flat = flatten(builder.build(), 0)
        return flat.setups.nbytes + flat.setup_classes.nbytes

    assert setup_bytes(3000) == setup_bytes(20)


@pytest.mark.parametrize(
    "arguments",
    [
        {"time_limit": -1},
        {"time_limit": float("nan")},
        {"iterations": -1},
        {"threads": 0},
        {"method": "magic"},
        {"objective": "speed"},
        {"time_limit": 1, "iterations": 1},
    ],
)
def test_bad_arguments_are_input_errors(arguments):
    with pytest.raises(InputError):
        solve(one_machine(1).build(), **arguments)


def test_an_outdated_warm_start_is_mended():
    plant = mixed_plant(7)
    rows = solve(plant, iterations=100).plan.rows
    stale = Plan([rows[0]._replace(machine="gone"), rows[1]._replace(order="gone"), *rows[3:]])
    assert check(plant, solve(plant, iterations=500, warm_start=stale).plan).feasible


def test_small_print_shops_reach_their_proved_optima(data):
    with (data / "reference.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["set"] == "print-small"][::3]
    found = [solve(read_plant(data / row["file"], "ops"), iterations=150_000) for row in rows]
    assert [each.objective for each in found] == [float(row["reference"]) for row in rows]
