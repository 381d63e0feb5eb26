"""The dispatching rules."""

import pytest

from shoptwin import Builder
from tests.twin.runs import run


def longest_first(candidate):
    return -candidate.time


@pytest.mark.parametrize(
    ("policy", "first"),
    [
        ("dispatch:fifo", "first in"),
        ("dispatch:spt", "short"),
        ("dispatch:edd", "soon"),
        ("dispatch:slack", "no slack"),
        ("dispatch:critical-ratio", "long"),
        ("dispatch:least_setup", "same family"),
        ("dispatch:atcs", "heavy"),
        (longest_first, "long"),
    ],
)
def test_each_rule_picks_its_own_favourite(policy, first):
    builder = Builder()
    builder.add_machine("M", available_from=10, initial_family="same family")
    builder.add_setup("M", "*", "*", 1)
    cases = {
        "first in": (9, 500),
        "short": (1, 500),
        "soon": (2, 30),
        "no slack": (30, 45),
        "long": (100, 120),
        "same family": (9, 900),
        "heavy": (8, 50),
    }
    for name, (time, due) in cases.items():
        builder.add_step(name, 1, "M", time)
        builder.add_order(
            name, name, release=name != "first in", due=due, weight=50 if name == "heavy" else 1
        )
    assert run(builder, policy=policy).executed().rows[0].order == first
