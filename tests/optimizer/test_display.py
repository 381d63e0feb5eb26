"""What a notebook shows."""

import pickle
from datetime import datetime
from pathlib import Path
from xml.etree import ElementTree

import pytest

import shoptwin
from optimizer.model.state import ShopState
from tests.plants import one_machine, plan_of

ORDER = "<b>A</b> & B"


def texts(thing):
    """Return the pieces of text that are shown. Markup that is not well formed is an error."""
    return list(ElementTree.fromstring(thing._repr_html_()).itertext())


@pytest.fixture(scope="module")
def plant():
    builder = shoptwin.Builder("<i>Works", start=datetime(2027, 3, 1, 8))
    builder.add_machine("<M>")
    builder.add_step("P", 1, "<M>", 90)
    builder.add_order(ORDER, "P", due=60, customer="<Acme>")
    return builder.build()


def test_a_plant_lists_its_orders(plant):
    shown = texts(plant)
    assert shown[0] == "Plant: <i>Works"
    assert shown[-5:] == [ORDER, "P", "1", "<Acme>", "Mon 01 Mar 09:00"]


def test_a_result_and_its_plan_show_dates(plant):
    result = shoptwin.solve(plant, iterations=1)
    assert "all complete by Mon 01 Mar 09:30" in texts(result)[1]
    assert {ORDER, "<M>", "Mon 01 Mar 08:00", "Mon 01 Mar 09:30"} <= set(texts(result.plan))


def test_a_robust_result_adds_its_criterion(plant):
    shown = texts(shoptwin.solve_robust(plant, objective="makespan", iterations=1))
    assert "p90 is 90, against 90" in shown[-1]


def test_a_verdict_lists_what_is_broken(plant):
    shown = texts(shoptwin.check(plant, shoptwin.Plan()))
    assert shown[0] == "The plan has 1 violation"
    assert ORDER in shown


def test_a_simulation_lists_the_orders_at_risk(plant):
    shown = texts(shoptwin.simulate(plant, iterations=1))
    assert shown[-5:] == [ORDER, "<Acme>", "Mon 01 Mar 09:00", "Mon 01 Mar 09:30", "0%"]


def test_a_comparison_gives_each_variants_verdict(plant):
    shown = texts(shoptwin.compare(plant, ["follow", "dispatch:spt"], iterations=1, workers=1))
    assert shown[shown.index("dispatch:spt") + 1] == "no clear difference"


def test_a_replan_lists_its_changes(plant):
    shown = texts(shoptwin.replan(plant, shoptwin.Plan(), ShopState(now=30), iterations=1))
    assert shown[0] == "Replan at Mon 01 Mar 08:30"
    assert shown[-5:] == ["<M>", ORDER, "1", "new", "Mon 01 Mar 08:30"]


def test_a_front_lists_its_points(plant):
    assert texts(shoptwin.solve_pareto(plant, iterations=1))[-3:] == ["1", "90", "30"]


def test_a_long_table_is_cut_short():
    plan = plan_of(*((f"O{number}", 1, "M", number, number + 1) for number in range(500)))
    shown = texts(plan)
    assert "O9" in shown
    assert "O10" not in shown
    assert shown[-1] == "... and 490 more"


def test_a_plant_without_orders_is_shown():
    assert "1 machine, 0 orders" in texts(one_machine().build())[1]


def test_what_a_release_pickled_is_shown():
    stored = Path(__file__).parents[1] / "releases" / "32dca9c" / "objects.pickle"
    plant, result, _ = pickle.loads(stored.read_bytes())
    assert plant.orders[0].name in texts(plant)
    assert "objective" in texts(result)
    assert result.plan.rows[0].machine in texts(result.plan)
