import pytest

from optimizer.budget import Budget
from optimizer.search.cooling import cooling
from optimizer.search.sequencing import searcher_holding
from optimizer.search.translation import to_plan
from shoptwin import (
    check,
    solve,
)
from tests.plants import mixed_plant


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
