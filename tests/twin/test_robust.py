"""Plans that do well under disruptions."""

from dataclasses import replace

import pytest

from shoptwin import Builder, InputError, bundled_plant, check, simulate, solve, solve_robust
from tests.plants import line
from tests.twin.runs import with_magnets


def flaky_or_steady(operator=None, repairer=None):
    builder = Builder()
    builder.add_crew("Ann", 1)
    for name, time in (("Flaky", 10), ("Steady", 12)):
        builder.add_machine(name, cost_rate=2)
        builder.add_step("P", 1, name, time, crew=operator)
    builder.add_order("O", "P")
    builder.add_failure("Flaky", "exponential(10)", "exponential(10)", crew=repairer)
    return builder.build()


@pytest.mark.parametrize("crews", [{}, {"repairer": "Ann"}, {"operator": "Ann"}])
def test_a_robust_plan_avoids_a_machine_that_only_looks_faster(crews):
    plant = flaky_or_steady(**crews)
    result = solve_robust(plant, "mean", iterations=500)
    assert check(plant, result.plan).feasible
    assert result.measures["total_cost"] == 2 * 12
    assert (result.ordinary.status, result.status) == ("optimal", "feasible")
    assert (result.ordinary.objective, result.objective, result.value) == (10, 12, 12)
    assert result.ci95[0] < 12 - 20 < result.ci95[1] < 0


def test_a_plan_below_the_lower_bound_is_a_loud_bug(monkeypatch):
    def solve_with_a_false_proof(plant, **settings):
        result = solve(plant, **settings)
        measures = {**result.measures, "objective": 15}
        return replace(result, measures=measures, lower_bound=15, status="optimal")

    monkeypatch.setattr("twin.robust.solve", solve_with_a_false_proof)
    with pytest.raises(RuntimeError, match="objective 12 lies below the lower bound 15"):
        solve_robust(flaky_or_steady(), "mean", iterations=500)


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
        simulate(plant, plan, replications=2000, seed=99).measures["objective"].p90
        for plan in (result.plan, result.ordinary.plan)
    )
    assert robust < ordinary


def test_the_robust_search_refuses_a_feature_that_it_does_not_know():
    with pytest.raises(InputError, match="the robust search cannot handle magnets"):
        solve_robust(with_magnets(line((3, 4)).build()), iterations=10)


def test_the_robust_search_leaves_out_events_and_arrivals():
    builder = line((3, 4))
    builder.add_event(1, "breakdown", "M1", 50)
    builder.add_arrivals("P1", 2, until=5)
    assert solve_robust(builder.build(), iterations=10).value == 3 + 4


def test_a_robust_plan_waits_for_the_only_setter():
    builder = Builder()
    builder.add_crew("Setters", 1)
    for name in "AB":
        builder.add_machine(name)
        builder.add_step(name, 1, name, 10)
        builder.add_order(name, name)
    builder.add_setup("*", "(start)", "*", 20, crew="Setters")
    builder.add_variability("*", "processing", "uniform(1, 1.2)")
    plant = builder.build()
    result = solve_robust(plant, "mean", iterations=100)
    assert check(plant, result.plan).feasible
    assert result.objective == 20 + 20 + 10
    assert result.value == pytest.approx(20 + 20 + 11, abs=0.2)
