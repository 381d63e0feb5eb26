"""The workbook that `shoptwin new` writes."""

from python_calamine import CalamineWorkbook

from scenarios.files.schema import PLANT_TABLES
from scenarios.template import write_template
from shoptwin import read_plant


def test_it_has_every_table_and_column_and_explains_each_table(tmp_path):
    path = tmp_path / "plant.xlsx"
    write_template(path)
    workbook = CalamineWorkbook.from_path(path)
    explained = {row[0] for row in workbook.get_sheet_by_name("readme").to_python()}
    for table, columns in PLANT_TABLES.items():
        assert table in explained
        headings = workbook.get_sheet_by_name(table).to_python()[0]
        assert headings == [column.name for column in columns]
    assert read_plant(path).notes == ()
