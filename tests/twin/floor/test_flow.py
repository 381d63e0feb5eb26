"""The orders' way through the floor."""

import math

import pytest

from tests.plants import line, plan_of
from tests.twin.runs import (
    COUNTS,
    ENGINES,
    assert_mean,
    makespans,
    run,
)


@ENGINES
def test_cancelled_work_is_dropped_unless_started_and_due_dates_move(engine):
    builder = line((5, 5), (5, 5), objective="total_tardiness")
    builder.add_event(2, "cancel", "O1")
    builder.add_event(3, "due", "O2", 11)
    plan = plan_of(
        ("O1", 1, "M1", 0, 5),
        ("O1", 2, "M2", 5, 10),
        ("O2", 1, "M1", 5, 10),
        ("O2", 2, "M2", 10, 15),
    )
    simulation = run(builder, plan, engine=engine)
    assert len(simulation.executed()) == 3
    assert simulation.measures["objective"].mean == 4
    assert simulation.orders["cancelled"].tolist() == [1, 0]


@pytest.mark.parametrize(("engine", "count"), COUNTS)
def test_two_machine_flow_shop(engine, count):
    builder = line(*[(1, 1)] * 5)
    builder.add_variability("*", "processing", "exponential(1)")
    assert_mean(makespans(builder, count, engine=engine), 5 + 10 * math.comb(10, 5) / 4**5)
