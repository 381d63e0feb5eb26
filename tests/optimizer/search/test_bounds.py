"""The lower bound, as the search gives it, against optima that come from elsewhere."""

from itertools import product
from random import Random

import pytest

from shoptwin import Builder, generate, read_plant
from tests import papers
from tests.optimizer.exact.oracle import proved_optimum, raw_bound
from tests.plants import brute_force_flow_shop, line, mixed_plant


@pytest.mark.parametrize("seed", range(50))
def test_the_bound_is_at_most_the_proved_optimum(seed):
    plant = mixed_plant(seed, orders=3)
    assert raw_bound(plant, "auto") <= proved_optimum(plant) + 1e-9


@pytest.mark.parametrize("seed", range(10))
def test_the_bound_of_a_flow_shop_lies_between_its_busiest_machine_and_its_optimum(seed):
    random = Random(seed)
    rows = [[random.randint(1, 20) for _ in range(3)] for _ in range(3)]
    busiest = max(map(sum, zip(*rows, strict=True)))
    assert busiest <= raw_bound(line(*rows).build(), "auto") <= brute_force_flow_shop(rows)


@pytest.mark.parametrize(
    ("kind", "orders"), [("gravdal", 4), ("urlings", 4), ("witsen-small", 2), ("lunardi", 2)]
)
@pytest.mark.parametrize("seed", range(4))
def test_makespan_bounds_hold_on_the_papers_kinds_of_plant(kind, orders, seed):
    plant = read_plant(generate(kind, orders, seed)).with_objective("makespan")
    assert 0 < raw_bound(plant, "auto") <= proved_optimum(plant)


def test_the_bound_survives_the_counterexample_to_witsens():
    """Four orders pass two stages of four machines side by side, so all end at 2."""
    builder = Builder()
    for stage, number in product("AB", range(4)):
        builder.add_machine(f"{stage}{number}", stage)
        builder.add_step("P", stage, stage, 1)
        builder.add_order(number, "P")
    assert raw_bound(builder.build(), "auto") == 2


def test_the_bound_of_urlings_example_4_is_its_optimum_and_not_the_printed_178():
    assert raw_bound(papers.urlings(4), "auto") == 112
