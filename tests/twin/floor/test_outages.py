"""Failures and repairs, by hand and against closed forms."""

import math

import pytest

from tests.plants import one_machine
from tests.twin.runs import COUNTS, ENGINES, assert_mean, failing, makespan, makespans


@ENGINES
@pytest.mark.parametrize(("on_failure", "end"), [("resume", 13), ("restart", 17)])
def test_a_breakdown_at_4_for_3(on_failure, end, engine):
    builder = one_machine(10)
    builder.add_event(4, "breakdown", "M", 3)
    builder.add_failure("M", 1000, 1, on_failure=on_failure)
    assert makespan(builder, engine=engine) == end


@ENGINES
@pytest.mark.parametrize(("clock", "end"), [("busy", 20 + 10 + 2 * 3), ("calendar", 36)])
def test_failure_clocks(clock, end, engine):
    # On the calendar the machine is down during 4-7, 11-14, 18-21, 25-28 and 32-35.
    builder = one_machine()
    builder.add_step("P", 1, "M", 10 if clock == "busy" else 9)
    builder.add_order("O", "P", release=20)
    builder.add_failure("M", 4, 3, clock=clock)
    assert makespan(builder, engine=engine) == end


@pytest.mark.parametrize(("engine", "count"), COUNTS)
def test_resume_after_failure(engine, count):
    values = makespans(failing("resume"), count, engine=engine)
    assert_mean(values, 10 * (1 + 5 / 20))
    assert_mean((values - 12.5) ** 2, 2 * 10 * 5**2 / 20)


@pytest.mark.parametrize(("engine", "count"), COUNTS)
def test_restart_after_failure(engine, count):
    assert_mean(
        makespans(failing("restart"), count, engine=engine), (20 + 5) * (math.exp(10 / 20) - 1)
    )
