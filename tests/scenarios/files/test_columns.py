"""Which heading is taken for which column, and what the user is told."""

import pytest

from scenarios.files.reading import tables_from_rows
from shoptwin import convert, read_plant
from tests.plants import essence
from tests.scenarios.files.samples import (
    errors,
    minutes_of,
    respelt,
    save,
    small_plant,
    with_cells,
)

ERP = {
    "order": "Order No.",
    "product": "Material",
    "quantity": "Order Qty",
    "due": "Delivery Date",
    "machine": "Work Centre",
    "step": "Operation No.",
}


@pytest.mark.parametrize("delimiter", [",", ";"])
def test_an_export_below_a_title_gives_the_same_plant(delimiter, clean, tmp_path):
    tables = respelt(ERP)
    tables["orders"].insert(0, ["Production orders"])
    plant = read_plant(save(tmp_path / "export", tables, delimiter=delimiter))
    assert essence(plant) == clean
    assert "'Order Qty' as quantity, 'Delivery Date' as due" in "\n".join(plant.notes)


def test_the_tables_list_what_was_renamed():
    tables = tables_from_rows(small_plant(orders=[{"Job": "A", "product": "P", "Qty": 4}]))
    assert tables.renamed == [("orders", "Job", "order"), ("orders", "Qty", "quantity")]


@pytest.mark.parametrize("other", ["Order Qty", "Qty"])
def test_an_exact_name_beats_a_synonym(other):
    plant = read_plant(with_cells(small_plant(), "orders", {other: 9}))
    assert plant.orders[0].quantity == 4
    assert f"'{other}' is ignored. 'quantity' is read" in plant.notes[0]


def test_a_synonym_beside_a_blank_column_stays_ignored_in_a_copy(tmp_path):
    tables = with_cells(small_plant(), "orders", {"quantity": None, "Order Qty": 9})
    convert(tables, tmp_path / "copy")
    assert read_plant(tmp_path / "copy").orders[0].quantity == 1


def test_two_synonyms_are_refused_until_the_setting_chooses():
    tables = small_plant(orders=[{"order": "A", "Item": "10", "Material": "P"}])
    assert "both 'Item' and 'Material' could be this column" in errors(tables)
    plant = read_plant({**tables, "settings": {"headings": "Material = product"}})
    assert plant.orders[0].product == "P"


def test_a_missing_column_suggests_the_setting():
    tables = small_plant(orders=[{"Auftrag": "A", "product": "P"}])
    assert "setting headings, as in 'HEADING = order'" in errors(tables)


def test_a_weight_in_kilograms_is_no_priority_except_in_version_1():
    tables = with_cells(small_plant(), "orders", {"Weight (kg)": 250})
    plant = read_plant(tables)
    assert plant.orders[0].weight == 1
    assert "'Weight (kg)' is ignored. Its unit does not fit" in plant.notes[0]
    earlier = read_plant({**tables, "format_version": 1})
    assert earlier.orders[0].weight == 250
    assert "although its unit does not fit" in earlier.notes[0]


@pytest.mark.parametrize(
    ("table", "cells", "column", "expected"),
    [
        ("machines", {"Speed (%)": 85}, "speed", 0.85),
        ("machines", {"Speed (%)": 0.85}, "speed", 0.85),
        ("machines", {"Speed (rpm)": 1200}, "speed", None),
        ("routings", {"Rate (pcs/min)": 2}, "rate", 120),
        ("routings", {"Rate (EUR/h)": 90}, "rate", None),
        ("routings", {"Overlap (min)": 1}, "overlap", None),
        ("orders", {"quantity": None, "Quantity (kg)": 7}, "quantity", 7),
    ],
)
def test_a_unit_in_a_heading_counts_or_sets_the_column_aside(table, cells, column, expected):
    tables = with_cells(small_plant(), table, cells)
    tables[table] = [{key: cell for key, cell in tables[table][0].items() if cell is not None}]
    assert tables_from_rows(tables).rows(table)[0].get(column) == expected


def test_a_time_for_each_piece_takes_the_unit_in_its_heading():
    step = {"product": "P", "step": 1, "machine": "Saw", "Time per unit (s/pc)": 30}
    assert minutes_of(read_plant(small_plant(routings=[step]))) == [2]


@pytest.mark.parametrize("heading", ["rate", "Rate", "per_cycle", "Material"])
def test_an_attribute_stays_one_whatever_it_is_called(heading, tmp_path):
    setups = [{"machine": "Saw", "from": "*", "to": "5", "time": 7, "attribute": heading}]
    tables = with_cells(small_plant(setups=setups), "routings", {heading: "5"})
    convert(tables, tmp_path / "copy.json")
    for plant in (read_plant(tables), read_plant(tmp_path / "copy.json")):
        assert minutes_of(plant) == [18]
        assert plant.operations[0].options[0].setup_attributes[-1] == "5"


def test_a_heading_that_is_nearly_a_new_name_is_only_noted():
    plant = read_plant(with_cells(small_plant(molds=[{"a": 1}]), "routings", {"date": "x"}))
    assert "'date' is ignored. Did you mean 'rate'?" in plant.notes[1]


def test_an_unreadable_new_column_says_how_to_keep_it():
    message = errors(with_cells(small_plant(), "machines", {"speed": "fast"}))
    assert "'fast' is not a number" in message
    assert "put # before it, or set format_version to 1" in message


def test_a_slip_among_readable_cells_does_not_suggest_dropping_the_column():
    plant = with_cells(small_plant(), "machines", {"speed": "fast"})
    plant["machines"].append({"machine": "Spare", "speed": 2})
    message = errors(plant)
    assert "'fast' is not a number" in message
    assert "put #" not in message
