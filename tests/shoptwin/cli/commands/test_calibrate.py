from pathlib import Path

import pytest

from shoptwin import convert, read_plant
from tests.locks import contents


def write_log(name, orders):
    rows = [f"O{day},Saw,2027-03-0{day} 08:00,2027-03-0{day} 09:00" for day in range(1, orders + 1)]
    Path(name).write_text("\n".join(["order,machine,start,end", *rows]))


@pytest.mark.parametrize(("out", "report"), [("fit", "fit/report.html"), ("fit.xlsx", "fit.html")])
def test_a_longer_log_replaces_the_earlier_fit(cli, out, report):
    for orders in (3, 4):
        write_log("log.csv", orders)
        assert cli("calibrate", "log.csv", "--out", out).status == 0
        assert len(read_plant(out).orders) == orders
    assert Path(report).exists()


@pytest.mark.parametrize(
    ("log", "out"),
    [("orders.csv", "."), ("left_out.csv", "."), ("fit.html", "fit.json"), ("log.csv", "mine")],
)
def test_neither_the_log_nor_a_plant_is_replaced(cli, plant, log, out):
    convert(plant, "mine")
    write_log(log, 3)
    before = contents()
    outcome = cli("calibrate", log, "--out", out)
    assert (outcome.status, contents()) == (2, before)
    assert "Choose another name" in outcome.err
