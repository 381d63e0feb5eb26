from dataclasses import replace

import pytest

import shoptwin
from shoptwin import read_plant, simulate, write_report
from tests.dashboards.conftest import shoot
from tests.plants import one_machine


def test_the_report_draws_offline_and_shows_users_text_as_typed(new_page, tmp_path):
    machine = "<b>M</b> & %{x}"
    order = "</script><script>alert(1)</script>"
    tables = {
        "machines": [{"machine": machine}],
        "routings": [{"product": "P", "step": 1, "machine": machine, "time": 10}],
        "orders": [{"order": order, "product": "P", "due": 12}],
        "failures": [{"machine": "*", "time_between": "exponential(5)", "repair": 3}],
        "settings": {"name": "<img src=x onerror=alert(2)>"},
    }
    write_report(simulate(read_plant(tables), iterations=0), tmp_path / "report.html")
    page = new_page()
    page.goto((tmp_path / "report.html").as_uri())
    page.wait_for_function(
        "[...document.querySelectorAll('.chart')].every(chart => chart.querySelector('.main-svg'))"
    )
    assert page.inner_text("h1") == tables["settings"]["name"]
    assert {machine, order} <= set(page.locator(".ytick text").all_text_contents())
    assert {"Planned", "Breakdown"} <= set(page.locator(".legendtext").all_text_contents())
    shoot(page, "report")


def report_text(result, folder):
    write_report(result, folder / "report.html")
    page, _, _ = (folder / "report.html").read_text("utf-8").partition("<script>")
    return page


def test_a_result_and_a_front_have_reports(tmp_path):
    plant = one_machine(5, 7).build()
    result = shoptwin.solve(plant, iterations=1)
    assert "The plan ends after 12 minutes." in report_text(result, tmp_path)
    front = shoptwin.solve_pareto(plant, iterations=1)
    assert "best found on both makespan, 12," in report_text(front, tmp_path)


def test_what_has_no_report_is_refused_and_nothing_is_written(tmp_path):
    with pytest.raises(shoptwin.InputError, match="there is no report of a Plan"):
        write_report(shoptwin.Plan(), tmp_path / "report.html")
    assert not list(tmp_path.iterdir())


def test_the_customer_is_in_each_table_of_orders(tmp_path):
    plant = one_machine(5).build()
    assert "Customer" not in report_text(simulate(plant, iterations=1), tmp_path)
    plant = replace(plant, orders=(replace(plant.orders[0], customer="Bo & Co"),))
    simulation = simulate(plant, iterations=1)
    state = shoptwin.read_state(plant, None, 1)
    for result in (simulation, shoptwin.replan(plant, simulation.plan, state, iterations=1)):
        assert "<td>Bo &amp; Co</td>" in report_text(result, tmp_path)
        assert result.orders.loc["O1", "customer"] == "Bo & Co"
        assert result.to_dict()["orders"][0]["customer"] == "Bo & Co"


def test_a_plant_with_only_an_unlimited_machine_has_reports(tmp_path):
    plants = []
    for time in (5, 3):
        builder = shoptwin.Builder(f"Dries in {time}")
        builder.add_machine("Yard", count="unlimited")
        builder.add_step("P", 1, "Yard", time)
        builder.add_order("A", "P")
        plants.append(builder.build())
    assert "No machine has a limit" in report_text(simulate(plants[0], iterations=1), tmp_path)
    comparison = shoptwin.compare(plants, iterations=1, plan_seeds=1, workers=1)
    assert "from 5 to 3" in report_text(comparison, tmp_path)
