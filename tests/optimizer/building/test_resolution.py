"""The tick stays of a useful size, whatever the rates and speeds."""

from fractions import Fraction

import pytest

from shoptwin import Builder


def _plant(speeds, unit="minutes", release=0):
    builder = Builder(time_unit=unit)
    for speed in speeds:
        builder.add_machine(f"M{speed}", speed=speed)
    builder.add_step("P", 1, "*", 60)
    builder.add_order("A", "P", release=release)
    return builder.build()


def test_a_time_from_a_division_is_exact_where_that_is_cheap():
    assert _plant([0.5]).clock.resolution == 1
    assert _plant([0.85]).clock.resolution == Fraction(1, 17)


@pytest.mark.parametrize(
    ("unit", "ticks"), [("minutes", 102), ("hours", 3600), ("days", 24 * 3600)]
)
def test_it_is_else_rounded_up_a_little_and_the_other_figures_stay_exact(unit, ticks):
    speeds = (0.85, 0.93, 0.97, 0.71)
    plant = _plant(speeds, unit, release=1 / 3)
    assert plant.clock.resolution == Fraction(1, ticks)
    (operation,) = plant.operations
    assert operation.release * 3 == ticks
    for option, speed in zip(operation.options, speeds, strict=True):
        assert 0 <= plant.clock.time(option.time) - 60 / speed < 1 / ticks
