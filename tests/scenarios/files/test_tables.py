"""From raw cells to rows."""

from shoptwin import read_plant
from tests.scenarios.files.samples import TABLES, respelt, save


def test_a_column_of_ones_own_may_be_headed_unreadable(tmp_path):
    orders = [["order", "product", "unreadable"], ["A", "Desk", "label"], ["B", "Desk", ""]]
    plant = read_plant(save(tmp_path, {**TABLES, "orders": orders}))
    assert [order.name for order in plant.orders] == ["A", "B"]


def test_an_excel_error_that_was_saved_as_a_name_is_noted(tmp_path):
    plant = read_plant(save(tmp_path, respelt({"0042": "#N/A"})))
    assert "orders.csv, row 2, column order: #N/A is an error from Excel" in "\n".join(plant.notes)
