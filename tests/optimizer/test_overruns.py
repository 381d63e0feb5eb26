"""Work that never fits is blamed on its real cause."""

from datetime import datetime

import pytest

from shoptwin import InfeasibleError, simulate, solve
from tests.plants import one_machine


def day_shift(**order):
    builder = one_machine(60, calendar="Days", start=datetime(2027, 3, 1))
    builder.add_shift("Days", "Mon-Fri", "08:00", "16:00")
    builder.add_step("Stool", "Cut", "M", time_per_unit=2)
    builder.add_order("Odd", "Stool", **order)
    return builder


def complaint(action):
    with pytest.raises(InfeasibleError) as raised:
        action()
    assert "Add shifts" not in str(raised.value)
    return str(raised.value)


def test_a_release_in_a_far_year_is_named():
    plant = day_shift(release=datetime(2207, 3, 2)).build()
    text = complaint(lambda: solve(plant, iterations=1))
    assert "order Odd" in text
    assert "release is at Mon 02 Mar 2207" in text


def test_a_huge_quantity_is_named():
    plant = day_shift(quantity=1e8).build()
    text = complaint(lambda: solve(plant, iterations=1))
    assert "3,333,333 hours for a quantity of 100,000,000" in text


def test_failures_that_always_undo_the_work_are_named():
    builder = day_shift(quantity=600)
    builder.add_failure("M", "uniform(70, 90)", 3000, on_failure="restart")
    text = complaint(lambda: simulate(builder.build(), policy="dispatch:fifo", replications=1))
    assert "M fails before it is through with order Odd step Cut" in text
    assert "on_failure" in text
