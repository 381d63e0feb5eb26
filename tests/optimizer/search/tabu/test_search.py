from random import Random

import pytest

from optimizer.budget import Budget
from optimizer.search.sequencing import searcher_holding
from optimizer.search.tabu.search import SUPPORTS
from optimizer.search.translation import to_plan
from shoptwin import Builder, Plan, check, solve


def flexible_job_shop(seed):
    draw = Random(seed)
    builder = Builder()
    for machine in range(3):
        builder.add_machine(f"M{machine}", available_from=draw.randint(0, 3))
    for order in range(5):
        builder.add_order(order, order, release=draw.randint(0, 5))
        for step in range(3):
            lag = draw.choice((0, 0, 3, -2))
            if step == 2:
                lag = 0  # A plant with a lag after a last step is annealed instead.
            for machine in draw.sample(range(3), draw.randint(1, 2)):
                builder.add_step(order, step, f"M{machine}", draw.randint(3, 15), lag=lag)
    return builder.build()


@pytest.mark.parametrize("seed", range(6))
def test_tabu_search_alone_goes_from_a_naive_plan_to_the_proved_optimum(seed):
    plant = flexible_job_shop(seed)
    assert plant.features <= SUPPORTS
    proved = solve(plant, method="cp-sat", iterations=500_000, threads=1)
    searcher = searcher_holding(plant, Plan(), Budget(iterations=30_000), seed)
    naive = searcher.score.objective
    score, found = searcher.tabu(searcher.best, until=1, tenure=6)
    verdict = check(plant, to_plan(plant, searcher, found))
    assert proved.status == "optimal"
    assert verdict.feasible
    assert verdict.objective == score.objective == proved.objective < naive
