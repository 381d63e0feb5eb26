"""Files as people really save them, and errors that say where and what."""

import csv
import io
import json
import zipfile
from datetime import date, datetime, time, timedelta

import pytest
import xlsxwriter

from scenarios.files import delimited, text
from shoptwin import InputError, read_plant
from tests.plants import essence

TABLES = {
    "machines": [["machine", "stage", "calendar"], ["Säge", "Cut", "Days"], ["007", "Paint", ""]],
    "routings": [
        ["product", "step", "machine", "time", "time_per_unit", "family"],
        ["NA", "1", "Cut", "90 min", "0.5", "A"],
        ["NA", "2", "007", "12.25", "", "A"],
        ["Desk", "1", "007", "3", "", "B"],
    ],
    "orders": [
        ["order", "product", "quantity", "release", "due"],
        ["0042", "NA", "1250", "2027-03-25 06:30", "2027-03-29"],
        ["B", "Desk", "2", "", "2027-04-02 12:00"],
    ],
    "setups": [
        ["machine", "from", "to", "time"],
        ["Paint", "A", "B", "7"],
        ["Paint", "B", "A", "9"],
    ],
    "shifts": [["calendar", "days", "from", "to"], ["Days", "Mon-Fri", "06:00", "24:00"]],
    "failures": [
        ["machine", "time_between", "repair"],
        ["*", "exponential(2.5 h)", "lognormal(20, 0.5)"],
    ],
    "settings": [["key", "value"], ["start", "2027-03-22 06:00"], ["timezone", "Europe/Berlin"]],
}


def save(folder, tables=TABLES, encoding="utf-8", delimiter=",", prefix="", newline="\n", name=str):
    folder.mkdir(exist_ok=True)
    for table, rows in tables.items():
        content = io.StringIO()
        csv.writer(content, delimiter=delimiter, lineterminator=newline).writerows(rows)
        (folder / f"{name(table)}.csv").write_bytes((prefix + content.getvalue()).encode(encoding))
    return folder


def respelt(changes, tables=TABLES):
    return {
        name: [[changes.get(cell, cell) for cell in row] for row in rows]
        for name, rows in tables.items()
    }


def with_setting(tables, key, value):
    return {**tables, "settings": [*tables["settings"], [key, value]]}


def errors(path):
    with pytest.raises(InputError) as raised:
        read_plant(path)
    return "\n".join(raised.value.problems)


@pytest.fixture
def clean(tmp_path):
    return essence(read_plant(save(tmp_path / "clean")))


def test_the_clean_plant_reads_as_worked_out_by_hand(tmp_path):
    plant = read_plant(save(tmp_path / "plant"))
    order, time_of = plant.orders[0], plant.clock.time
    assert (order.name, order.product, plant.machines[1].name) == ("0042", "NA", "007")
    assert [time_of(each.options[0].time) for each in order.operations] == [90 + 625, 12.25]
    # The clocks go forward on 28 March, so the eight days to the end of the 29th lack an hour.
    assert (time_of(order.release), time_of(order.due)) == (3 * 1440 + 30, 8 * 1440 - 360 - 60)


@pytest.mark.parametrize(
    "form",
    [
        {"encoding": "utf-8-sig"},
        {"encoding": "utf-16", "delimiter": "\t"},
        {"encoding": "utf-16-le"},
        {"encoding": "cp1252", "delimiter": ";", "newline": "\r\n"},
        {"newline": "\r"},
        {"delimiter": ";", "prefix": "sep=;\n"},
        {"delimiter": ";", "prefix": "Export of week 12, by order\n\n;;\n"},
        {"name": lambda table: f" {table.upper()}"},
    ],
)
def test_encodings_delimiters_and_titles(form, clean, tmp_path):
    assert essence(read_plant(save(tmp_path / "saved", **form))) == clean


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


