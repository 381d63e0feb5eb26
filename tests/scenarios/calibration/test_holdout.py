"""The back-test."""

import pytest

from shoptwin import calibrate


def test_the_back_test_of_a_twins_log_is_close(twin_log):
    tested = calibrate(twin_log, holdout=True, replications=5).backtest
    assert [each.twin for each in (tested.throughput, *tested.loads)] == pytest.approx(
        [each.actual for each in (tested.throughput, *tested.loads)], rel=0.06
    )
