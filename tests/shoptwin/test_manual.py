"""The manual's examples, run as a reader would run them."""

import csv
import re
import shlex
from pathlib import Path

import xlsxwriter

import shoptwin
from shoptwin import read_plan, read_plant

DOCS = Path(__file__).parents[2] / "docs"
STEP = re.compile(r"(Sheet|File) `([\w.]+)`:\n\n((?:\|.*\n)+)|```sh\n(.*)\n```")
"""A step of the tutorial: a table to enter, with its kind and name, or a command to run."""


def cells(table):
    heading, _, *rows = table.splitlines()
    return [[cell.strip() for cell in row.split("|")[1:-1]] for row in (heading, *rows)]


def save_workbook(sheets):
    with xlsxwriter.Workbook("plant.xlsx") as workbook:
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)


def test_the_tutorial_leads_to_a_replanned_week(cli):
    sheets = {}
    commands = []
    for kind, name, table, command in STEP.findall((DOCS / "tutorial.md").read_text()):
        if kind == "Sheet":
            sheets[name] = cells(table)
            save_workbook(sheets)
        elif kind == "File":
            with Path(name).open("w", newline="") as file:
                csv.writer(file).writerows(cells(table))
        else:
            outcome = cli(*shlex.split(command)[1:])
            assert outcome.status == 0, outcome.err
            commands.append(command.split()[1])
    assert commands == ["new", "check", "solve", "simulate", "replan"]
    plan = read_plan("tuesday.xlsx", read_plant("plant.xlsx", new_orders="rush.csv"))
    ends = {(row.order, row.step): row.end for row in plan}
    assert len(ends) == 14
    # Saw 2 is back on Tuesday at 12:30, and the 50 desks that are left take over 3.5 hours.
    assert ends["A-4", "Cut"] > 2 * 24 * 60
    assert Path("risk/report.html").exists()


def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in re.findall(r"```python\n(.*?)```", (DOCS / "python.md").read_text(), re.S):
        exec(example, names)
    # Johnson's rule gives B, C, A, which ends at 1 + 4 + 6 + 2 once the lathe has waited for C.
    assert names["result"].objective == 13
    assert len(names["comparison"].variants) == 3


def test_every_public_name_exists_and_is_documented():
    manual = (DOCS / "python.md").read_text()
    for name in shoptwin.__all__:
        assert callable(getattr(shoptwin, name))
        # The whole word, or `PlanRow` would stand in for `Plan`.
        assert re.search(rf"`{name}\b", manual), name
