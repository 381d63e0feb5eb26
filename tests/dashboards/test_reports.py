from shoptwin import read_plant, simulate, write_report
from tests.dashboards.conftest import shoot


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
