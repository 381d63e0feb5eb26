from shoptwin import solve
from tests import papers


def srs_makespan(example, seed):
    plant = papers.urlings(example)
    return solve(plant, method="urlings-srs", iterations=400_000, seed=seed).objective


def test_srs_finds_the_optimum_of_example_1():
    assert srs_makespan(1, seed=0) == 366


def test_srs_finds_a_plan_that_needs_task_lists():
    """In example 3, no permutation of the orders gets below 185 under any assignment rules."""
    assert any(srs_makespan(3, seed) == 182 for seed in range(20))
