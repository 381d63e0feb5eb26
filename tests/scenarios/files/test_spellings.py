"""Families that are spelt in two ways."""

import pytest

from shoptwin import read_plant
from tests.scenarios.files.samples import small_plant


def notes_on(column, names):
    routings = [
        {"product": "P", "step": step, "machine": "Saw", "time": 5, column: name}
        for step, name in enumerate(names)
    ]
    setup = {"machine": "Saw", "from": "*", "to": names[0], "time": 3}
    if column != "family":
        setup["attribute"] = column
    return read_plant(small_plant(routings=routings, setups=[setup])).notes


@pytest.mark.parametrize("column", ["family", "Wood"])
@pytest.mark.parametrize("slip", ["Pine.", "\N{FULLWIDTH LATIN CAPITAL LETTER P}ine"])
def test_a_family_with_a_stray_mark_is_noted(column, slip):
    (note,) = notes_on(column, ["Pine", slip])
    assert note.startswith(f"routings, row 2, column {column}: '{slip}' and 'Pine' do not share")


def test_case_numbers_and_signs_are_no_slips():
    assert not notes_on("family", ["Pine", "PINE", "1.5", "15", "A+", "A-", "A"])


def test_a_customer_with_a_stray_mark_is_noted():
    orders = [
        {"order": "A", "product": "P", "customer": "Miller Ltd"},
        {"order": "B", "product": "P", "customer": "Miller Ltd."},
    ]
    (note,) = read_plant(small_plant(orders=orders)).notes
    assert "row 2, column customer: 'Miller Ltd.' and 'Miller Ltd' count as two" in note
