"""The draws, against SciPy."""

import math

import numpy as np
import pytest
from scipy import stats

from shoptwin import bundled_plant, simulate
from tests.plants import one_machine
from tests.twin.runs import makespans
from twin.model.distributions import parse_distribution
from twin.model.randomness import expected_rest


@pytest.mark.parametrize(
    ("text", "reference"),
    [
        ("exponential(2)", stats.expon(scale=2)),
        (
            "lognormal(cv=0.5, mean=2)",
            stats.lognorm(math.sqrt(math.log(1.25)), scale=2 / math.sqrt(1.25)),
        ),
        ("gamma(2, 0.5)", stats.gamma(4, scale=0.5)),
        ("gamma(2, 1.25)", stats.gamma(0.64, scale=3.125)),
        ("weibull(2, shape=1.5)", stats.weibull_min(1.5, scale=2 / math.gamma(5 / 3))),
        ("uniform(1, 3)", stats.uniform(1, 2)),
        ("triangular(1, 2, 5)", stats.triang(0.25, 1, 4)),
    ],
)
@pytest.mark.parametrize("what", ["processing", "setup", "lag"])
def test_distributions_match_scipy(text, reference, what):
    builder = one_machine()
    builder.add_step("P", 1, "M", int(what == "processing"), lag=int(what == "lag"))
    builder.add_step("P", 2, "M", 0)
    builder.add_setup("M", "(start)", "*", int(what == "setup"))
    builder.add_order("O", "P")
    builder.add_variability("M", what, text)
    assert stats.kstest(makespans(builder, 20_000), reference.cdf).pvalue > 0.001
    assert expected_rest(parse_distribution(text), 2) == pytest.approx(
        reference.expect(lb=2, conditional=True) - 2, rel=0.12
    )


def test_empirical_values_are_equally_likely():
    builder = one_machine(1)
    builder.add_variability("M", "processing", "empirical(1, 5, 2)")
    values, counts = np.unique(makespans(builder, 9000), return_counts=True)
    assert values.tolist() == [1, 2, 5]
    assert stats.chisquare(counts).pvalue > 0.001


def test_two_policies_meet_the_same_breakdowns():
    plant = bundled_plant()
    kilns = []
    for policy in ("follow", "dispatch:spt"):
        events = simulate(plant, policy=policy, replications=4, iterations=100).events(4)
        kilns.append(
            events.query("event == 'down' and machine.str.startswith('Kiln') and end < 8000")[
                ["machine", "start", "end"]
            ].values.tolist()
        )
    assert kilns[0] == kilns[1] != []
