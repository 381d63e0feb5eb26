"""A value means the same however it is spelt, and a doubtful one is refused."""

from datetime import date, datetime

import pytest

from scenarios.files.cells import CellReader
from scenarios.files.conventions import Conventions
from scenarios.files.schema import Kind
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


@pytest.mark.parametrize(
    ("kind", "cell", "expected"),
    [
        (Kind.COUNT, "3", 3),
        (Kind.COUNT, 3.0, 3),
        (Kind.COUNT, "Unlimited", "unlimited"),
        (Kind.NUMBER, "85%", 0.85),
        (Kind.DATE, "24.12.2027", date(2027, 12, 24)),
        (Kind.DATE, datetime(2027, 12, 24), date(2027, 12, 24)),
        (Kind.DAYS, "2027-02-28 to 2027-03-02", "2027-02-28, 2027-03-01, 2027-03-02"),
        (Kind.DAYS, "2027-03-01-2027-03-02", "2027-03-01, 2027-03-02"),
        (Kind.DAYS, "Mon-Fri, 1.3.2027 \N{EN DASH} 2.3.2027", "Mon-Fri, 2027-03-01, 2027-03-02"),
        (Kind.DAYS, "3/12/2027 - 3/13/2027", "2027-03-12, 2027-03-13"),
        (Kind.DAYS, "March 1, 2027 to March 2, 2027", "2027-03-01, 2027-03-02"),
    ],
)
def test_counts_whole_days_and_ranges_of_dates(kind, cell, expected):
    value = CellReader(Conventions()).read(kind, cell)
    assert value == expected
    assert type(value) is type(expected)


@pytest.mark.parametrize(
    ("kind", "cell", "message"),
    [
        (Kind.COUNT, "2.5", "whole number"),
        (Kind.COUNT, "many", "whole number"),
        (Kind.DATE, "2027-12-24 12:00", "just the date"),
        (Kind.DATE, 5.0, "not a date"),
        (Kind.DAYS, "2027-03-04 to 2027-03-01", "before it begins"),
    ],
)
def test_bad_counts_days_and_ranges_are_refused(kind, cell, message):
    with pytest.raises(ValueError, match=message):
        CellReader(Conventions()).read(kind, cell)
