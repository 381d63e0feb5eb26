"""Rates, whole cycles, and lags after the last step."""

import math
from fractions import Fraction
from random import Random

import pytest

from shoptwin import Builder, InputError, read_plant, simulate
from tests.optimizer.building.samples import end, makespan, problem_of, tables
from tests.plants import essence


@pytest.mark.parametrize(
    ("step", "quantity", "minutes"),
    [
        ({"time": 10, "rate": 120}, 120, 70),
        ({"time": 10, "rate": "120/h"}, 120, 70),
        ({"time": None, "time_per_unit": 60, "per_cycle": 23}, 24, 120),
        ({"time": None, "time_per_unit": 60, "per_cycle": 23}, 23, 60),
        ({"time": None, "time_per_unit": 1, "per_cycle": 0.3}, 2.1, 7),
        ({"time": None, "rate": 120, "per_cycle": 50}, 51, 50),
    ],
)
def test_rates_and_cycles(step, quantity, minutes):
    assert makespan(tables(step=step, order={"quantity": quantity})) == minutes


def _at_rate(rate):
    builder = Builder(time_unit="hours")
    builder.add_machine("M")
    builder.add_step("P", 1, "M", rate=rate)
    builder.add_order("A", "P", 300)
    return builder.build()


@pytest.mark.parametrize("rate", [120, "120", "120/h", "2 per min", "60 / 30 min", "2880/day"])
def test_a_rate_from_python_is_by_the_hour_unless_it_says_otherwise(rate):
    plant = _at_rate(rate)
    assert plant.clock.time(plant.operations[0].options[0].time) == 2.5


@pytest.mark.parametrize("rate", ["fast", "120/", "120/8", "120/0 h", 0, -1, math.nan])
def test_a_bad_rate_from_python(rate):
    with pytest.raises(InputError, match="routings, row 1, column rate"):
        _at_rate(rate)


@pytest.mark.parametrize(
    ("step", "expected"),
    [
        ({"rate": 60, "time_per_unit": 1}, "column rate: give a rate or a time_per_unit, not both"),
        ({"per_cycle": 23}, "column per_cycle: give a cycle's time under time_per_unit"),
        ({"per_cycle": 0, "time_per_unit": 1}, "column per_cycle: it must be above 0"),
    ],
)
def test_bad_rates_and_cycles(step, expected):
    assert expected in problem_of(tables(step=step))


def test_random_arrivals_keep_to_cycles_and_speeds():
    source = tables(
        machine={"speed": "80%"},
        step={"time": None, "time_per_unit": 1, "per_cycle": 10},
        arrivals=[{"product": "P", "time_between": 100, "quantity": 21, "until": 150}],
    )
    simulation = simulate(read_plant(source), policy="dispatch:fifo")
    assert simulation.measures["makespan"].mean == 100 + 3 / 0.8


def test_paint_cures_before_its_order_is_complete_and_the_next_begins():
    source = tables(step={"lag": "48 h"})
    assert end(source) == "2027-03-03 09:00"
    source["routings"].append({"product": "Q", "step": "Fit", "machine": "M", "time": 60})
    source["orders"].append({"order": "B", "product": "Q", "after": "A"})
    assert end(source) == "2027-03-03 10:00"
    source["settings"]["format_version"] = 1
    assert end(source) == "2027-03-01 10:00"


def _random_shop(seed, the_long_way):
    """The long way has a row for each machine, and a product for each order with only its rest."""
    random = Random(seed)
    builder = Builder(resolution=0.01, objective="makespan")
    speeds = {}
    for name in "AB":
        count = random.randint(2, 3)
        percent = random.choice((50, 85, 100, 120))
        speeds[name] = {f"{name} {number + 1}": Fraction(percent, 100) for number in range(count)}
        if not the_long_way:
            builder.add_machine(name, count=count, speed=percent / 100)
        for machine in speeds[name] if the_long_way else ():
            builder.add_machine(machine, name)
    for order in ("O1", "O2", "O3"):
        quantity = random.randint(1, 40)
        at_step = random.randint(1, 3)
        held = random.randint(at_step, 3)
        until = random.randint(0, 60)
        builder.add_order(order, order, quantity, at_step=None if the_long_way else at_step)
        if not the_long_way:
            builder.add_hold(order, held, until)
        for step in (1, 2, 3):
            name = random.choice("AB")
            time = random.randint(0, 9)
            rate = random.choice((45, 70, 120))
            size = random.choice((None, 4, 7))
            lag = random.randint(0, 5)
            if not the_long_way:
                builder.add_step(order, step, name, time, rate=rate, per_cycle=size, lag=lag)
            elif step >= at_step:
                units = len(range(0, quantity, size or 1)) * (size or 1)
                release = until if step == held else None
                for machine, speed in speeds[name].items():
                    exact = (time + Fraction(60 * units, rate)) / speed
                    builder.add_step(order, step, machine, float(exact), lag=lag, release=release)
    return builder.build()


@pytest.mark.parametrize("seed", range(40))
def test_the_short_forms_give_the_plant_written_the_long_way(seed):
    short = _random_shop(seed, the_long_way=False)
    assert essence(short) == essence(_random_shop(seed, the_long_way=True))


def test_the_most_specific_row_wins_for_each_machine_and_crew():
    cut = {"product": "P", "step": "Cut"}
    source = tables(
        machines=[{"machine": "M"}, {"machine": "N", "speed": 2}],
        routings=[
            cut | {"machine": "*", "time": 10, "crew": "Ann"},
            cut | {"machine": "*", "time": 20, "crew": "Bob", "crew_size": 0.5},
            cut | {"machine": "M", "time": 30, "crew": "ann"},
            cut | {"machine": "N", "time": 80},
        ],
        crews=[{"crew": "Ann", "size": 1}, {"crew": "Bob", "size": 1}],
    )
    [operation] = read_plant(source).operations
    assert {(way.machine, way.crew): (way.time, way.crew_size) for way in operation.options} == {
        (0, "ann"): (30, 1),
        (0, "bob"): (20, 0.5),
        (1, "ann"): (5, 1),
        (1, "bob"): (10, 0.5),
        (1, None): (40, 1),
    }


def test_work_of_no_time_needs_no_crew_and_no_tool():
    cut = {"product": "P", "step": "Cut", "machine": "M", "time": 0, "tool": "Die"}
    source = tables(
        routings=[cut | {"crew": name} for name in ("Ann", "Bob")],
        crews=[{"crew": name, "size": 1} for name in ("Ann", "Bob")],
        tools=[{"tool": "Die", "count": 1}],
    )
    [option] = read_plant(source).operations[0].options
    assert (option.crew, option.tool) == (None, None)


def test_limits_round_down_and_a_batch_hands_over_at_its_end():
    limits = {"max_wait": 19, "max_time": 79, "overlap": 0.5}
    source = tables(machine={"batch_capacity": 2}, step=limits)
    source["routings"].append(source["routings"][0] | {"step": "Cool"})
    source["settings"]["resolution"] = 10
    first, last = (operation.options[0] for operation in read_plant(source).operations)
    assert (first.time, first.handover, first.max_wait, first.max_time) == (6, 6, 1, 7)
    assert last.max_wait is None
