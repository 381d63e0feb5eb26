"""The arguments of `simulate`."""

import pytest

from shoptwin import InfeasibleError, bundled_plant, simulate
from tests.plants import one_machine, plan_of
from tests.twin.runs import run, tight_or_safe


def test_precision_runs_until_the_interval_is_that_narrow():
    simulation = simulate(bundled_plant(), precision=0.06, iterations=500)
    objective = simulation.measures["objective"]
    assert 0.03 < (objective.ci95[1] - objective.mean) / objective.mean <= 0.06


def test_a_plan_that_breaks_the_rules_is_refused():
    with pytest.raises(InfeasibleError, match="O2"):
        run(one_machine(3, 4), plan_of(("O1", 1, "M", 0, 3), ("O2", 1, "M", 1, 5)))


@pytest.mark.parametrize(
    ("policy", "first"),
    [("follow", "Loose"), ("reactive", "Urgent"), ("reactive,margin=0", "Loose")],
)
def test_a_policy_makes_its_first_plan_with_its_own_margin(policy, first):
    simulation = simulate(tight_or_safe(), policy=policy, iterations=100, replications=2)
    assert simulation.plan.rows[0].order == first