def test_references_match_in_any_case_and_extras_are_noted(clean, tmp_path):
    tables = {**TABLES, "routings": respelt({"Cut": " cUT "})["routings"], "budget": [["a"], ["1"]]}
    tables["orders"] = [
        [*TABLES["orders"][0], "Customer"],
        [],
        *([*row, "Ltd"] for row in TABLES["orders"][1:]),
        ["", ""],
    ]
    plant = read_plant(save(tmp_path / "saved", tables))
    assert essence(plant) == clean
    assert ["budget" in plant.notes[0], "Customer" in plant.notes[1]] == [True, True]


@pytest.mark.parametrize(
    ("name", "grid"),
    [
        ("setups", [["Paint", "A", "B"], ["A", "-", "7"], ["B", "9", ""]]),
        (
            "setups Paint",
            [["Changeovers"], ["from \\ to", "A", "B"], ["A", "", "7"], ["B", "9", ""]],
        ),
        (
            "setups",
            [["machine", "from", "A", "B"], ["Paint", "A", "", "7"], ["Paint", "B", "9", ""]],
        ),
    ],
)
def test_setups_as_a_grid(name, grid, clean, tmp_path):
    tables = {**{key: rows for key, rows in TABLES.items() if key != "setups"}, name: grid}
    assert essence(read_plant(save(tmp_path / "saved", tables))) == clean


def test_a_distribution_typed_without_quotes(clean, tmp_path):
    folder = save(tmp_path / "saved")
    (folder / "failures.csv").write_text(
        "machine,time_between,repair,clock\n*,exponential(2.5 h),lognormal(20, 0.5)\n"
    )
    assert essence(read_plant(folder)) == clean


def workbook(path, native):
    with xlsxwriter.Workbook(path) as book:
        styles = {
            date: "dd/mm/yyyy",
            datetime: "dd/mm/yyyy hh:mm",
            time: "hh:mm",
            timedelta: "[h]:mm:ss",
        }
        book.add_worksheet("Notes").write(0, 0, "Draft")
        for name, rows in respelt(native).items():
            sheet = book.add_worksheet(name.capitalize())
            sheet.write(0, 1, f"Our {name}")
            for number, row in enumerate(rows, 2):
                for index, cell in enumerate(row, 1):
                    if isinstance(cell, tuple):
                        sheet.write_formula(number, index, cell[0], None, cell[1])
                    else:
                        sheet.write(
                            number,
                            index,
                            cell,
                            book.add_format({"num_format": styles.get(type(cell), "General")}),
                        )
    return path


def test_excels_own_dates_times_and_durations(clean, tmp_path):
    native = {
        "1": 1,
        "2": 2,
        "1250": ("=1000+250", 1250),
        "90 min": timedelta(minutes=90),
        "12.25": time(0, 12, 15),
        "06:00": time(6),
        "24:00": timedelta(hours=24),
        "2027-03-29": date(2027, 3, 29),
        "2027-03-25 06:30": datetime(2027, 3, 25, 6, 30),
    }
    assert essence(read_plant(workbook(tmp_path / "plant.xlsx", native))) == clean


def test_an_excel_error_is_not_taken_for_a_blank(tmp_path):
    assert "Orders, row 4, column due: the cell holds the error #N/A" in errors(
        workbook(tmp_path / "plant.xlsx", {"2027-03-29": ("=NA()", "#N/A")})
    )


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


