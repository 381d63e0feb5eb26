from dashboards.charts.comparisons import cost_against
from dashboards.charts.gantt import gantt
from shoptwin import compare, read_plant, simulate, solve, write_report
from tests.plants import one_machine, plan_of


def test_gantt_bars_start_at_their_numeric_times():
    plan = plan_of(("O1", 1, "M", 0, 5), ("O2", 1, "M", 5, 12), ("O3", 1, "M", 12, 13))
    (work,) = gantt(one_machine(5, 7, 1).build(), plan)["data"]
    assert (work["base"], work["x"]) == ([0, 5, 12], [5, 7, 1])


def test_a_gantt_chart_of_10_000_operations_has_few_traces_and_no_labels():
    builder = one_machine(*[1] * 10_000)
    builder.add_setup("M", "*", "*", 1)
    plant = builder.build()
    traces = gantt(plant, solve(plant, iterations=0).plan)["data"]
    assert [(len(each["x"]), "text" in each) for each in traces] == [
        (10_000, False),
        (9_999, False),
    ]


def test_cost_against_stability_leaves_out_all_but_the_best_rule():
    builder = one_machine(9, 1, objective="total_flow_time")
    builder.add_event(2, "breakdown", "M", 1)
    policies = ["follow", "dispatch:fifo", "dispatch:spt", "reactive"]
    plan = plan_of(("O1", 1, "M", 0, 9), ("O2", 1, "M", 9, 10))
    figure = cost_against(compare(builder.build(), policies, plan=plan), ["replans"], "Replans")
    assert [(each["name"], each["x"], each["y"]) for each in figure["data"]] == [
        ("follow", [0], [10 + 11]),
        ("dispatch:spt", [0], [1 + 11]),
        ("reactive", [1], [10 + 11]),
    ]


def test_the_report_draws_offline_and_shows_users_text_as_typed(new_page, tmp_path):
    machine, order = "<b>M</b> & %{x}", "</script><script>alert(1)</script>"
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
