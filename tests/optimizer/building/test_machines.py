"""Counts of equal machines, unlimited machines, and speeds."""

import pytest

from shoptwin import read_plant
from tests.optimizer.building.samples import DAYS, end, makespan, problem_of, tables


def orders(count):
    return [{"order": f"O{number}", "product": "P"} for number in range(count)]


def names_and_stages(**machine):
    return [(made.name, made.stage) for made in read_plant(tables(machine=machine)).machines]


def test_a_count_numbers_the_machines_unless_it_is_one():
    assert names_and_stages(count=1) == [("M", "M")]
    assert names_and_stages(count=2) == [("M 1", "M"), ("M 2", "M")]
    assert names_and_stages(count=2, stage="Saws") == [("M 1", "Saws"), ("M 2", "Saws")]
    assert makespan(tables(machine={"count": 3}, orders=orders(7))) == 180


def test_one_machine_beats_its_row_which_beats_its_stage():
    machines = [{"machine": "M", "stage": "Saws", "count": 2}, {"machine": "N", "stage": "Saws"}]
    routings = [
        {"product": "P", "step": 1, "machine": name, "time": time}
        for name, time in (("Saws", 30), ("m", 20), ("M 2", 10))
    ]
    (operation,) = read_plant(tables(machines=machines, routings=routings)).operations
    assert [option.time for option in operation.options] == [20, 10, 30]


def test_the_rows_name_means_all_its_machines_on_the_floor():
    source = tables(
        machines=[{"machine": "M", "stage": "Saws", "count": 2}, {"machine": "N", "stage": "Saws"}],
        failures=[{"machine": "M", "time_between": 100, "repair": 1}],
        events=[{"time": 5, "event": "breakdown", "target": "M", "value": 5}],
    )
    plant = read_plant(source)
    assert [event.target for event in plant.events] == ["M 1", "M 2"]
    assert [name for name, own in plant.behaviours.items() if own.failures] == ["M 1", "M 2"]


def test_fixed_to_the_rows_name_means_any_of_its_machines():
    source = tables(
        machines=[{"machine": "M", "count": 2}, {"machine": "N", "speed": 10}],
        step={"machine": "*"},
        orders=orders(2),
        fixed=[{"order": f"O{number}", "step": "Cut", "machine": "M"} for number in range(2)],
    )
    assert makespan(source) == 60
    source["fixed"][0]["start"] = 5
    assert "Name one, such as 'M 1'" in problem_of(source)


@pytest.mark.parametrize(
    "other", [{"machine": "m 2"}, {"machine": "N", "stage": "M 1"}, {"machine": "N", "stage": "M"}]
)
def test_names_that_clash_with_a_count_are_refused(other):
    problem = problem_of(tables(machines=[{"machine": "M", "count": 2}, other]))
    assert "column count: these machines are called 'M 1'" in problem


@pytest.mark.parametrize(
    ("machine", "expected"),
    [
        ({"count": 0}, "column count: it must be from 1 to 1000"),
        ({"speed": 85}, "write 85% or 0.85"),
        ({"speed": 0}, "column speed: it must be from 0.01 to 10"),
    ],
)
def test_bad_counts_and_speeds(machine, expected):
    assert expected in problem_of(tables(machine=machine))


def test_speed_divides_processing_but_not_setups_or_lags():
    machines = [{"machine": "M", "speed": "100%"}, {"machine": "N", "speed": "50%"}]
    assert makespan(tables(machines=machines, step={"machine": "*"}, orders=orders(2))) == 120
    slow = tables(
        machine={"speed": "50%"},
        step={"time_per_unit": 5, "lag": 7},
        order={"quantity": 2},
        setups=[{"machine": "M", "from": "(start)", "to": "*", "time": 3}],
    )
    assert makespan(slow) == 3 + 2 * (60 + 10) + 7


def test_a_supplier_takes_working_days_and_never_queues():
    steps = (("Turn", "M", 60), ("Plate", "Plater", "24 h"), ("Polish", "M", 60))
    source = tables(
        "2027-03-04 08:00",
        machines=[
            {"machine": "M", "calendar": "Days"},
            {"machine": "Plater", "calendar": "Days", "count": "unlimited"},
        ],
        routings=[
            {"product": "P", "step": step, "machine": machine, "time": time}
            for step, machine, time in steps
        ],
        orders=orders(2),
        shifts=[DAYS],
    )
    assert end(source) == "2027-03-09 11:00"


@pytest.mark.parametrize(
    ("table", "row"),
    [
        ("setups", {"from": "(start)", "to": "*", "time": 5}),
        ("failures", {"time_between": 10, "repair": 5}),
    ],
)
def test_setups_and_failures_pass_an_unlimited_machine_by_but_may_not_name_it(table, row):
    def naming(name):
        yard = {"count": "unlimited", "stage": "Yards"}
        return tables(machine=yard, **{table: [{"machine": name, **row}]})

    assert makespan(naming("*")) == 60
    assert makespan(naming("Yards")) == 60
    assert "column machine: M is unlimited" in problem_of(naming("M"))
