"""The model's optimum is the least objective of all plans that the checker accepts."""

import math

import pytest

from optimizer.exact.incumbent import last_tick
from shoptwin import InfeasibleError, check
from tests.optimizer.exact.brute_force import plan_below
from tests.optimizer.exact.oracle import unaided
from tests.optimizer.exact.tiny_plants import RULES, tiny_plant

LAST_TICK_WITHOUT_A_PLAN = 6


def assert_brute_force_agrees(plant):
    try:
        outcome = unaided(plant)
    except InfeasibleError:
        assert plan_below(plant, math.inf, LAST_TICK_WITHOUT_A_PLAN) is None
        return
    verdict = check(plant, outcome.plan)
    assert verdict.feasible
    assert outcome.lower_bound == pytest.approx(verdict.objective)
    better = plan_below(plant, verdict.objective, last_tick(plant, outcome.plan) + 1)
    assert better is None, better.rows


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("rule", RULES)
def test_each_rule_agrees_with_brute_force(rule, seed):
    assert_brute_force_agrees(tiny_plant(seed, [rule]))


@pytest.mark.parametrize("seed", range(11, 21))
def test_mixed_rules_agree_with_brute_force(seed):
    assert_brute_force_agrees(tiny_plant(seed))


def test_brute_force_finds_the_optimum_when_asked_to_beat_a_little_more():
    plant = tiny_plant(0, ["setup crews", "buffers"])
    outcome = unaided(plant)
    assert plan_below(plant, outcome.lower_bound + 0.1, last_tick(plant, outcome.plan))
