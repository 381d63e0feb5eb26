"""The best idle time for given sequences, against Witsen's LP written out and solved by HiGHS."""

from itertools import pairwise
from random import Random

import numpy as np
import pytest
from scipy.optimize import linprog

from optimizer.search.auto import replay_sequences
from shoptwin import Builder, check, solve
from tests.plants import mixed_plant

ORDERS = 8
MEASURES = ("total_tardiness", "total_earliness", "total_time_in_shop", "makespan")


def two_machine_line(times, dues, prices):
    builder = Builder(objective=" + ".join(f"{price}*{name}" for name, price in prices.items()))
    for stage in (0, 1):
        builder.add_machine(stage)
    for order in range(ORDERS):
        builder.add_order(order, order, due=dues[order])
        for stage in (0, 1):
            builder.add_step(order, stage, stage, times[order][stage])
    return builder.build()


def lp_optimum(times, dues, prices, sequences):
    """Return the least objective of the line, with each machine's sequence of orders given."""
    # Each variable is a unit vector, so that a constraint is a sum of them.
    variables = np.eye(4 * ORDERS + 1)
    first_starts, second_starts, tardiness, earliness = variables[:-1].reshape(4, ORDERS, -1)
    makespan = variables[-1]
    at_least = []
    for order, (first_time, second_time) in enumerate(times):
        at_least += [
            (second_starts[order] - first_starts[order], first_time),
            (tardiness[order] - second_starts[order], second_time - dues[order]),
            (earliness[order] + second_starts[order], dues[order] - second_time),
            (makespan - second_starts[order], second_time),
        ]
    for stage, starts in enumerate((first_starts, second_starts)):
        for earlier, later in pairwise(sequences[stage]):
            at_least.append((starts[later] - starts[earlier], times[earlier][stage]))
    costs = (
        prices["total_tardiness"] * tardiness.sum(axis=0)
        + prices["total_earliness"] * earliness.sum(axis=0)
        + prices["total_time_in_shop"] * (second_starts - first_starts).sum(axis=0)
        + prices["makespan"] * makespan
    )
    rows, limits = map(np.array, zip(*at_least, strict=True))
    second_times = sum(second_time for _, second_time in times)
    return linprog(costs, -rows, -limits).fun + prices["total_time_in_shop"] * second_times


@pytest.mark.parametrize("seed", range(15))
def test_idle_time_equals_the_timing_lp(seed):
    random = Random(seed)
    prices = {name: random.randint(1, 4) for name in MEASURES}
    times = [(random.randint(1, 9), random.randint(1, 9)) for _ in range(ORDERS)]
    dues = [random.randint(10, 90) for _ in range(ORDERS)]
    plant = two_machine_line(times, dues, prices)
    plan = solve(plant, objective="makespan", iterations=0).plan
    sequences = [[int(row.order) for row in plan if row.step == step] for step in "01"]
    with_idle_time = replay_sequences(plant, plan, optimal_idle_time=True)
    optimum = lp_optimum(times, dues, prices, sequences)
    assert check(plant, with_idle_time).objective == pytest.approx(optimum)


@pytest.mark.parametrize("seed", range(60))
def test_idle_time_keeps_a_plan_feasible_and_no_worse_where_it_is_not_exact(seed):
    objective = "total_earliness + total_time_in_shop + 5*tardy_orders"
    plant = mixed_plant(seed).with_objective(objective)
    plan = solve(plant, objective="makespan", iterations=500).plan
    verdict = check(plant, replay_sequences(plant, plan, optimal_idle_time=True))
    assert verdict.feasible
    assert verdict.objective <= check(plant, plan).objective
