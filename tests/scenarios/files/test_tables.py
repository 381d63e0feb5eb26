"""From raw cells to rows."""

from shoptwin import read_plant
from tests.scenarios.files.samples import TABLES, save


def test_a_column_of_ones_own_may_be_headed_unreadable(tmp_path):
    orders = [["order", "product", "unreadable"], ["A", "Desk", "label"], ["B", "Desk", ""]]
    plant = read_plant(save(tmp_path, {**TABLES, "orders": orders}))
    assert [order.name for order in plant.orders] == ["A", "B"]
