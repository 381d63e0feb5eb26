import pytest

from dashboards.charts.gantt import gantt
from optimizer.model.state import ShopState
from shoptwin import Builder, Plan, PlanRow, simulate, solve
from tests.optimizer.checking.floors import add_job, row, shop
from tests.plants import one_machine, plan_of


def trace_named(figure, name):
    (trace,) = (trace for trace in figure["data"] if trace["name"] == name)
    return trace


def bars(figure, name):
    """Return the start and the length of each bar with this name in the legend."""
    trace = trace_named(figure, name)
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


def test_lateness_goes_by_the_new_due_dates():
    builder = one_machine(5)
    builder.add_order("rushed", "P1", due=99)
    builder.add_order("relaxed", "P1", due=1)
    builder.add_event(2, "due", "rushed", 8)
    builder.add_event(2, "due", "relaxed", 99)
    plant = builder.build()
    plan = plan_of(("O1", 1, "M", 0, 5), ("rushed", 1, "M", 5, 10), ("relaxed", 1, "M", 10, 15))
    run = simulate(plant, plan).event_rows()
    state = ShopState(now=3, due={"rushed": 8, "relaxed": 99})
    for figure in (
        gantt(plant, plan, run, by_order=True),
        gantt(plant, plan, by_order=True, state=state),
    ):
        assert bars(figure, "Work on a late order") == [(5, 5)]
        assert figure["data"][-1]["x"] == [8, 99]


def test_only_the_lag_after_the_last_step_is_drawn_and_it_can_make_an_order_late():
    builder = one_machine()
    builder.add_step("P", 1, "M", 5, lag=2)
    builder.add_step("P", 2, "M", 5, lag=30)
    builder.add_order("A", "P", due=20)
    plant = builder.build()
    plan = plan_of(("A", 1, "M", 0, 5), ("A", 2, "M", 7, 12))
    for run in (None, simulate(plant, plan).event_rows()):
        for by_order in (False, True):
            figure = gantt(plant, plan, run, by_order=by_order)
            assert bars(figure, "Lag after the last step") == [(12, 30)]
            assert bars(figure, "Work on a late order") == [(0, 5), (7, 5)]


def test_work_at_once_on_an_unlimited_machine_lies_apart_within_its_row():
    builder = Builder()
    builder.add_machine("Yard", count="unlimited")
    builder.add_machine("Saw")
    builder.add_step("P", 1, "Yard", 10)
    for order in "ABCDE":
        builder.add_order(order, "P")
    plant = builder.build()
    plan = plan_of(*((order, 1, "Yard", 0, 10) for order in "ABCDE"))
    figure = gantt(plant, plan, simulate(plant, plan).event_rows())
    strips = sorted(
        (centre + offset, centre + offset + trace["width"])
        for trace in figure["data"]
        for centre, offset in zip(trace["y"], trace["offset"], strict=True)
    )
    _, saw = figure["layout"]["yaxis"]["tickvals"]
    edges = [round(edge, 9) for strip in strips for edge in strip]
    assert len(strips) == 10
    assert [-0.5, *edges, saw - 0.5] == sorted([-0.5, *edges, saw - 0.5])


@pytest.mark.parametrize("is_run", [False, True])
def test_the_members_of_a_batch_share_the_height_of_their_one_setup(is_run):
    builder = Builder()
    builder.add_machine("Oven", batch_capacity=2)
    builder.add_setup("Oven", "(start)", "*", 3)
    for order in "ABC":
        add_job(builder, order, ("Oven", 10), family="F")
    plant = builder.build()
    together = [row(name, "Oven", 3, 13, setup=0) for name in ("A1", "B1")]
    plan = Plan([*together, row("C1", "Oven", 13, 23)])
    figure = gantt(plant, plan, simulate(plant, plan).event_rows() if is_run else None)
    work = trace_named(figure, "Work")
    setup = trace_named(figure, "Setup")
    assert bars(figure, "Setup") == [(0, 3)]
    assert work["customdata"] == [["A", "1"], ["B", "1"], ["C", "1"]]
    half = setup["width"] / 2
    assert work["width"] == pytest.approx([half, half, 2 * half])
    assert work["offset"] == pytest.approx([setup["offset"] + gap for gap in (0, half, 0)])
    assert ["batch of 2" in text for text in work["hovertext"]] == [True, True, False]


def test_lots_are_named_by_machine_and_lie_apart_by_order():
    builder = shop("M", "N")
    builder.add_step("P", "Cut", "*", 5)
    builder.add_order("A", "P", quantity=2, lot_size=1)
    plant = builder.build()
    plan = Plan(
        [PlanRow("A", "Cut", "M", 0, 0, 5, lot=1), PlanRow("A", "Cut", "N", 0, 0, 5, lot=2)]
    )
    work = trace_named(gantt(plant, plan), "Work")
    assert work["text"] == ["A/1", "A/2"]
    assert "step Cut lot 2" in work["hovertext"][1]
    work = trace_named(gantt(plant, plan, by_order=True), "Work")
    upper, lower = work["offset"]
    assert lower == pytest.approx(upper + work["width"])


def test_work_and_setups_pause_while_their_crew_is_away():
    builder = shop("M")
    builder.add_crew("Ann", 1)
    builder.add_downtime("Ann", 2, 4)
    builder.add_downtime("Ann", 10, 20)
    builder.add_downtime("M", 15, 25)
    builder.add_setup("M", "(start)", "*", 4, crew="Ann")
    add_job(builder, "A", ("M", 6), crew="Ann")
    # The plan does not name the crew, but only one can do the work.
    figure = gantt(builder.build(), Plan([row("A1", "M", 6, 27, setup=0)]))
    assert bars(figure, "Setup") == [(0, 2), (4, 2)]
    assert bars(figure, "Work") == [(6, 4), (25, 2)]
    assert bars(figure, "Waits for crew") == [(10, 5)]
