"""Dates in their usual spellings."""

from datetime import date, datetime, timedelta, timezone

import pytest

from scenarios.files.dates import parse_date


def never_asked(text):
    pytest.fail(f"'{text}' can be read in only one way")


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("2027-03-29", date(2027, 3, 29)),
        ("2.4.27", date(2027, 4, 2)),
        ("13/4/2027", date(2027, 4, 13)),
        ("4/13/2027", date(2027, 4, 13)),
        ("4/4/2027", date(2027, 4, 4)),
        ("Mon, March 29th, 2027", date(2027, 3, 29)),
        ("2027-Mar-29 at 12 am", datetime(2027, 3, 29, 0)),
        ("29 Mar 27 12:30 p.m.", datetime(2027, 3, 29, 12, 30)),
        ("2027-03-29 24:00", datetime(2027, 3, 30)),
        ("2027-03-29T06:00:01,5", datetime(2027, 3, 29, 6, 0, 1, 500_000)),
        (
            "2027-03-29 06:00 UTC-03:30",
            datetime(2027, 3, 29, 6, tzinfo=timezone(-timedelta(hours=3.5))),
        ),
        ("90 min", None),
        ("1.2.3", None),
    ],
)
def test_a_date_that_can_be_read_in_one_way(text, meaning):
    assert parse_date(text, never_asked) == meaning


def test_a_date_in_doubt_is_read_as_the_caller_says():
    assert parse_date("02/04/2027", lambda _: True) == date(2027, 4, 2)
    assert parse_date("02/04/2027", lambda _: False) == date(2027, 2, 4)


@pytest.mark.parametrize(
    "text", ["2027-02-29", "2027-03-29 24:01", "2027-03-29 13 pm", "9999-12-31"]
)
def test_a_date_that_does_not_exist_is_refused(text):
    with pytest.raises(ValueError, match="is not a real date"):
        parse_date(text, never_asked)
