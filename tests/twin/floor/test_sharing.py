"""Tools, batches and work that may not pause, by hand."""

from datetime import datetime

import pytest

from shoptwin import Builder, InfeasibleError
from tests.plants import plan_of
from tests.twin.runs import makespan, means, run


def spans(simulation):
    return [(row.start, row.end) for row in sorted(simulation.executed())]


def test_a_tool_is_held_from_the_setup_to_the_end():
    builder = Builder()
    builder.add_tool("Mould", 1)
    builder.add_setup("*", "(start)", "*", 20)
    builder.add_step("P", 1, "*", 60, tool="Mould")
    for name in "AB":
        builder.add_machine(name)
        builder.add_order(name, "P")
    simulation = run(builder, policy="dispatch:fifo")
    assert spans(simulation) == [(20, 80), (100, 160)]
    assert simulation.machines["awaiting_tool"].tolist() == [0, 80]
    assert {"order": "B", "cause": "waiting for a tool", "machine": None, "time": 80} in (
        simulation.delay_rows
    )


def test_a_machine_that_waits_for_its_crew_does_not_keep_the_tool():
    builder = Builder(time_unit="hours")
    builder.add_shift("Days", "Mon-Sun", "08:00", "16:00")
    builder.add_crew("Operator", 1, calendar="Days")
    builder.add_tool("Die", 1)
    for name, crew in (("A", "Operator"), ("B", None)):
        builder.add_machine(name)
        builder.add_step(name, 1, name, 3, tool="Die", crew=crew)
        builder.add_order(name, name)
    assert spans(run(builder, policy="dispatch:fifo")) == [(8, 11), (0, 3)]


def oven(*steps, capacity=2):
    """Return an oven with an order for each step, which is given as its time and other columns."""
    builder = Builder()
    builder.add_machine("Oven", batch_capacity=capacity, cost_rate=2)
    for number, (time, columns) in enumerate(steps, 1):
        builder.add_step(f"P{number}", 1, "Oven", time, **{"family": "F"} | columns)
        builder.add_order(f"O{number}", f"P{number}")
    return builder


@pytest.mark.parametrize("misfit", [{"family": "G"}, {"load": 2}, {"max_time": 40}])
def test_an_oven_takes_the_first_and_fills_up_with_what_fits(misfit):
    simulation = run(oven((50, {}), (30, misfit), (60, {})), policy="dispatch:fifo")
    assert spans(simulation) == [(0, 60), (60, 90), (0, 60)]
    assert simulation.machines.loc["Oven", "working"] == 90
    assert means(simulation, "total_cost") == [180]
    processed = [event.order for event in simulation.event_rows() if event.event == "processing"]
    assert processed == ["O1", "O3", "O2"]


def test_a_planned_batch_waits_for_all_its_members_but_not_for_a_cancelled_one():
    builder = oven((10, {}), (10, {"release": 5}), (30, {"release": 20}), capacity=3)
    builder.add_event(7, "cancel", "O3")
    plan = plan_of(*((order, 1, "Oven", 20, 50) for order in ("O3", "O1", "O2")))
    assert spans(run(builder, plan)) == [(7, 17), (7, 17)]


def unbroken(*times):
    builder = Builder(time_unit="hours")
    builder.add_shift("Days", "Mon-Sun", "08:00", "16:00")
    builder.add_machine("M", calendar="Days")
    for number, time in enumerate(times, 1):
        builder.add_step(f"P{number}", 1, "M", time, pauses=False)
        builder.add_order(f"O{number}", f"P{number}")
    return builder


def test_work_that_may_not_pause_starts_only_if_its_planned_time_fits():
    assert spans(run(unbroken(5, 5), policy="dispatch:fifo")) == [(8, 13), (32, 37)]


def test_if_it_overruns_it_runs_on_and_that_counts_as_work():
    builder = unbroken(5)
    builder.add_variability("M", "processing", 2)
    simulation = run(builder, policy="dispatch:fifo")
    assert spans(simulation) == [(8, 18)]
    assert simulation.machines.loc["M", ["working", "off_shift", "starved"]].tolist() == [10, 8, 0]
    causes = {row["cause"]: row["time"] for row in simulation.delay_rows}
    assert causes == {"own work": 10, "closed hours": 8}


def test_work_that_has_missed_its_last_long_shift_ends_the_run_with_an_error():
    builder = Builder(time_unit="hours", start=datetime(2027, 3, 1))
    builder.add_shift("Short", "Mon-Sun", "08:00", "10:00")
    builder.add_shift("Short", "2027-03-01", "08:00", "16:00")
    builder.add_machine("M", calendar="Short")
    builder.add_step("P", 1, "M", 5, pauses=False)
    builder.add_order("O", "P")
    builder.add_event(0, "breakdown", "M", 14)
    with pytest.raises(InfeasibleError, match="order O step 1 can never be done"):
        makespan(builder, policy="dispatch:fifo")
