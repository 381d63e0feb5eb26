"""A cell means what it shows, in every workbook format."""

from datetime import date, datetime, timedelta

import pytest
import xlrd

from scenarios.files.reading import read_table
from scenarios.files.settings import PlantConventions
from shoptwin import InputError
from tests.scenarios.files.formats import SUFFIXES, Formatted, NotAvailable, write_sheet

SECOND_OF_MARCH = 46448
"""In 2027, as Excel counts days."""


@pytest.fixture(params=SUFFIXES)
def read(request, tmp_path):
    def write_and_read(name, rows, **layout):
        path = write_sheet(tmp_path / f"book{request.param}", name, rows, **layout)
        return read_table(path, name, PlantConventions(dated=True))

    return write_and_read


def column(table, name):
    return [row.get(name) for row in table.rows]


def elapsed(hours, code, shown):
    stored = f"PT{int(hours)}H{round(hours % 1 * 60)}M00S"
    return Formatted(
        hours / 24, code, shown, f'office:value-type="time" office:time-value="{stored}"'
    )


def day(number, code, shown, iso):
    return Formatted(number, code, shown, f'office:value-type="date" office:date-value="{iso}"')


def test_each_cell_of_a_merged_range_has_its_value(read):
    rows = [
        ["Our machines", "", ""],
        ["machine", "stage", "calendar"],
        ["Saw", "Cut", "Days"],
        ["Mill", "", ""],
        ["Oven", "Bake", ""],
        ["Yard", "Dry", ""],
    ]
    table = read("machines", rows, merged=[(0, 0, 0, 2), (2, 4, 2, 2), (2, 3, 1, 1), (5, 5, 1, 2)])
    assert column(table, "stage") == ["Cut", "Cut", "Bake", "Dry"]
    assert column(table, "calendar") == ["Days", "Days", "Days", "Dry"]


def test_wide_columns_and_tall_rows_are_only_layout(read):
    rows = [
        ["order", "", "product"],
        ["", "", ""],
        ["A", "", "Desk"],
        ["", "", ""],
        ["B", "", "Bed"],
    ]
    merged = [(0, 1, 0, 1), (0, 1, 2, 2), (2, 3, 0, 1), (2, 3, 2, 2)]
    assert read("orders", rows, merged=merged).rows == [
        {"order": "A", "product": "Desk"},
        {"order": "B", "product": "Bed"},
    ]


def test_headings_may_take_two_rows(read):
    rows = [["order", "product", "Times", ""], ["", "", "release", "due"], ["A", "Desk", 5, 90]]
    table = read("orders", rows, merged=[(0, 1, 0, 0), (0, 1, 1, 1), (0, 0, 2, 3)])
    assert table.rows == [{"order": "A", "product": "Desk", "release": 5, "due": 90}]


def test_a_banner_across_the_table_does_not_become_an_order(read):
    rows = [["order", "product"], ["Week 10", ""], ["A", "Desk"]]
    with pytest.raises(InputError, match="row 2, column product: it is blank"):
        read("orders", rows, merged=[(1, 1, 0, 1)])


def test_an_error_is_refused_even_in_the_last_column(read):
    rows = [["order", "product", "quantity"], ["A", "Desk", NotAvailable]]
    with pytest.raises(InputError, match="row 2, column quantity: the cell holds the error #N/A"):
        read("orders", rows)


def test_an_error_in_a_column_of_ones_own_is_noted(read):
    rows = [["product", "step", "machine", "colour"], ["P", "1", "M", NotAvailable]]
    assert "row 2, column colour: the cell holds the error #N/A" in read("routings", rows).notes[0]


@pytest.mark.parametrize("from_1904", [False, True])
def test_durations_are_as_shown_and_lose_no_day(read, from_1904):
    cells = [
        Formatted(2, '0.0 "h"', "2.0 h"),
        Formatted(1.25, r"0.0\ \m\i\n", "1.3 min"),
        elapsed(1500, "h:mm", "12:00"),
        elapsed(30.5, "h:mm", "6:30"),
        elapsed(30.5, "[h]:mm", "30:30"),
        elapsed(1.5, "h:mm", "1:30"),
    ]
    rows = [["product", "step", "machine", "time"], *(["P", "1", "M", cell] for cell in cells)]
    minutes = [120, 1.25, 90_000, 1830, 1830, 90]
    times = column(read("routings", rows, from_1904=from_1904), "time")
    assert times == [timedelta(minutes=length) for length in minutes]


def test_names_keep_their_zeros_and_prefixes(read):
    names = [
        Formatted(7, "000", "007"),
        Formatted(42, '"A-"0000', "A-0042"),
        Formatted(1234, "#,##0", "1,234"),
    ]
    rows = [["order", "product"], *([name, "Desk"] for name in names)]
    assert column(read("orders", rows), "order") == ["007", "A-0042", "1234"]


