"""CP-SAT states the rules in a way of its own, so it and the search are held against each other."""

from dataclasses import replace
from random import Random

import pytest

from optimizer.exact import cp_sat
from optimizer.model.problem import Stability
from shoptwin import InputError, check, generate, read_plant, solve
from tests import papers
from tests.optimizer.exact.oracle import proved_optimum, raw_bound, request_for
from tests.plants import brute_force_flow_shop, line, mixed_plant, plan_of


def test_the_example_of_urlings_is_proved():
    result = solve(papers.urlings(1), method="cp-sat", time_limit=60)
    assert result.objective == result.lower_bound == 366
    assert result.status == "optimal"
    assert result.gap == 0


@pytest.mark.parametrize("seed", range(4))
def test_proofs_agree_with_brute_force(seed):
    random = Random(seed)
    rows = [[random.randint(0, 20) for _ in range(3)] for _ in range(4)]
    plant = line(*rows).build()
    optimum = brute_force_flow_shop(rows)
    assert proved_optimum(plant) == optimum
    assert raw_bound(plant, "cp-sat", iterations=5_000_000) == optimum


@pytest.mark.parametrize("seed", range(50))
def test_the_search_meets_the_proved_optimum(seed):
    plant = mixed_plant(seed, orders=3)
    assert solve(plant, iterations=30_000).objective == pytest.approx(proved_optimum(plant))


def test_a_plant_too_large_is_refused():
    with pytest.raises(InputError, match="too large"):
        solve(read_plant(generate("lunardi", 90, 1)), method="cp-sat")


def long_order_first():
    """Return a line and a plan of 11. With the other order first, it takes 7."""
    plant = line([5, 1], [1, 5], objective="makespan").build()
    rows = (
        ("O1", 1, "M1", 0, 5),
        ("O2", 1, "M1", 5, 6),
        ("O1", 2, "M2", 5, 6),
        ("O2", 2, "M2", 6, 11),
    )
    return plant, plan_of(*rows)


@pytest.mark.parametrize(("kept_orders", "makespan"), [((), 7), (("O1", "O2"), 11)])
def test_improve_leaves_the_kept_operations_in_their_order(kept_orders, makespan):
    plant, plan = long_order_first()
    kept = [plant.operation_number(order, "1") for order in kept_orders]
    improved = cp_sat.improve(request_for(plant, iterations=100_000), plan, kept)
    assert check(plant, improved).objective == makespan


def test_improve_refuses_a_feature_that_the_model_lacks():
    plant, plan = long_order_first()
    priced = replace(plant, stability=Stability(price=1, tolerance=0, promised={}))
    with pytest.raises(InputError, match="cp-sat cannot handle a price on change"):
        cp_sat.improve(request_for(priced), plan, kept=())
