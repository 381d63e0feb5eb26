"""Steps and orders that no plan could run."""

import pytest

from shoptwin import read_plant
from tests.optimizer.building.samples import DAYS, problem_of, tables

NIGHTS = {**DAYS, "calendar": "Nights", "from": "22:00", "to": "06:00"}
AFTERNOONS = {**DAYS, "calendar": "Afternoons", "from": "14:00", "to": "22:00"}
ON_DAYS = {"calendar": "Days"}
OVEN = {"batch_capacity": 10}


def crew(calendar=None, size=1):
    return {
        "crews": [{"crew": "Ann", "size": size, "calendar": calendar}],
        "shifts": [DAYS, NIGHTS, AFTERNOONS],
    }


def two_steps(**cells):
    source = tables(step=cells)
    source["routings"].append({"product": "P", "step": "Glue", "machine": "M", "time": 5})
    return source


def arriving(quantity, **cells):
    stream = {"product": "P", "time_between": 60, "quantity": quantity, "until": 600, **cells}
    return tables(machine=OVEN, step={"load_per_unit": 2}, arrivals=[stream])


REFUSED = {
    "an unknown crew": (
        tables(step={"crew": "Anne"}, **crew()),
        "routings, row 1, column crew: there is no crew 'Anne'. Did you mean 'Ann'?",
    ),
    "a list of crews": (
        tables(step={"crew": "Ann, Bob"}, **crew()),
        "routings, row 1, column crew: a row names one crew.",
    ),
    "a crew of nobody": (
        tables(step={"crew": "Ann", "crew_size": 0}, **crew()),
        "routings, row 1, column crew_size: it must be from 0.001",
    ),
    "an unknown tool": (
        tables(step={"tool": "T-100"}),
        "routings, row 1, column tool: there is no tool 'T-100'. None is listed yet. List it in",
    ),
    "too small a crew": (
        tables(step={"crew": "Ann", "crew_size": 2.5}, **crew(size=2)),
        "routings, row 1, column crew_size: it needs 2.5 of Ann, which has only 2.",
    ),
    "a crew that is never there": (
        tables(machine=ON_DAYS, step={"crew": "Ann"}, **crew("Nights")),
        "routings, row 1, column crew: step Cut can never run: the hours of Ann never meet",
    ),
    "a wait below the lag": (
        two_steps(lag=30, max_wait=29),
        "routings, row 1, column max_wait: it is 29 min, but the lag makes the next step wait",
    ),
    "unbroken work beyond the shift": (
        tables(machine=ON_DAYS, step={"time": 481, "pauses": "no"}, shifts=[DAYS]),
        "routings, row 1, column pauses: step Cut can never run: it takes 481 min and may not "
        "pause, but M is open for at most 480 min",
    ),
    "unbroken work beyond the joint hours": (
        tables(
            machine=ON_DAYS, step={"time": 121, "pauses": "no", "crew": "Ann"}, **crew("Afternoons")
        ),
        "routings, row 1, column pauses: step Cut can never run: it takes 121 min and may not "
        "pause, but M with Ann is open for at most 120 min",
    ),
    "too large an order": (
        tables(machine=OVEN, step={"load_per_unit": 2}, order={"quantity": 6}),
        "orders, row 1, column quantity: 6 units fit no machine of step Cut: the load is 12, and M "
        "holds 10 (routings, row 1, column load_per_unit). Split it with lot_size.",
    ),
    "too large a lot": (
        tables(machine=OVEN, step={"load_per_unit": 2}, order={"quantity": 20, "lot_size": 6}),
        "orders, row 1, column lot_size: 6 units fit no machine",
    ),
    "too large a fixed load": (
        tables(machine=OVEN, step={"load": 11}),
        "routings, row 1, column load: step Cut can never run: the load is 11, and M holds 10.",
    ),
    "too short a stay": (
        tables(machine=OVEN, step={"max_time": 59}),
        "routings, row 1, column max_time: step Cut can never run: it takes 60 min on M",
    ),
    "a batch of no time": (
        tables(machine=OVEN, step={"time": 0}),
        "routings, row 1, column time: M is a batch machine",
    ),
    "an unlimited oven": (
        tables(machine=OVEN | {"count": "unlimited"}),
        "machines, row 1, column batch_capacity: an unlimited machine",
    ),
    "too many lots": (
        tables(order={"quantity": 1e6, "lot_size": 1}),
        "orders, row 1, column lot_size: this makes 1,000,000 lots",
    ),
    "too many lots in all": (
        tables(
            orders=[
                {"order": number, "product": "P", "quantity": 1000, "lot_size": 1}
                for number in range(501)
            ]
        ),
        "orders, row 1, column lot_size: the orders' lots come to 501,000 operations",
    ),
    "too large a random order": (
        arriving("uniform(1, 6)"),
        "arrivals, row 1, column quantity: 6 units fit no machine",
    ),
    "random orders of any size": (
        arriving("exponential(2)"),
        "arrivals, row 1, column quantity: it has no upper limit",
    ),
    "a fixed start without the crew": (
        tables(
            step={"crew": "Ann"},
            fixed=[{"order": "A", "step": "Cut", "machine": "M", "start": 0}],
            **crew("Nights"),
        ),
        "fixed, row 1, column start: Ann is not there at Mon 01 Mar 08:00.",
    ),
    "a fixed start too near the close": (
        tables(
            machine=ON_DAYS,
            step={"pauses": "no"},
            fixed=[{"order": "A", "step": "Cut", "machine": "M", "start": 421}],
            shifts=[DAYS],
        ),
        "fixed, row 1, column start: the step may not pause, but would have to at Mon 01 Mar 16:00",
    ),
}

