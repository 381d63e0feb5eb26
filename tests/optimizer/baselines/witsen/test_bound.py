import pytest

from optimizer.baselines.witsen.bound import repaired_lower_bound
from shoptwin import Builder, generate, read_plant
from tests import papers
from tests.optimizer.baselines.runs import run_on
from tests.optimizer.exact.oracle import proved_optimum, raw_bound


def test_the_time_in_shop_of_his_example():
    assert repaired_lower_bound(run_on(papers.witsen("total_time_in_shop"))) == 4 + 2 + 4


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_is_at_most_the_proved_optimum(seed):
    plant = read_plant(generate("witsen-small", 2, seed))
    assert 0 < repaired_lower_bound(run_on(plant)) <= proved_optimum(plant)


def test_stages_that_run_side_by_side_are_not_added_up():
    """B and C both follow A, so the order takes 10 and not 15."""
    builder = Builder(objective="makespan")
    for stage in "ABC":
        builder.add_machine(stage)
        builder.add_step("P", stage, stage, 5, after="none" if stage == "A" else "A")
    builder.add_order("O", "P")
    assert raw_bound(builder.build(), "witsen-bounds") == 10