def test_another_code_page_must_be_named(tmp_path):
    tables = respelt({"Säge": "Пила"})
    assert "setting encoding" in errors(save(tmp_path / "plant", tables, encoding="cp1251"))
    assert (
        read_plant(
            save(tmp_path / "plant", with_setting(tables, "encoding", "cp1251"), encoding="cp1251")
        )
        .machines[0]
        .name
        == "Пила"
    )


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        (
            {"quantity": "quantiy"},
            "orders.csv, row 1, column quantiy: there is no such column. Did you mean 'quantity'?",
        ),
        ({"timezone": "time zon"}, "Did you mean 'timezone'?"),
        ({"order": "id"}, "orders.csv, row 1, column order: this column is missing"),
        ({"3": "nan"}, "routings.csv, row 4, column time: 'nan' is not a duration"),
        ({"3": ""}, "routings.csv, row 4, column time: give a time"),
        ({"1250": "12,5,0"}, "is not a number"),
        (
            {"2027-03-29": "2027-02-30"},
            "orders.csv, row 2, column due: '2027-02-30' is not a real date",
        ),
        ({"2027-03-29": "2027-03-28 02:30"}, "does not exist in Europe/Berlin"),
        ({"2027-03-29": "2027-10-31 02:30"}, "happens twice"),
        ({"Mon-Fri": "weekdays"}, "shifts.csv, row 2, column days"),
        ({"lognormal(20, 0.5)": "exec('1')"}, "failures.csv, row 2, column repair"),
    ],
)
def test_errors_name_table_row_column_and_fix(changes, expected, tmp_path):
    assert expected in errors(save(tmp_path / "plant", respelt(changes)))


def test_a_misspelt_table_is_not_ignored(tmp_path):
    assert "Did you mean 'failures'?" in errors(
        save(tmp_path / "plant", name=lambda table: table.replace("failures", "failurs"))
    )


def test_faults_in_cells_and_in_references_come_in_one_list(tmp_path):
    tables = respelt({"7": "soon", "2027-03-29": "later"})
    tables["orders"][2][1] = "Dsk"
    assert [
        each in errors(save(tmp_path / "plant", tables))
        for each in ("'soon'", "'later'", "Did you mean 'Desk'?")
    ] == [True] * 3


def test_a_newer_format_version_is_refused(tmp_path):
    assert "Upgrade Shoptwin" in errors(
        save(tmp_path / "plant", with_setting(TABLES, "format_version", "2"))
    )
    (tmp_path / "plant.json").write_text(json.dumps({"format_version": 2}))
    assert "Upgrade Shoptwin" in errors(tmp_path / "plant.json")


def test_limits_on_size(tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "MOST_ROWS", 3)
    assert "more than 3 rows" in errors(save(tmp_path / "plant"))
    monkeypatch.setattr(text, "MOST_BYTES", 10)
    assert "which is the limit" in errors(tmp_path / "plant")


def test_a_zip_bomb_is_refused_unopened(tmp_path):
    with (
        zipfile.ZipFile(
            tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1
        ) as archive,
        archive.open("xl/sharedStrings.xml", "w") as part,
    ):
        for _ in range(51):
            part.write(bytes(10**7))
    assert "unpacks to more than 500 MB" in errors(tmp_path / "bomb.xlsx")


def test_a_stray_cell_at_the_far_corner_of_a_sheet_is_refused(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "far.xlsx") as book:
        sheet = book.add_worksheet("machines")
        sheet.write("A1", "machine")
        sheet.write("XFD1048576", "x")
    assert "stray cells" in errors(tmp_path / "far.xlsx")


@pytest.mark.parametrize(
    ("orders", "complaint"),
    [
        (
            "order,product,due\nA,Desk,46475\nB,Desk,46476.5\n",
            "row 2, column due: 46475 looks like",
        ),
        ("order;product;quantity\nA;Desk;1.250\n", "could be 1250 or 1.25"),
        ("", "orders.csv: it is empty"),
    ],
)
def test_a_file_that_could_be_misread_is_refused(tmp_path, orders, complaint):
    save(tmp_path)
    (tmp_path / "orders.csv").write_text(orders)
    with pytest.raises(InputError, match=complaint):
        read_plant(tmp_path)


def test_a_unit_in_the_heading_settles_numbers_that_look_like_excel_dates(tmp_path):
    save(tmp_path)
    text = "order,product,quantity,due (min)\nA,Desk,\uff11\uff12,46475\n"
    (tmp_path / "orders.csv").write_text(text, encoding="utf-8")
    plant = read_plant(tmp_path)
    assert (plant.orders[0].quantity, plant.clock.time(plant.orders[0].due)) == (12, 46475)
