from dataclasses import replace
from datetime import datetime

import pandas as pd
import pytest

from optimizer.model.state import ShopState
from shoptwin import InputError, Plan, replan, solve
from tests.plants import one_machine, plan_of

COLUMNS = ["order", "step", "machine", "setup_start", "start", "end"]
COLUMNS += ["product", "quantity", "customer", "due"]


def two_orders(**settings):
    builder = one_machine(60, **settings)
    builder.add_order("B", "P1", 7, due=240, customer="Acme")
    return builder.build()


PLAN = plan_of(("O1", 1, "M", 0, 60), ("B", 1, "M", 90, 150))


def test_a_plant_without_a_start_gives_numbers():
    frame = PLAN.to_frame(two_orders())
    assert list(frame.columns) == COLUMNS
    assert frame.drop(columns="setup_start").iloc[1].tolist() == [
        *("B", "1", "M", 90, 150),
        *("P1", 7, "Acme", 240),
    ]
    assert frame.loc[0, ["setup_start", "customer", "due"]].isna().all()


def test_a_plant_that_names_no_zone_gives_plain_timestamps():
    frame = PLAN.to_frame(two_orders(start=datetime(2027, 3, 1, 8)))
    assert frame["end"].tolist() == [datetime(2027, 3, 1, 9), datetime(2027, 3, 1, 10, 30)]
    assert frame["due"].tolist() == [pd.NaT, datetime(2027, 3, 1, 12)]
    assert frame["setup_start"].dtype == frame["start"].dtype


def test_timestamps_keep_the_plants_zone_when_the_clocks_go_back():
    frame = PLAN.to_frame(two_orders(start=datetime(2027, 10, 31, 1), timezone="Europe/Oslo"))
    row = frame.iloc[1]
    assert row["start"].isoformat() == "2027-10-31T02:30:00+02:00"
    assert row["end"].isoformat() == "2027-10-31T02:30:00+01:00"


def test_an_empty_plan_has_all_the_columns():
    assert list(Plan().to_frame(two_orders(start=datetime(2027, 3, 1))).columns) == COLUMNS


def test_an_order_that_the_plant_lacks_keeps_its_row():
    frame = plan_of(("arrival", 1, "M", 0, 60)).to_frame(two_orders())
    assert frame.loc[0, "end"] == 60
    assert frame.loc[0, ["product", "quantity", "due"]].isna().all()


def test_results_give_their_frame_with_the_due_dates_of_the_state():
    plant = two_orders()
    state = ShopState(now=0, due={"B": 70})
    for result in (
        solve(plant, state=state, iterations=1),
        replan(plant, PLAN, state, iterations=1),
    ):
        assert result.to_frame().set_index("order").loc["B", "due"] == 70


def test_a_missing_plant_is_asked_for():
    with pytest.raises(InputError, match="give the plant"):
        PLAN.to_frame(None)
    with pytest.raises(InputError, match="does not have its plant"):
        replace(solve(two_orders(), iterations=1), plant=None).to_frame()
