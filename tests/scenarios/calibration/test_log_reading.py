"""Logs as a shop floor exports them."""

import pytest

from scenarios.calibration.log_reading import read_log
from scenarios.files.conventions import Conventions
from shoptwin import InputError, calibrate, read_plant
from tests.plants import essence
from tests.scenarios.files.formats import write_sheet

UNTIDY = """Shop floor export
Job;Station;From;Until;Part;Qty;Type
A;Mill;25.01.2027 08:00;25.01.2027 08:30;Gear;10;S
A;Mill;25.01.2027 08:30;25.01.2027 09:30;Gear;10;D
A;Mill;25.01.2027 10:00;25.01.2027 10:40;Gear;10;D
A;Mill;25.01.2027 10:00;25.01.2027 10:40;Gear;10;D
B;Mill;25.01.2027 11:00;25.01.2027 11:00;Gear;10;D
B;Mill;25.01.2027 12:00;25.01.2027 11:00;Gear;10;D
B;Mill;soon;25.01.2027 11:00;Gear;10;D
B;;25.01.2027 11:00;25.01.2027 12:00;Gear;10;D
B;Mill;25.01.2027 11:00;25.01.2027 14:20;Gear;20;D
A;Check;26.01.2027 08:00;26.01.2027 09:00;Gear;10;D
B;Check;26.01.2027 08:10;26.01.2027 10:10;Gear;20;D
"""
COLUMNS = {"machine": "Station", "start": "from", "end": "Until"}


def test_an_untidy_log(tmp_path):
    (tmp_path / "log.csv").write_text(UNTIDY, "utf-16")
    with pytest.raises(InputError, match="as in machine=HEADING"):
        calibrate(tmp_path / "log.csv")
    calibration = calibrate(tmp_path / "log.csv", columns=COLUMNS)
    reasons = dict(calibration.left_out)
    expected = {
        6: "repeats row 5",
        7: "no duration",
        8: "ends before",
        9: "soon",
        10: "machine is blank",
    }
    assert list(reasons) == list(expected)
    for row, words in expected.items():
        assert words in reasons[row]
    assert [(row["machine"], row["time_per_unit"]) for row in calibration.tables["routings"]] == [
        ("Mill", 10),
        ("Check", 6),
    ]
    assert [machine.name for machine in calibration.plant.machines] == [
        "Check #1",
        "Check #2",
        "Mill",
    ]
    calibration.write(tmp_path / "plant.xlsx")
    assert essence(read_plant(tmp_path / "plant.xlsx")) == essence(calibration.plant)


def test_dates_in_doubt_name_the_option_that_decides(tmp_path):
    (tmp_path / "log.csv").write_text(
        UNTIDY.replace("25.01.", "03/01/").replace("26.01.", "04/01/")
    )
    with pytest.raises(InputError, match="date_order to dmy or mdy"):
        calibrate(tmp_path / "log.csv", columns=COLUMNS)
    assert (
        calibrate(
            tmp_path / "log.csv", columns=COLUMNS, settings={"date_order": "mdy"}
        ).plant.clock.start.month
        == 3
    )


def test_times_without_separators_are_dates(tmp_path):
    (tmp_path / "log.csv").write_text(
        "order,machine,start,end,quantity\nA,Mill,202701250850,202701250910,1\n"
    )
    (routing,) = calibrate(tmp_path / "log.csv").tables["routings"]
    assert routing["time"] == 20


def test_doubtful_and_hidden_cells_are_noted_as_in_other_tables(tmp_path):
    rows = [
        ["order", "product", "machine", "start", "end", "done", "remark"],
        ["A", "#N/A", "Mill", 0, 5, 1, "x"],
        ["B", "#N/A", "Mill", 5, 9, 1, "x"],
        ["C", "Gear", "#REF!", 9, 12, "50%", "x"],
    ]
    path = write_sheet(tmp_path / "log.xlsx", "log", rows, hidden_rows=[2], hidden_columns=[5, 6])
    log = read_log(path, {}, Conventions(), None)
    hidden_row, hidden_column, error = log.notes
    assert hidden_row.startswith("log, row 3: hidden")
    assert hidden_column.startswith("log, column done: hidden")
    assert error.startswith("log, row 2, column product: #N/A is an error from Excel")
    assert error.endswith("The column has more such cells.")
    assert log.left_out == [(4, "its done is a percentage, not a number of units")]
