"""Tables that are given as pandas frames."""

from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from scenarios.files.frames import plain_value
from shoptwin import read_plan, read_plant, read_state
from tests.plants import essence
from tests.scenarios.files.samples import TABLES, errors, minutes_of, save, small_plant


@pytest.mark.parametrize(
    "form", [pd.DataFrame.copy, pd.DataFrame.convert_dtypes, lambda frame: frame.to_dict("records")]
)
def test_frames_of_the_files_give_the_same_plant(form, clean, tmp_path):
    folder = save(tmp_path / "plant")
    options = {"keep_default_na": False, "na_values": [""], "dtype": {"machine": str, "order": str}}
    tables = {name: form(pd.read_csv(folder / f"{name}.csv", **options)) for name in TABLES}
    assert essence(read_plant(tables)) == clean


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (np.float32(0.1), 0.1),
        (np.int64(3), 3),
        (np.True_, True),
        (np.datetime64("2027-03-01T06:30", "ns"), datetime(2027, 3, 1, 6, 30)),
        (np.datetime64("2027-03-01"), date(2027, 3, 1)),
        (np.timedelta64(90_000_000_000, "ns"), timedelta(seconds=90)),
        (pd.Timedelta("90min"), timedelta(minutes=90)),
        *((missing, None) for missing in (np.nan, pd.NA, pd.NaT, np.datetime64("NaT", "ns"))),
    ],
)
def test_values_become_plain(value, expected):
    assert plain_value(value) == expected
    assert type(plain_value(value)) is type(expected)


def test_an_index_days_and_whole_floats():
    orders = pd.DataFrame(
        {"order": [7.0, 8.0], "product": "P", "due": pd.to_datetime(["2027-03-01", None])}
    )
    step = {"product": "P", "step": 1.0, "machine": "Saw", "time": pd.Timedelta(hours=1)}
    tables = small_plant(
        orders=orders.set_index("order"),
        routings=pd.DataFrame([step]),
        settings=pd.Series({"start": pd.Timestamp("2027-03-01 06:00")}),
    )
    plant = read_plant(tables, new_orders=pd.DataFrame({"order": [9], "product": ["P"]}))
    assert [(row.order, row.step) for row in plant.operations] == [(name, "1") for name in "789"]
    assert minutes_of(plant) == [60] * 3
    assert plant.clock.time(plant.orders[0].due) == 18 * 60
    assert plant.orders[1].due is None


@pytest.mark.filterwarnings("error")
def test_a_plan_actuals_and_events_as_frames():
    plant = read_plant(small_plant(settings={"start": "2027-03-01", "timezone": "Europe/Berlin"}))
    start = pd.Timestamp("2027-03-01 01:00", tz="UTC")
    row = {"order": "A", "step": 1, "machine": "Saw", "start": start, "product": "P"}
    plan = read_plan(pd.DataFrame([row | {"end": start + pd.Timedelta("18min")}]), plant)
    assert (plan.rows[0].start, plan.rows[0].end) == (120, 138)
    events = pd.DataFrame([{"time": 125, "event": "breakdown", "target": "Saw", "value": 60}])
    state = read_state(plant, pd.DataFrame([row | {"end": pd.NaT}]), np.int64(130), events)
    assert (state.work[0].start, state.work[0].end, state.down_until) == (120, None, {"Saw": 185})


def test_a_frame_alone_is_no_plant():
    assert "the tables by name" in errors(pd.DataFrame({"order": ["A"]}))
