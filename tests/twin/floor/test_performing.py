"""Work that pauses."""

import pytest

from shoptwin import InfeasibleError
from tests.plants import one_machine
from tests.twin.runs import ENGINES, makespan, run


@ENGINES
def test_work_pauses_for_breaks_and_shifts_while_repairs_go_on(engine):
    builder = one_machine(8, calendar="Days", time_unit="hours")
    builder.add_shift("Days", "Mon-Fri", "08:00", "15:00")
    assert makespan(builder, engine=engine) == 33
    builder.add_event(14, "breakdown", "M", 10)
    assert makespan(builder, engine=engine) == 34


@ENGINES
def test_failing_while_idle_in_setup_and_already_down_loses_no_work(engine):
    builder = one_machine()
    builder.add_setup("M", "(start)", "*", 4, anticipatory=False)
    builder.add_step("P", 1, "M", 5)
    for order in "AB":
        builder.add_order(order, "P", release=10)
    for time, length in ((2, 3), (12, 4), (13, 1), (14, 5), (14, 2)):
        builder.add_event(time, "breakdown", "M", length)
    simulation = run(builder, engine=engine)
    assert sorted(row.end for row in simulation.executed()) == [26, 31]
    assert simulation.machines.loc["M", ["working", "setup", "down", "starved"]].tolist() == [
        10,
        4,
        10,
        7,
    ]


@ENGINES
def test_work_that_can_never_end_is_an_error_and_not_a_hang(engine):
    builder = one_machine(10)
    builder.add_failure("M", 5, 1, on_failure="restart")
    with pytest.raises(InfeasibleError, match="never gets done"):
        run(builder, engine=engine)
