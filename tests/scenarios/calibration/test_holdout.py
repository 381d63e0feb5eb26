"""The back-test."""

import pytest

from shoptwin import InputError, calibrate


def test_the_back_test_of_a_twins_log_is_close(twin_log):
    tested = calibrate(twin_log, holdout=True, replications=5).backtest
    assert {check.name for check in tested.loads} == {"Lathe", "Oven"}
    for check in (tested.throughput, *tested.loads):
        assert check.actual > 0
        assert check.twin == pytest.approx(check.actual, rel=0.06)


@pytest.mark.parametrize("cut", ["2026-12-01", "2028-01-01"])
def test_a_cut_outside_the_log_is_refused(twin_log, cut):
    with pytest.raises(InputError, match="the cut must lie inside the log"):
        calibrate(twin_log, holdout=cut)
