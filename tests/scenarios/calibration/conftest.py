"""Fixtures for the calibration."""

import random
from datetime import datetime

import pytest

from scenarios.result_files import write_simulation
from shoptwin import Builder, simulate


@pytest.fixture(scope="module")
def twin_log(tmp_path_factory):
    """Half a year of a line whose parameters are known."""
    builder = Builder(start=datetime(2027, 1, 4))
    draw = random.Random(0)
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