def test_a_shift_may_end_at_24_or_at_8_point_30(read):
    rows = [
        ["calendar", "days", "from", "to"],
        ["Days", "Mon", Formatted(8.3, "0.00", "8.30"), elapsed(24, "[h]:mm", "24:00")],
        ["Days", "Tue", Formatted(2215, r"00\:00", "22:15"), elapsed(30, "h:mm", "6:00")],
    ]
    table = read("shifts", rows)
    assert column(table, "from") == ["08:30", "22:15"]
    assert column(table, "to") == ["24:00", "06:00"]
    assert "row 2, column from: the number 8.30 is read as 08:30" in table.notes[0]


def test_a_due_date_that_shows_midnight_is_not_the_whole_day(read):
    dues = [
        day(SECOND_OF_MARCH, "yyyy-mm-dd hh:mm", "2027-03-02 00:00", "2027-03-02"),
        day(SECOND_OF_MARCH, "yyyy-mm-dd", "2027-03-02", "2027-03-02"),
        day(SECOND_OF_MARCH, "yyyy-mm-dd", "2027-03-02", "2027-03-02T00:00:00"),
        elapsed(SECOND_OF_MARCH * 24 + 6, "h:mm", "6:00"),
        20270302,
    ]
    rows = [["order", "product", "due"], *(["A", "Desk", due] for due in dues)]
    whole_day = date(2027, 3, 2)
    expected = [datetime(2027, 3, 2), whole_day, whole_day, datetime(2027, 3, 2, 6), whole_day]
    assert column(read("orders", rows), "due") == expected


@pytest.mark.parametrize(("number", "iso"), [(1, "1900-01-01"), (2958465, "9999-12-31")])
def test_a_date_that_stands_for_none_is_refused(read, number, iso):
    rows = [["order", "product", "due"], ["A", "Desk", day(number, "yyyy-mm-dd", iso, iso)]]
    with pytest.raises(InputError, match=f"row 2, column due: {iso} is not a real date"):
        read("orders", rows)


def test_percentages_and_rates_are_as_shown(read):
    share = Formatted(0.85, "0%", "85%", 'office:value-type="percentage" office:value="0.85"')
    rows = [["machine", "speed"], ["Saw", share], ["Mill", Formatted(85, r"0\%", "85%")]]
    assert column(read("machines", rows), "speed") == [0.85, 0.85]
    rate = Formatted(2, '0 "pcs/min"', "2 pcs/min")
    rows = [["product", "step", "machine", "rate"], ["P", "1", "M", rate]]
    assert column(read("routings", rows), "rate") == [120]


def test_hidden_rows_and_sheets_are_read_and_noted(read):
    rows = [["order", "product"], ["A", "Desk"], ["B", "Desk"], ["C", "Desk"]]
    table = read("orders", rows, hidden_rows=[1, 3])
    assert column(table, "order") == ["A", "B", "C"]
    assert table.notes[0].startswith("orders, rows 2, 4: hidden or filtered out")
    assert "on a hidden sheet" in read("orders", rows, hidden=True).notes[0]
    assert read("orders", rows).notes == []


def test_a_hidden_column_is_noted_if_it_holds_values(read):
    rows = [["order", "weight", "quantity", "# mine", "product"], ["A", "", 40, "x", "Desk"]]
    table = read("orders", rows, hidden_columns=[1, 2, 3])
    assert column(table, "quantity") == [40]
    (note,) = table.notes
    assert note.startswith("orders, column quantity: hidden")


def test_a_merged_title_does_not_pass_for_the_head_of_a_setup_grid(read):
    rows = [["Changeovers", "", ""], ["from", "Red", "Blue"], ["Oak", 5, ""], ["Ash", 7, 9]]
    table = read("setups", rows, merged=[(0, 0, 0, 2), (2, 2, 1, 2)])
    assert [(row["from"], row["to"], row["time"]) for row in table.rows] == [
        ("Oak", "Red", 5),
        ("Oak", "Blue", 5),
        ("Ash", "Red", 7),
        ("Ash", "Blue", 9),
    ]


def test_values_are_read_with_a_note_where_the_markup_cannot_be(tmp_path, monkeypatch):
    def refuse(**options):
        raise xlrd.XLRDError("Unsupported format")

    monkeypatch.setattr(xlrd, "open_workbook", refuse)
    path = write_sheet(tmp_path / "odd.xls", "orders", [["order", "product"], ["A", "Desk"]])
    table = read_table(path, "orders", PlantConventions())
    assert table.rows == [{"order": "A", "product": "Desk"}]
    assert "only the values could be read" in table.notes[0]
