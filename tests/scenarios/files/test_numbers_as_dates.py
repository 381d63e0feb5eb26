"""Dates that look like numbers, and dates that can be read in two ways."""

from datetime import date, datetime

import pytest

from scenarios.files.reading import tables_from_rows
from shoptwin import InputError


def orders(*dues, heading="due", start="2027-03-01 06:00", **settings):
    if start:
        settings["start"] = start
    tables = tables_from_rows(
        {
            "machines": [{"machine": "Saw"}],
            "routings": [{"product": "Desk", "step": 1, "machine": "Saw", "time": 5}],
            "orders": [{"order": "A", "product": "Desk", heading: due} for due in dues],
            "settings": [{"key": key, "value": value} for key, value in settings.items()],
        }
    )
    tables.faults.raise_if_any()
    return tables.tables["orders"]


@pytest.mark.parametrize(
    ("due", "expected"),
    [
        ("20270302", date(2027, 3, 2)),
        (20270302, date(2027, 3, 2)),
        (202703021430, datetime(2027, 3, 2, 14, 30)),
        ("20270302T143005", datetime(2027, 3, 2, 14, 30, 5)),
        ("25.03.27", date(2027, 3, 25)),
        (480, 480),
    ],
)
def test_dates_need_no_separators(due, expected):
    table = orders(due)
    assert table.rows[0]["due"] == expected
    assert table.notes == []


def test_a_unit_in_the_heading_keeps_a_number_a_number():
    assert orders(20270302, heading="due (s)").rows[0]["due"].total_seconds() == 20270302


@pytest.mark.parametrize(
    ("dues", "message"),
    [
        (["20270230"], "not a real date"),
        (["99991231"], "leave it blank"),
        (["1900-01-01"], "leave it blank"),
        (["02032027"], "looks like a date"),
        (["02.03", "12.10", "15.03"], "a day and a month"),
        (["2027-03-02", 46450], "row 2, column due: 46450 looks like a date"),
        (["27-03-02"], "could be 2002-03-27 or 2027-03-02"),
    ],
)
def test_what_must_be_a_mistaken_date_is_refused(dues, message):
    with pytest.raises(InputError, match=message):
        orders(*dues)


@pytest.mark.parametrize(
    ("dues", "message"),
    [
        (["2027-03-02", 0], "row 2, column due: 0 is read as the time since the start"),
        ([270302, 270415], "not as a date"),
        (["2027-03-02T13:30+01:00"], "Add the setting timezone"),
    ],
)
def test_what_may_be_a_mistaken_date_is_noted(dues, message):
    (note,) = orders(*dues).notes
    assert message in note


def test_without_a_start_such_a_date_is_a_number_with_a_note():
    table = orders(20270302, start=None)
    assert table.rows[0]["due"] == 20270302
    assert "Add the setting start" in table.notes[0]


@pytest.mark.parametrize(
    ("unit", "dues"),
    [("days", [2.03, 4.05]), ("seconds", [20_000_000, 20_270_302]), ("seconds", [2_032_027])],
)
def test_a_plant_in_version_1_keeps_its_numbers_and_gets_a_note(unit, dues):
    table = orders(*dues, time_unit=unit, format_version=1)
    assert [row["due"] for row in table.rows] == dues
    assert "not as a date" in table.notes[0]
