"""The intervals cover what they should."""

import numpy as np
import pytest
from scipy import stats

from shoptwin import simulate
from tests.twin.runs import failing
from twin.analysis.statistics import paired_interval, summarize, wilson


def test_95_percent_intervals_cover_a_known_mean_that_often():
    plant = failing("resume").build()
    samples = (
        simulate(plant, replications=2000 * 200, iterations=0)
        .samples["makespan"]
        .reshape(2000, 200)
    )
    covered = np.mean(
        [low <= 12.5 <= high for low, high in (summarize(sample).ci95 for sample in samples)]
    )
    assert 0.93 <= covered <= 0.965


def test_paired_intervals_count_the_luck_of_the_search():
    """No true effect, but each of five plans is off by its own luck."""
    random = np.random.default_rng(1)
    samples = [np.tile(random.normal(0, 1, 5), 40) + random.normal(0, 1, 200) for _ in range(1000)]

    def covered(plans):
        return np.mean(
            [
                low <= 0 <= high
                for low, high in (paired_interval(sample, plans) for sample in samples)
            ]
        )

    assert covered(plans=1) < 0.4
    assert 0.93 <= covered(plans=5) <= 0.975


def test_wilson_interval_matches_scipy():
    assert wilson(7, 30) == pytest.approx(
        tuple(stats.binomtest(7, 30).proportion_ci(method="wilson"))
    )
