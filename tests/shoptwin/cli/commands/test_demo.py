from pathlib import Path

from tests.shoptwin.cli.conftest import QUICK


def test_demo_keeps_a_copy_that_the_user_has_edited(cli):
    assert "3. Replan" in cli("demo", *QUICK, "--replications", 2).out
    edited = Path("shoptwin-demo/tiles/orders.csv")
    edited.write_text("order,product\n")
    assert "shoptwin-demo/tiles-2" in cli("demo", *QUICK, "--replications", 2).out
    assert edited.read_text() == "order,product\n"
