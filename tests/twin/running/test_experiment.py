"""Replications on several workers."""

import pytest

from shoptwin import bundled_plant, simulate


@pytest.mark.parametrize(
    ("policy", "count"), [("follow", 50), ("dispatch:edd", 6), ("reactive", 3)]
)
def test_results_do_not_depend_on_the_workers(policy, count):
    plant = bundled_plant()
    one, two = (
        simulate(plant, policy=policy, replications=count, workers=workers, iterations=100)
        for workers in (1, 2)
    )
    assert one.replications.equals(two.replications)
