"""CP-SAT states the rules in a third way, so it and the search are held against each other."""

import itertools
import random

import numpy as np
import pytest
from scipy.optimize import linprog

from optimizer.search.auto import replay_sequences
from scenarios.generators import generate
from shoptwin import Builder, InputError, check, read_plant, solve
from tests import papers
from tests.plants import brute_force_flow_shop, line, mixed_plant


def test_the_example_of_urlings_is_proved():
    result = solve(papers.urlings(1), method="cp-sat", time_limit=60)
    assert (result.objective, result.lower_bound, result.status, result.gap) == (
        366,
        366,
        "optimal",
        0,
    )


@pytest.mark.parametrize("seed", range(4))
def test_proofs_agree_with_brute_force(seed):
    draw = random.Random(seed)
    rows = [[draw.randint(0, 20) for _ in range(3)] for _ in range(4)]
    result = solve(line(*rows).build(), method="cp-sat", time_limit=60)
    assert (result.objective, result.status) == (brute_force_flow_shop(rows), "optimal")


@pytest.mark.parametrize("seed", range(50))
def test_search_meets_the_proved_optimum_and_its_bound_stays_below(seed):
    plant = mixed_plant(seed, orders=3)
    proved = solve(plant, method="cp-sat", iterations=5_000_000, threads=1)
    found = solve(plant, iterations=30_000)
    assert proved.status == "optimal"
    assert found.lower_bound <= proved.objective + 1e-9
    assert found.objective == pytest.approx(proved.objective)


@pytest.mark.parametrize(
    ("kind", "orders"), [("gravdal", 4), ("urlings", 4), ("witsen-small", 2), ("lunardi", 2)]
)
@pytest.mark.parametrize("seed", range(4))
def test_makespan_bounds_hold_on_the_papers_kinds_of_plant(kind, orders, seed):
    plant = read_plant(generate(kind, orders, seed)).with_objective("makespan")
    best = solve(plant, iterations=20_000)
    assert 0 < solve(plant, iterations=0).lower_bound <= best.objective


def test_the_bound_survives_the_counterexample_to_witsens():
    builder = Builder()
    for stage, number in itertools.product("AB", range(4)):
        builder.add_machine(f"{stage}{number}", stage)
        builder.add_step("P", stage, stage, 1)
        builder.add_order(number, "P")
    result = solve(builder.build(), time_limit=600)
    assert (result.lower_bound, result.status) == (2, "optimal")


def test_the_bound_of_urlings_example_4_is_its_optimum_and_not_the_printed_178():
    assert solve(papers.urlings(4), iterations=0).lower_bound == 112


def test_a_plant_too_large_for_cp_sat_is_refused():
    with pytest.raises(InputError, match="too large"):
        solve(read_plant(generate("lunardi", 90, 1)), method="cp-sat")


@pytest.mark.parametrize("seed", range(15))
def test_idle_time_equals_the_timing_lp(seed):
    """Witsen's LP for a two-machine line, written out here and solved by HiGHS."""
    draw, count = random.Random(seed), 8
    late, early, in_shop, span = (draw.randint(1, 4) for _ in range(4))
    builder = Builder(
        objective=(
            f"{late}*total_tardiness + {early}*total_earliness + {in_shop}*total_time_in_shop + "
            f"{span}*makespan"
        )
    )
    times = np.array([[draw.randint(1, 9), draw.randint(1, 9)] for _ in range(count)])
    dues = [draw.randint(10, 90) for _ in range(count)]
    for order in range(count):
        builder.add_order(order, order, due=dues[order])
        for stage in (0, 1):
            builder.add_machine(stage)
            builder.add_step(order, stage, stage, int(times[order, stage]))
    plant = builder.build()
    plan = solve(plant, objective="makespan", iterations=0).plan

    size, rows, limits = 4 * count + 1, [], []

    def at_least(bound, **terms):
        rows.append(-sum(factor * np.eye(size)[index] for index, factor in terms.values()))
        limits.append(-bound)

    for order in range(count):
        first, second, tardy, soon = (4 * order + each for each in range(4))
        at_least(times[order, 0], a=(second, 1), b=(first, -1))
        at_least(times[order, 1] - dues[order], a=(tardy, 1), b=(second, -1))
        at_least(dues[order] - times[order, 1], a=(soon, 1), b=(second, 1))
        at_least(times[order, 1], a=(size - 1, 1), b=(second, -1))
    for stage in (0, 1):
        for one, other in itertools.pairwise(
            int(row.order) for row in plan if row.step == str(stage)
        ):
            at_least(times[one, stage], a=(4 * other + stage, 1), b=(4 * one + stage, -1))
    optimum = (
        linprog([*[-in_shop, in_shop, late, early] * count, span], rows, limits).fun
        + in_shop * times[:, 1].sum()
    )
    assert check(
        plant, replay_sequences(plant, plan, optimal_idle_time=True)
    ).objective == pytest.approx(optimum)


@pytest.mark.parametrize("seed", range(60))
def test_idle_time_keeps_a_plan_feasible_and_no_worse_where_it_is_not_exact(seed):
    plant = mixed_plant(seed).with_objective(
        "total_earliness + total_time_in_shop + 5*tardy_orders"
    )
    plan = solve(plant, objective="makespan", iterations=500).plan
    verdict = check(plant, replay_sequences(plant, plan, optimal_idle_time=True))
    assert verdict.feasible
    assert verdict.objective <= check(plant, plan).objective
