import random
from datetime import datetime

import pytest

from scenarios.result_files import write_simulation
from shoptwin import Builder, InputError, calibrate, read_plant, simulate
from tests.plants import essence


@pytest.fixture(scope="module")
def twin_log(tmp_path_factory):
    """Half a year of a line whose parameters are known."""
    builder, draw = Builder(start=datetime(2027, 1, 4)), random.Random(0)
    builder.add_shift("Days", "Mon-Fri", "06:00", "22:00")
    builder.add_machine("Lathe", calendar="Days")
    builder.add_machine("Oven")
    for product, per_unit in (("Axle", 2), ("Bolt", 1)):
        builder.add_step(product, "Turn", "Lathe", 30, time_per_unit=per_unit)
        builder.add_step(product, "Bake", "Oven", 100)
    builder.add_setup("Lathe", "Axle", "Bolt", 20)
    builder.add_setup("Lathe", "Bolt", "Axle", 45)
    builder.add_variability("Lathe", "processing", "lognormal(1, 0.2)")
    builder.add_failure("Lathe", "exponential(8 h)", "gamma(40, 0.5)")
    for number in range(800):
        builder.add_order(
            f"O{number}", draw.choice(("Axle", "Bolt")), draw.randint(10, 100), release=320 * number
        )
    folder = tmp_path_factory.mktemp("twin")
    write_simulation(simulate(builder.build(), policy="dispatch:fifo", replications=1), b"", folder)
    return folder / "event_table.csv"


def test_a_log_from_the_twin_gives_back_its_parameters(twin_log):
    calibration = calibrate(twin_log)
    tables, plant = calibration.tables, calibration.plant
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
    lathe, oven = plant.behaviours["Lathe"], plant.behaviours["Oven"]
    assert (lathe.processing.kind, oven.processing.kind) == ("lognormal", "constant")
    assert lathe.processing.arguments == pytest.approx((1, 0.2), rel=0.1)
    assert (lathe.failures.time_between.mean, *lathe.failures.repair.arguments) == pytest.approx(
        (480, 40, 0.5), rel=0.15
    )
    assert (oven.failures, len(plant.orders)) == (None, 800)


def test_the_back_test_of_a_twins_log_is_close(twin_log):
    tested = calibrate(twin_log, holdout=True, replications=5).backtest
    assert [each.twin for each in (tested.throughput, *tested.loads)] == pytest.approx(
        [each.actual for each in (tested.throughput, *tested.loads)], rel=0.06
    )


UNTIDY = """Shop floor export
Job;Station;From;Until;Part;Qty;Type
A;Mill;25.01.2027 08:00;25.01.2027 08:30;Gear;10;S
A;Mill;25.01.2027 08:30;25.01.2027 09:30;Gear;10;D
A;Mill;25.01.2027 10:00;25.01.2027 10:40;Gear;10;D
A;Mill;25.01.2027 10:00;25.01.2027 10:40;Gear;10;D
B;Mill;25.01.2027 11:00;25.01.2027 11:00;Gear;10;D
B;Mill;25.01.2027 12:00;25.01.2027 11:00;Gear;10;D
B;Mill;soon;25.01.2027 11:00;Gear;10;D
B;;25.01.2027 11:00;25.01.2027 12:00;Gear;10;D
B;Mill;25.01.2027 11:00;25.01.2027 14:20;Gear;20;D
A;Check;26.01.2027 08:00;26.01.2027 09:00;Gear;10;D
B;Check;26.01.2027 08:10;26.01.2027 10:10;Gear;20;D
"""
COLUMNS = {"machine": "Station", "start": "from", "end": "Until"}


def test_an_untidy_log(tmp_path):
    (tmp_path / "log.csv").write_text(UNTIDY, "utf-16")
    with pytest.raises(InputError, match="as in machine=HEADING"):
        calibrate(tmp_path / "log.csv")
    calibration = calibrate(tmp_path / "log.csv", columns=COLUMNS)
    reasons = dict(calibration.left_out)
    assert [
        word in reasons.pop(row)
        for row, word in (
            (6, "repeats row 5"),
            (7, "no duration"),
            (8, "ends before"),
            (9, "soon"),
            (10, "machine is blank"),
        )
    ] == [True] * 5
    assert reasons == {}
    assert [(row["machine"], row["time_per_unit"]) for row in calibration.tables["routings"]] == [
        ("Mill", 10),
        ("Check", 6),
    ]
    assert [machine.name for machine in calibration.plant.machines] == [
        "Check #1",
        "Check #2",
        "Mill",
    ]
    calibration.write(tmp_path / "plant.xlsx")
    assert essence(read_plant(tmp_path / "plant.xlsx")) == essence(calibration.plant)


def test_dates_in_doubt_name_the_option_that_decides(tmp_path):
    (tmp_path / "log.csv").write_text(
        UNTIDY.replace("25.01.", "03/01/").replace("26.01.", "04/01/")
    )
    with pytest.raises(InputError, match="date_order to dmy or mdy"):
        calibrate(tmp_path / "log.csv", columns=COLUMNS)
    assert (
        calibrate(
            tmp_path / "log.csv", columns=COLUMNS, settings={"date_order": "mdy"}
        ).plant.clock.start.month
        == 3
    )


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
    assert ("Sun" in days, "Sat" in days) == (True, False)
