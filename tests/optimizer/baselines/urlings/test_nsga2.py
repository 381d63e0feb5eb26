import moocore
import numpy as np
import pytest

from optimizer.baselines.urlings.nsga2 import rank_points


def ranks_of(points):
    ranks = np.zeros(len(points))
    rank_points(np.array(points, float), ranks)
    return ranks


@pytest.mark.parametrize("seed", range(5))
def test_the_fronts_are_those_of_moocore(seed):
    points = np.random.default_rng(seed).random((30, 2))
    expected = moocore.pareto_rank(points)
    assert ranks_of(points).astype(int).tolist() == (expected - expected.min() + 1).tolist()


def test_within_a_front_the_ends_rank_first_and_then_the_less_crowded():
    one_end, crowded, isolated, other_end = ranks_of([(0, 10), (1, 9), (2, 8), (10, 0)])
    assert one_end == other_end < isolated < crowded


def test_a_copy_falls_to_the_next_front():
    assert ranks_of([(1, 1), (1, 1)]).astype(int).tolist() == [1, 2]
