import numpy as np
import pytest

from dashboards.text.simulations import spread_listing
from shoptwin import read_plant, simulate, write_report
from tests.optimizer.building.samples import tables


def test_an_interval_is_shown_from_zero_but_stored_whole(tmp_path):
    simulation = simulate(read_plant(tables()), policy="dispatch:fifo")
    # The mean is 1 and its standard error is 1. Student's factor for 3 degrees is 3.182.
    simulation.samples["objective"] = np.array([0.0, 0.0, 0.0, 4.0])
    _, _, interval, *_ = spread_listing(simulation).rows[0]
    assert interval.startswith("0 to 4.")
    write_report(simulation, tmp_path / "report.html")
    assert "95% interval 0 to 4." in (tmp_path / "report.html").read_text(encoding="utf-8")
    stored = simulation.to_dict()["measures"]["objective"]["ci95"]
    assert stored == pytest.approx((1 - 3.182, 1 + 3.182), abs=0.001)
