"""Which files of a folder are read."""

from shoptwin import read_plant
from tests.plants import essence
from tests.scenarios.files.formats import write_sheet
from tests.scenarios.files.samples import TABLES, save


def test_a_table_that_was_saved_as_a_workbook_is_not_passed_over(clean, tmp_path):
    folder = save(tmp_path / "plant")
    (folder / "setups.csv").unlink()
    write_sheet(folder / "setups.xlsx", "Sheet1", TABLES["setups"])
    assert essence(read_plant(folder)) == clean


def test_a_text_file_counts_for_more_than_a_workbook_of_its_name(clean, tmp_path):
    folder = save(tmp_path / "plant")
    write_sheet(folder / "orders.xlsx", "Sheet1", [["order", "product"], ["Old", "Desk"]])
    assert essence(read_plant(folder)) == clean
