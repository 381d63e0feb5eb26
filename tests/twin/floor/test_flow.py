"""The orders' way through the floor."""

import math

import pytest

from shoptwin import Builder
from tests.plants import line, one_machine, plan_of, times_of
from tests.twin.runs import COUNTS, ENGINES, assert_mean, makespan, makespans, run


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


@ENGINES
def test_a_cancellation_lets_a_begun_setup_end_and_frees_the_orders_that_waited(engine):
    builder = one_machine(5)
    builder.add_machine("N")
    builder.add_setup("M", "(start)", "*", 4)
    builder.add_step("Q", 1, "N", 3)
    builder.add_order("Next", "Q", after="O1")
    builder.add_event(1, "cancel", "O1")
    simulation = run(builder, engine=engine)
    assert times_of(simulation.executed()) == {("Next", "1"): ("N", 1, 4)}
    assert simulation.measures["makespan"].mean == 4
    assert simulation.measures["total_setup"].mean == 4


@ENGINES
@pytest.mark.parametrize(
    ("lag", "varied", "start"),
    [
        (-3, "processing", 2 * (4 - 3)),
        (-3, "lag", 4 - 3),
        (3, "processing", 8 + 3),
        (3, "lag", 4 + 6),
    ],
)
def test_a_negative_lag_is_a_share_of_the_work_and_a_positive_one_is_clock_time(
    lag, varied, start, engine
):
    builder = Builder()
    builder.add_machine("A")
    builder.add_machine("B")
    builder.add_step("P", 1, "A", 4, lag=lag)
    builder.add_step("P", 2, "B", 10)
    builder.add_order("O", "P")
    builder.add_variability("A", varied, 2)
    assert makespan(builder, engine=engine) == start + 10
