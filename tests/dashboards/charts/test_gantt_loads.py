"""The rows of crews and tools, on plans and runs whose use is worked out by hand."""

import pytest

from dashboards.charts.gantt import gantt
from shoptwin import Builder, Plan, simulate
from tests.dashboards.charts.test_gantt import bars, trace_named
from tests.optimizer.checking.floors import add_job, row, shop


def tended_by_halves(crew="Ann"):
    builder = shop("M", "N")
    builder.add_crew(crew, 1)
    builder.add_crew("Idle", 3)
    builder.add_downtime(crew, 20, 25)
    builder.add_tool("Die", 2)
    add_job(builder, "A", ("M", 10), crew=crew, crew_size=0.5, tool="Die")
    add_job(builder, "B", ("N", 20), crew=crew, crew_size=0.5)
    plan = Plan([row("A1", "M", 0, 10, crew=crew), row("B1", "N", 4, 29, crew=crew)])
    return builder.build(), plan


@pytest.mark.parametrize("is_run", [False, True])
def test_a_crews_use_rises_to_its_size_and_stops_outside_its_hours(is_run):
    plant, plan = tended_by_halves()
    run = simulate(plant, plan, policy="timetable").event_rows() if is_run else None
    figure = gantt(plant, plan, run)
    labels = figure["layout"]["yaxis"]["ticktext"]
    assert labels == ["M", "N", "<i>Ann (1)</i>", "<i>Die (2)</i>"]
    assert bars(figure, "Closed") == [(20, 5)]
    assert bars(figure, "Fully in use") == [(4, 6)]
    # The last is one die of two.
    assert bars(figure, "Partly in use") == [(0, 4), (10, 10), (25, 4), (0, 10)]
    full = trace_named(figure, "Fully in use")
    assert trace_named(figure, "Partly in use")["width"][0] == pytest.approx(full["width"][0] / 2)
    top = full["y"][0] - full["width"][0] / 2
    assert trace_named(figure, "Number available")["y"][0] == pytest.approx(top)


def test_a_plan_that_ignores_its_crew_shows_where_that_is_overbooked():
    builder = shop("M", "N")
    builder.add_crew("Setters", 1)
    builder.add_setup("*", "(start)", "*", 5, crew="Setters")
    add_job(builder, "A", ("M", 1))
    add_job(builder, "B", ("N", 1))
    plan = Plan([row("A1", "M", 5, 6, setup=0), row("B1", "N", 7, 8, setup=2)])
    assert bars(gantt(builder.build(), plan), "Overbooked") == [(2, 3)]


def test_a_crews_name_stays_text():
    figure = gantt(*tended_by_halves("<b>%{x}"))
    assert "<b>%{x}" not in str(figure)
    assert "<i>&lt;b&gt;%&#123;x} (1)</i>" in figure["layout"]["yaxis"]["ticktext"]


def test_a_crew_that_only_repairs_gets_no_row():
    builder = Builder()
    builder.add_machine("M")
    builder.add_crew("Fitters", 1)
    builder.add_failure("M", 100, 1, crew="Fitters")
    add_job(builder, "A", ("M", 1))
    figure = gantt(builder.build(), Plan([row("A1", "M", 0, 1)]))
    assert [trace["name"] for trace in figure["data"]] == ["Work"]
    assert figure["layout"]["yaxis"]["title"]["text"] == "Machine"
