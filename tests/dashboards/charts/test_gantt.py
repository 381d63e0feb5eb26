from dashboards.charts.gantt import gantt
from shoptwin import solve
from tests.plants import one_machine, plan_of


def bars(figure, name):
    """Return the start and the length of each bar with this name in the legend."""
    (trace,) = (trace for trace in figure["data"] if trace["name"] == name)
    return list(zip(trace["base"], trace["x"], strict=True))


def test_gantt_bars_start_at_their_numeric_times():
    plan = plan_of(("O1", 1, "M", 0, 5), ("O2", 1, "M", 5, 12), ("O3", 1, "M", 12, 13))
    (work,) = gantt(one_machine(5, 7, 1).build(), plan)["data"]
    assert (work["base"], work["x"]) == ([0, 5, 12], [5, 7, 1])


def test_a_gantt_chart_of_10_000_operations_has_few_traces_and_no_labels():
    builder = one_machine(*[1] * 10_000)
    builder.add_setup("M", "*", "*", 1)
    plant = builder.build()
    traces = gantt(plant, solve(plant, iterations=0).plan)["data"]
    assert [(len(trace["x"]), "text" in trace) for trace in traces] == [
        (10_000, False),
        (9_999, False),
    ]


def test_a_setup_across_a_stop_is_drawn_at_its_full_length():
    builder = one_machine(5, 5)
    builder.add_setup("M", "*", "*", 4)
    builder.add_downtime("M", 10, 20)
    figure = gantt(builder.build(), plan_of(("O1", 1, "M", 0, 5), ("O2", 1, "M", 21, 26)))
    assert bars(figure, "Closed") == [(10, 10)]
    assert bars(figure, "Setup") == [(7, 3), (20, 1)]


def test_only_an_order_that_ends_after_its_due_date_is_drawn_as_late():
    builder = one_machine(5)
    builder.add_order("exact", "P1", due=10)
    builder.add_order("late", "P1", due=14)
    plan = plan_of(("O1", 1, "M", 0, 5), ("exact", 1, "M", 5, 10), ("late", 1, "M", 10, 15))
    figure = gantt(builder.build(), plan)
    assert bars(figure, "Work") == [(0, 5), (5, 5)]
    assert bars(figure, "Work on a late order") == [(10, 5)]
