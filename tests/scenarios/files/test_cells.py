"""A value means the same however it is spelt, and a doubtful one is refused."""

import pytest

from shoptwin import read_plant
from tests.plants import essence
from tests.scenarios.files.samples import errors, respelt, save, with_setting


@pytest.mark.parametrize(
    "changes",
    [
        {
            "0.5": "0,5",
            "12.25": "12,25",
            "1250": "1.250",
            "exponential(2.5 h)": "exponential(2,5 h)",
            "lognormal(20, 0.5)": "lognormal(20; 0,5)",
        },
        {"1250": "1,250"},
        {"1250": "1\u00a0250", "90 min": "1:30", "12.25": "12 min 15 s"},
        {
            "time_per_unit": " Time Per Unit ",
            "due": "Due date",
            "quantity": "QTY",
            "time_between": "TimeBetween",
        },
        {
            "2027-03-25 06:30": "25/03/2027 6:30",
            "2027-04-02 12:00": "02/04/2027 12:00",
            "2027-03-29": "29.3.27",
        },
        {
            "2027-03-25 06:30": "3/25/2027 6:30 AM",
            "2027-04-02 12:00": "4/2/2027 12:00 PM",
            "2027-03-29": "Monday, March 29, 2027",
        },
        {
            "2027-03-25 06:30": "2027-03-25T05:30:00Z",
            "2027-04-02 12:00": "2027-04-02T12:00+02:00",
            "2027-03-29": "29-Mar-27",
        },
        {
            "Mon-Fri": "monday \u2013 FRIDAY",
            "06:00": "6 am",
            "24:00": "0:00",
            "Europe/Berlin": "europe/berlin",
        },
    ],
)
def test_other_spellings(changes, clean, tmp_path):
    assert essence(read_plant(save(tmp_path / "saved", respelt(changes), delimiter=";"))) == clean


@pytest.mark.parametrize(
    ("changes", "setting", "value", "doubt"),
    [
        (
            {"2027-04-02 12:00": "02/04/2027 12:00"},
            "date_order",
            "dmy",
            "orders.csv, row 3, column due",
        ),
        (
            {"1250": "1,250", "0.5": "30 s", "12.25": "735 s"},
            "decimal",
            "point",
            "orders.csv, row 2, column quantity",
        ),
    ],
)
def test_an_ambiguous_cell_names_the_setting_that_decides(
    changes, setting, value, doubt, clean, tmp_path
):
    message = errors(save(tmp_path / "doubt", respelt(changes)))
    assert doubt in message
    assert setting in message
    assert (
        essence(
            read_plant(save(tmp_path / "settled", with_setting(respelt(changes), setting, value)))
        )
        == clean
    )
