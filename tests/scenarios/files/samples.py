"""One small plant, and ways to save it as people really do."""

import csv
import io
from datetime import date, datetime, time, timedelta

import pytest
import xlsxwriter

from shoptwin import InputError, read_plant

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


def small_plant(**changes):
    """Return the rows of a plant with one order of 4 units, which takes 10 + 4 * 2 minutes."""
    return {
        "machines": [{"machine": "Saw"}],
        "routings": [{"product": "P", "step": 1, "machine": "Saw", "time": 10, "time_per_unit": 2}],
        "orders": [{"order": "A", "product": "P", "quantity": 4}],
        **changes,
    }


def with_cells(tables, table, cells):
    return {**tables, table: [row | cells for row in tables[table]]}


def minutes_of(plant):
    """Return the time of each operation on its first machine."""
    return [plant.clock.time(operation.options[0].time) for operation in plant.operations]
