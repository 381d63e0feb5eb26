import pytest

from scenarios.files.cells import CellReader
from scenarios.files.conventions import Conventions
from scenarios.files.schema import Kind


@pytest.mark.parametrize(
    ("cell", "unit", "expected"),
    [
        (120.0, "", 120),
        ("120", "", 120),
        ("120/h", "", 120),
        ("2/min", "", 120),
        ("1,5 / h", "", 1.5),
        ("120 pcs/h", "", 120),
        ("120 per hour", "", 120),
        ("120 pieces an hour", "", 120),
        ("3 m/min", "", 180),
        ("960 / 8 h", "", 120),
        ("48/day", "", 2),
        (2.0, "min", 120),
        ("2", "pcs/min", 120),
        ("2", "per minute", 120),
        ("120/h", "min", 120),
    ],
)
def test_a_rate_is_in_units_an_hour(cell, unit, expected):
    assert CellReader(Conventions()).read(Kind.RATE, cell, unit) == pytest.approx(expected)


@pytest.mark.parametrize("cell", ["fast", "120/shift", "30 s/pc", "2 min", "1/2", "5k/h", "9/0 h"])
def test_what_is_no_rate_is_refused_with_an_example(cell):
    with pytest.raises(ValueError, match="120/h"):
        CellReader(Conventions()).read(Kind.RATE, cell)


@pytest.mark.parametrize("cell", ["10 cycles/h", "4 shots a minute", "2 batches per day"])
def test_a_rate_of_cycles_is_not_taken_for_one_of_units(cell):
    with pytest.raises(ValueError, match="per_cycle"):
        CellReader(Conventions()).read(Kind.RATE, cell)


@pytest.mark.parametrize(
    ("cell", "unit", "doubted"),
    [("10/day", "", True), (10.0, "d", True), ("10/h", "d", False), ("10 a second", "", False)],
)
def test_a_rate_for_a_day_is_doubted(cell, unit, doubted):
    reader = CellReader(Conventions())
    reader.read(Kind.RATE, cell, unit)
    assert bool(reader.doubts) == doubted
