"""The newer columns on their way from files to the builder."""

import pytest

from shoptwin import InputError, read_plant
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


@pytest.mark.parametrize("column", ["rate", "per_cycle"])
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
