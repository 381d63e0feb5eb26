from dashboards.charts.comparisons import stability_chart
from shoptwin import compare
from tests.plants import one_machine, plan_of


def test_cost_against_stability_leaves_out_all_but_the_best_rule():
    builder = one_machine(9, 1, objective="total_flow_time")
    builder.add_event(2, "breakdown", "M", 1)
    policies = ["follow", "dispatch:fifo", "dispatch:spt", "reactive"]
    plan = plan_of(("O1", 1, "M", 0, 9), ("O2", 1, "M", 9, 10))
    figure = stability_chart(compare(builder.build(), policies, plan=plan), ["replans"], "Replans")
    assert [(trace["name"], trace["x"], trace["y"]) for trace in figure["data"]] == [
        ("follow", [0], [10 + 11]),
        ("dispatch:spt", [0], [1 + 11]),
        ("reactive", [1], [10 + 11]),
    ]
