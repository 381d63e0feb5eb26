"""Plants fitted to logs whose truth is known."""

import pytest

from shoptwin import InputError, calibrate


def test_a_log_from_the_twin_gives_back_its_parameters(twin_log):
    calibration = calibrate(twin_log)
    tables = calibration.tables
    plant = calibration.plant
    lines = {
        (row["product"], row["step"]): (row["time"], row["time_per_unit"] or 0)
        for row in tables["routings"]
    }
    assert list(lines) == [("Axle", "Turn"), ("Axle", "Bake"), ("Bolt", "Turn"), ("Bolt", "Bake")]
    assert lines["Axle", "Turn"] == pytest.approx((30, 2), rel=0.1)
    assert lines["Bolt", "Turn"] == pytest.approx((30, 1), rel=0.1)
    assert lines["Axle", "Bake"] == pytest.approx((100, 0), abs=0.01)
    setups = {
        (row["machine"], row["from"], row["to"]): row["time"]
        for row in tables["setups"]
        if row["from"] != "*"
    }
    assert setups == {("Lathe", "Axle", "Bolt"): 20, ("Lathe", "Bolt", "Axle"): 45}
    assert [row for row in tables["shifts"] if row["calendar"] == "Lathe"] == [
        {"calendar": "Lathe", "days": "Mon, Tue, Wed, Thu, Fri", "from": "06:00", "to": "22:00"}
    ]
    lathe = plant.behaviours["Lathe"]
    oven = plant.behaviours["Oven"]
    assert (lathe.processing.kind, oven.processing.kind) == ("lognormal", "constant")
    assert lathe.processing.arguments == pytest.approx((1, 0.2), rel=0.1)
    assert (lathe.failures.time_between.mean, *lathe.failures.repair.arguments) == pytest.approx(
        (480, 40, 0.5), rel=0.15
    )
    assert (oven.failures, len(plant.orders)) == (None, 800)


def test_the_real_log_shows_its_known_traits(data):
    calibration = calibrate(data / "logs" / "machine_shop_2012.xlsx")
    found = calibration.to_dict()
    assert (found["reports"] + len(found["left_out"]), found["orders"], found["products"]) == (
        4543,
        225,
        43,
    )
    assert sum("no duration" in reason for _, reason in calibration.left_out) == 9
    assert set(found["pools"]) >= {"Quality Check 1", "Packing", "Machine 1 - Lapping"}
    days = " ".join(
        row["days"] for row in calibration.tables["shifts"] if row["calendar"] == "Quality Check 1"
    )
    assert "Sun" in days
    assert "Sat" not in days


def test_an_unknown_setting_is_refused(tmp_path):
    with pytest.raises(InputError, match="Did you mean 'date_order'"):
        calibrate(tmp_path / "log.csv", settings={"dateorder": "dmy"})
