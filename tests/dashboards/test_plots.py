from datetime import datetime

import plotly.graph_objects as go
import pytest

import shoptwin
from shoptwin import InputError
from tests.plants import plan_of

PLAN = plan_of(("A", 1, "M", 0, 30), ("B", 1, "M", 30, 40))


@pytest.fixture(scope="module")
def plant():
    builder = shoptwin.Builder(start=datetime(2027, 3, 1, 8), objective="total_flow_time")
    builder.add_machine("M")
    for order, time, due, customer in (("A", 30, 30, None), ("B", 10, 35, "Bo & Co")):
        builder.add_step(order, 1, "M", time)
        builder.add_order(order, order, due=due, customer=customer)
    return builder.build()


@pytest.fixture(scope="module")
def simulation(plant):
    return shoptwin.simulate(plant, PLAN)


def starts(figure):
    return sorted(
        start[11:16] for trace in figure.select_traces({"type": "bar"}) for start in trace.base
    )


def test_a_gantt_chart_is_drawn_of_a_plan_a_result_a_replan_and_a_run(plant, simulation):
    assert isinstance(shoptwin.plot_gantt(PLAN, plant), go.Figure)
    assert starts(shoptwin.plot_gantt(PLAN, plant)) == ["08:00", "08:30"]
    assert starts(shoptwin.plot_gantt(shoptwin.solve(plant, iterations=20))) == ["08:00", "08:10"]
    assert starts(shoptwin.plot_gantt(simulation)) == ["08:00", "08:00", "08:30", "08:30"]
    state = shoptwin.read_state(plant, None, "2027-03-01 09:00")
    figure = shoptwin.plot_gantt(shoptwin.replan(plant, PLAN, state, iterations=20))
    assert starts(figure) == ["09:00", "09:10"]
    assert figure.layout.shapes[0].x0 == "2027-03-01 09:00:00"


@pytest.mark.parametrize(("rows", "labels"), [("machine", ("M",)), ("order", ("B",))])
def test_a_gantt_chart_of_one_customer_has_only_their_orders(plant, rows, labels):
    figure = shoptwin.plot_gantt(PLAN, plant, rows=rows, customer="bo & co")
    assert starts(figure) == ["08:30"]
    assert figure.layout.yaxis.ticktext == labels
    assert "B for Bo &amp; Co" in figure.data[0].hovertext[0]


def test_a_simulations_charts_show_its_figures(simulation):
    risks = shoptwin.plot_order_risks(simulation)
    assert dict(zip(risks.layout.yaxis.ticktext, risks.data[0].x, strict=True)) == {
        "B": 0,
        "A": 100,
    }
    assert shoptwin.plot_machine_states(simulation).data[0].x == (40,)
    (histogram,) = shoptwin.plot_spread(simulation, "makespan").data
    assert histogram.x[histogram.y.index(100)] == pytest.approx(40, abs=0.5)
    mean = shoptwin.plot_wip(simulation).data[-1]
    assert (mean.x[0], mean.y[0], mean.y[-1]) == ("2027-03-01 08:00:00", 2, 0)


def test_a_comparison_and_a_front_are_drawn(plant):
    comparison = shoptwin.compare(plant, ["follow", "dispatch:spt"], plan=PLAN, workers=1)
    # The flow times add up to 30 + 40 under the plan, and to 10 + 40 with the short order first.
    assert shoptwin.plot_comparison(comparison).data[0].x == (-20,)
    front = shoptwin.solve_pareto(plant, ("total_flow_time", "total_tardiness"), iterations=200)
    (points,) = shoptwin.plot_front(front).data
    assert (points.x, points.y) == ((50, 70), (10, 5))


def test_bad_arguments_are_named(plant, simulation):
    calls = {
        "give the plant": lambda: shoptwin.plot_gantt(PLAN),
        "result: it must be a Plan or": lambda: shoptwin.plot_gantt(plant, PLAN),
        "rows: it must be": lambda: shoptwin.plot_gantt(simulation, rows="stage"),
        "Did you mean 'Bo & Co'": lambda: shoptwin.plot_gantt(simulation, customer="Bo Co"),
        "replication: it must be": lambda: shoptwin.plot_gantt(simulation, replication=0),
        "Did you mean 'makespan'": lambda: shoptwin.plot_spread(simulation, "make span"),
        "must be a Simulation, not Plan": lambda: shoptwin.plot_wip(PLAN),
        "must be a Comparison": lambda: shoptwin.plot_comparison(simulation),
    }
    for message, call in calls.items():
        with pytest.raises(InputError, match=message):
            call()
