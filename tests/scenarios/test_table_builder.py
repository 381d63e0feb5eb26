"""The newer columns on their way from files to the builder."""

import pytest

from shoptwin import InputError, convert, read_plant
from tests.optimizer.building.samples import DAYS, makespan, tables
from tests.plants import essence
from tests.scenarios.round_trips import as_file, through_every_format


def test_every_newer_column_survives_every_format(tmp_path):
    rota = {**DAYS, "days": "2027-03-06 - 2027-03-07", "every": "14 days", "until": "2027-06-30"}
    stop = {"start": "2027-03-02 10:00", "end": "2027-03-02 11:00", "every": "1 week"}
    source = tables(
        machines=[
            {"machine": "M", "count": 2, "speed": "85%", "calendar": "Days"},
            {"machine": "Yard", "count": "unlimited"},
        ],
        routings=[
            {"product": "P", "step": 1, "machine": "M", "rate": "7/min"},
            {"product": "P", "step": 2, "machine": "M", "time_per_unit": 9, "per_cycle": 4},
            {"product": "P", "step": 3, "machine": "Yard", "time": "2 d", "lag": "1 h"},
        ],
        orders=[
            {"order": "A", "product": "P", "quantity": 9, "customer": "007"},
            {"order": "B", "product": "P", "at_step": 2},
        ],
        shifts=[DAYS, rota],
        crews=[{"crew": "Fitters", "size": 1}],
        downtime=[
            {"machine": "M 2", **stop},
            {"machine": "Fitters", **stop, "until": "2027-04-06"},
        ],
        holidays=[
            {"from": "2027-03-26", "to": "2027-03-29"},
            {"from": "2027-03-04", "calendar": "Days"},
        ],
        holds=[{"order": "A", "step": 2, "until": "2027-03-03 10:00"}],
    )
    original = read_plant(source)
    assert original.orders[0].customer == "007"
    for copy in through_every_format(as_file(source, tmp_path), tmp_path):
        assert essence(copy) == essence(original)


@pytest.mark.parametrize("column", ["rate", "per_cycle", "tool", "crew", "load", "pauses"])
def test_a_column_that_setups_name_stays_an_attribute(column):
    setup = {"machine": "M", "from": "(start)", "to": "4", "time": 5, "attribute": column}
    assert makespan(tables(step={column: 4}, setups=[setup])) == 65


def test_the_newer_columns_and_tables_have_no_effect_in_format_version_1():
    source = tables(
        machine={"count": 2, "speed": "50%"},
        step={"rate": 1},
        holidays=[{"from": "2027-03-01"}],
    )
    source["settings"]["format_version"] = 1
    assert makespan(source) == 60


def test_a_step_with_no_machine_points_to_lag_and_unlimited():
    source = tables()
    source["routings"].append({"product": "P", "step": "Dry", "time": 5})
    with pytest.raises(InputError, match=r"column machine: it is blank.* a lag.* unlimited"):
        read_plant(source)


def test_a_date_in_the_release_of_a_step_points_to_holds():
    with pytest.raises(InputError, match=r"column release: .* the table holds"):
        read_plant(tables(step={"release": "2027-03-03 10:00"}))


def test_the_columns_of_the_floor_have_no_effect_in_format_version_1():
    plain = tables()
    source = tables(
        machine={"batch_capacity": 2, "cost_rate": "n/a"},
        step={"crew": "B shift", "tool": "T-100", "load": "heavy", "pauses": "no"},
        order={"quantity": 1, "lot_size": 0.5},
        tools=[{"name": "Hammer"}],
    )
    source["settings"]["format_version"] = 1
    plant = read_plant(source)
    assert essence(plant) == essence(read_plant(plain))
    assert sum("set format_version to 2" in note for note in plant.notes) == 8


@pytest.mark.parametrize(
    "cells",
    [
        {"cost_rate": 1.5},
        {"cost_rate": "90/h"},
        {"cost_rate": "90 EUR per hour"},
        {"cost_rate": "$720 / 8 h"},
        {"Cost rate (\N{EURO SIGN}/h)": 90},
        {"cost_rate (EUR/h)": "1,5/min"},
    ],
)
def test_a_cost_rate_is_for_the_time_unit_unless_it_names_a_time(cells):
    assert read_plant(tables(machine=cells)).machines[0].cost_rate == 1.5


@pytest.mark.parametrize("cell", ["90 h", "90/pc", "2k/h", "cheap", -1, "90/"])
def test_a_bad_cost_rate_is_refused(cell):
    with pytest.raises(InputError, match="machines, row 1, column cost_rate"):
        read_plant(tables(machine={"cost_rate": cell}))


SHORT_KEYS = tables(machine={"capacity": 10, "cost": 2}, step={"size": 4})


def short_key_values(plant):
    [machine] = plant.machines
    return machine.batch_capacity, machine.cost_rate, plant.operations[0].options[0].load


def test_a_json_plant_may_have_short_keys(tmp_path):
    plant = read_plant(as_file(SHORT_KEYS, tmp_path))
    assert short_key_values(plant) == (10, 2, 4)
    assert [note.split(".")[0] for note in plant.notes] == [
        "machines: read 'capacity' as batch_capacity",
        "machines: read 'cost' as cost_rate",
        "routings: read 'size' as load",
    ]


@pytest.mark.parametrize(
    ("changes", "values"),
    [
        ({"format_version": 1}, (None, 0, 1)),
        ({"machines": [{"machine": "M", "capacity": 10, "batch_capacity": 7}]}, (7, 0, 4)),
        (
            {"setups": [{"machine": "M", "from": "*", "to": "*", "time": 1, "attribute": "size"}]},
            (10, 2, 1),
        ),
        (
            {"machines": [{"machine": "M"}], "routings": tables(step={"size": "XL"})["routings"]},
            (None, 0, 1),
        ),
    ],
)
def test_a_short_key_gives_way_to_any_other_meaning(changes, values, tmp_path):
    assert short_key_values(read_plant(as_file(SHORT_KEYS | changes, tmp_path))) == values


def test_short_keys_in_a_sheet_stay_ignored_even_in_its_json_copy(tmp_path):
    folder = tmp_path / "plant"
    folder.mkdir()
    (folder / "machines.csv").write_text("machine,capacity,cost\nM,10,2\n")
    (folder / "routings.csv").write_text("product,step,machine,time,size\nP,1,M,5,4\n")
    (folder / "orders.csv").write_text("order,product\nA,P\n")
    plant = read_plant(folder)
    for note, proper in zip(plant.notes, ("batch_capacity", "cost_rate", "load"), strict=True):
        assert f"call it '{proper}'" in note
    convert(folder, tmp_path / "plant.json")
    assert essence(read_plant(tmp_path / "plant.json")) == essence(plant)
    assert short_key_values(plant) == (None, 0, 1)


@pytest.mark.parametrize("column", ["crew", "tool"])
@pytest.mark.parametrize(("other", "may_be_own"), [("ann", False), ("Blue", True)])
def test_only_a_column_that_matches_nothing_may_be_the_users_own(column, other, may_be_own):
    source = tables(step={column: "Anne"}, crews=[{"crew": "Ann", "size": 1}])
    source["tools"] = [{"tool": "Ann", "count": 1}]
    source["routings"].append({"product": "P", "step": 2, "machine": "M", "time": 5, column: other})
    with pytest.raises(InputError, match=f"List it in the table {column}s") as caught:
        read_plant(source)
    assert ("format_version" in str(caught.value)) == may_be_own
