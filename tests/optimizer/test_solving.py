import _thread

import pytest

from optimizer.search import auto
from shoptwin import (
    Builder,
    InfeasibleError,
    InputError,
    bundled_plant,
    check,
    solve,
)
from tests.plants import mixed_plant, one_machine, plan_of, times_of


def test_work_that_fits_no_shift_is_infeasible():
    builder = one_machine(1, calendar="Short", time_unit="hours", setups_pause=False)
    builder.add_shift("Short", "Mon-Fri", "08:00", "10:00")
    builder.add_setup("M", "(start)", "*", 3)
    with pytest.raises(InfeasibleError, match="order O1 step 1 does not fit"):
        solve(builder.build(), iterations=10)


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


@pytest.mark.parametrize("seed", range(60))
def test_a_warm_start_is_never_made_worse(seed):
    plant = mixed_plant(seed)
    good = solve(plant, iterations=3000, seed=seed)
    for iterations in (0, 20):
        assert solve(plant, iterations=iterations, warm_start=good.plan).objective <= good.objective


def test_ctrl_c_returns_the_best_plan_so_far():
    plant = bundled_plant()
    result = solve(
        plant, time_limit=600, progress=lambda now: now.seconds > 0.15 and _thread.interrupt_main()
    )
    assert result.interrupted
    assert check(plant, result.plan).feasible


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


def claiming(bound, monkeypatch):
    """Make `auto` report this lower bound, whatever it finds."""
    real = auto.run
    monkeypatch.setattr(auto, "run", lambda request: real(request)._replace(lower_bound=bound))


@pytest.mark.parametrize("bound", [5.001, 9999, float("inf"), float("nan")])
def test_a_bound_above_a_feasible_objective_is_a_bug_and_no_proof(monkeypatch, bound):
    claiming(bound, monkeypatch)
    with pytest.raises(RuntimeError, match="lies above the objective 5 "):
        solve(one_machine(2, 3).build(), iterations=1)


@pytest.mark.parametrize(("bound", "status"), [(4.9, "feasible"), (5 + 1e-9, "optimal")])
def test_the_status_follows_from_the_methods_own_bound(monkeypatch, bound, status):
    claiming(bound, monkeypatch)
    result = solve(one_machine(2, 3).build(), iterations=1)
    assert (result.status, result.lower_bound) == (status, min(bound, 5))


def test_a_warm_start_between_ticks_that_beats_a_proof_is_not_called_optimal():
    builder = one_machine(objective="total_earliness + total_tardiness", resolution=1)
    builder.add_step("P", 1, "M", 2)
    builder.add_order("O", "P", due=5.5)
    nearly_on_time = plan_of(("O", 1, "M", 3.4, 5.4))
    result = solve(builder.build(), method="cp-sat", iterations=10_000, warm_start=nearly_on_time)
    assert (result.objective, result.status) == (pytest.approx(0.1), "feasible")
    assert result.lower_bound == 0
