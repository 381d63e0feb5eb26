"""The benchmark formats, against optima worked out by hand and an outside referee."""

import os
import random
import subprocess
import sys
from pathlib import Path

import pytest

from shoptwin import convert, read_plant, solve, write_plan
from tests.scenarios.round_trips import (
    damage,
    is_refused,
)

PUBLIC = {
    "fjsp": ("2 2 1.5\n2 1 1 3 2 1 2 2 4\n1 1 2 4\n", 5),
    "fajsp": ("# operations, arcs, machines\n4 2 2\n0 2\n1 2\n1 0 3\n1 1 4\n1 0 2\n1 1 1\n", 6),
    "hfs": ("3\n2\n2 1\n4 2\n4 2\n1 2\n", 8),
    "hffs": (
        '{"machines": [1, 1], "processing_times": [[2, 3], [0, 0]], "setup_times": [[[1, 9], [9, '
        "9]], [[4, 9], [9, 9]]]}",
        10,
    ),
    "ops": (
        '{"resources": [{"id": 1, "setup_size": [1, 2], "setup_color": 3, "setup_varnish": 4, '
        '"availability": [0, 12, 20, 21]}],'
        ' "jobs": [{"topology": [{"id": 1, "starting": -1, "release": 0, "overlap": 1, "size": '
        '5, "color": 1, "varnish": 1,'
        ' "resources": [1], "time": [5], "sucessors": [2]}, {"id": 2, "starting": -1, "release": '
        '0, "overlap": 1, "size": 2,'
        ' "color": 2, "varnish": 1, "resources": [1], "time": [3], "sucessors": []}]}]}',
        9 + 5 + 8 + 4 + 3,
    ),
}


@pytest.mark.parametrize("format", PUBLIC)
def test_public_formats_by_hand_converted_and_damaged(format, tmp_path):
    content, optimum = PUBLIC[format]
    path = tmp_path / "instance"
    draw = random.Random(2)
    path.write_text(content)
    convert(path, tmp_path / "plant.json", format)
    for plant in (read_plant(path, format), read_plant(tmp_path / "plant.json")):
        assert solve(plant, iterations=500).objective == optimum
    refusals = 0
    for _ in range(200):
        path.write_bytes(damage(content.encode(), draw))
        refusals += is_refused(path, format)
    assert refusals > 100


@pytest.mark.parametrize(
    ("file", "format"),
    [
        ("ops/mops7.json", "ops"),
        ("ops/lops5.json", "ops"),
        ("fjsp/mk06.fjs", "fjsp"),
        ("hfs/hfs91.txt", "hfs"),
        ("hffs/n20m8-48.json", "hffs"),
    ],
)
def test_the_referee_accepts_our_plans(file, format, data, tmp_path):
    referee = Path(os.environ.get("SHOPTWIN_TOOLS", data.parent / "tools")) / "referee.py"
    if not referee.exists():
        pytest.skip("the referee is absent; set SHOPTWIN_TOOLS to its folder")
    plant = read_plant(data / file, format)
    result = solve(plant, iterations=5000)
    write_plan(result.plan, plant, tmp_path / "plan.csv")
    verdict = subprocess.run(
        [sys.executable, referee, format, data / file, tmp_path / "plan.csv"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert float(verdict.stdout) == result.objective


def test_a_benchmark_takes_new_orders_and_tables_are_a_format(tmp_path):
    (tmp_path / "instance").write_text(PUBLIC["fjsp"][0])
    plant = read_plant(tmp_path / "instance", "fjsp", new_orders=[{"order": "R", "product": 2}])
    assert [order.name for order in plant.orders] == ["1", "2", "R"]
    convert(tmp_path / "instance", tmp_path / "plant.json", "fjsp")
    convert(tmp_path / "plant.json", tmp_path / "folder", "tables")
    assert len(read_plant(tmp_path / "folder").operations) == 3
