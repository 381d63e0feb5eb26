"""Files as people really save them, and errors that say where and what."""

import pytest

from shoptwin import InputError, read_plant
from tests.plants import essence
from tests.scenarios.files.samples import TABLES, errors, respelt, save


def test_the_clean_plant_reads_as_worked_out_by_hand(tmp_path):
    plant = read_plant(save(tmp_path / "plant"))
    order = plant.orders[0]
    time_of = plant.clock.time
    assert (order.name, order.product, plant.machines[1].name) == ("0042", "NA", "007")
    assert [time_of(operation.options[0].time) for operation in order.operations] == [
        90 + 625,
        12.25,
    ]
    # The clocks go forward on 28 March, so the eight days to the end of the 29th lack an hour.
    assert (time_of(order.release), time_of(order.due)) == (3 * 1440 + 30, 8 * 1440 - 360 - 60)


def test_references_match_in_any_case_and_extras_are_noted(clean, tmp_path):
    tables = {**TABLES, "routings": respelt({"Cut": " cUT "})["routings"], "budget": [["a"], ["1"]]}
    tables["orders"] = [
        [*TABLES["orders"][0], "Salesman"],
        [],
        *([*row, "Ltd"] for row in TABLES["orders"][1:]),
        ["", ""],
    ]
    plant = read_plant(save(tmp_path / "saved", tables))
    assert essence(plant) == clean
    sheet_note, column_note = plant.notes
    assert "budget" in sheet_note
    assert "Salesman" in column_note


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


def test_faults_in_cells_and_in_references_come_in_one_list(tmp_path):
    tables = respelt({"7": "soon", "2027-03-29": "later"})
    tables["orders"][2][1] = "Dsk"
    message = errors(save(tmp_path / "plant", tables))
    assert "'soon'" in message
    assert "'later'" in message
    assert "Did you mean 'Desk'?" in message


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


def test_an_empty_file_of_an_optional_table_is_noted(tmp_path):
    folder = save(tmp_path / "plant")
    (folder / "holidays.csv").touch()
    assert any(note.startswith("holidays.csv: it is empty") for note in read_plant(folder).notes)