JUST_POSSIBLE = {
    "the whole crew": tables(step={"crew": "Ann", "crew_size": 2}, **crew(size=2)),
    "a wait of the lag": two_steps(lag=30, max_wait=30),
    "a lag that runs during the work": two_steps(lag=30, overlap=0.5, max_wait=0),
    "a whole shift": tables(machine=ON_DAYS, step={"time": 480, "pauses": "no"}, shifts=[DAYS]),
    "a full oven": tables(machine=OVEN, step={"load_per_unit": 0.1}, order={"quantity": 100}),
    "the longest stay": tables(machine=OVEN, step={"max_time": 60}),
    "random orders in lots": arriving("exponential(2)", lot_size=5),
}


@pytest.mark.parametrize("case", REFUSED)
def test_the_error_names_the_place_and_the_cause(case):
    source, complaint = REFUSED[case]
    assert problem_of(source).startswith(complaint)


@pytest.mark.parametrize("case", JUST_POSSIBLE)
def test_a_limit_that_is_just_kept_is_accepted(case):
    assert all(operation.options for operation in read_plant(JUST_POSSIBLE[case]).operations)


def test_an_oven_that_is_too_small_is_not_offered_to_that_order():
    source = tables(
        machines=[{"machine": "Small", "batch_capacity": 4}, {"machine": "Large", **OVEN}],
        step={"machine": "*", "load": 1, "load_per_unit": 0.5},
        orders=[{"order": size, "product": "P", "quantity": size} for size in (6, 7)],
    )
    offered = [
        [(option.machine, option.load) for option in operation.options]
        for operation in read_plant(source).operations
    ]
    assert offered == [[(0, 4), (1, 4)], [(1, 4.5)]]


def test_a_crew_is_offered_only_on_the_machines_whose_hours_it_meets():
    machines = [{"machine": name, "calendar": name} for name in ("Days", "Nights")]
    source = tables(machines=machines, step={"machine": "*", "crew": "Ann"}, **crew("Nights"))
    plant = read_plant(source)
    assert [option.machine for option in plant.operations[0].options] == [1]
    assert not any("never meet" in note for note in plant.notes)


def test_a_row_or_a_setup_whose_crew_is_never_there_gets_a_note():
    setup = {"machine": "M", "from": "*", "to": "*", "time": 5, "crew": "Ann"}
    source = tables(machine=ON_DAYS, setups=[setup], **crew("Nights"))
    source["routings"].append(source["routings"][0] | {"crew": "Ann"})
    places = [note.split(":")[0] for note in read_plant(source).notes if "never meet" in note]
    assert places == ["routings, row 2, column crew", "setups, row 1, column crew"]
