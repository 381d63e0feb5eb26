import pytest

from shoptwin import Builder, solve


def setup_between(old, new, *rows):
    builder = Builder(objective="makespan")
    builder.add_machine("M", "Stage", initial_family=old)
    builder.add_step("P", 1, "M", 0, family=new)
    builder.add_order("O", "P")
    for row in rows:
        builder.add_setup(*row)
    return solve(builder.build(), iterations=0).measures["total_setup"]


@pytest.mark.parametrize(
    ("old", "new", "rows", "expected"),
    [
        ("A", "B", [("*", "*", "*", 1), ("Stage", "A", "B", 2), ("M", "*", "*", 3)], 3),
        ("A", "B", [("M", "*", "B", 1), ("M", "A", "*", 2)], 2),
        ("A", "B", [("M", "A", "*", 2), ("M", "a ", " b", 4)], 4),
        ("A", "B", [("M", "C", "B", 9), ("*", "*", "B", 5)], 5),
        ("A", "A", [("M", "*", "*", 1), ("M", "A", "*", 2)], 0),
        ("A", "A", [("M", "A", "A", 6)], 6),
        (None, "B", [("M", "*", "*", 1)], 0),
        (None, "B", [("M", "(start)", "*", 7)], 7),
    ],
)
def test_setup_rows_rank_by_machine_then_from_then_to(old, new, rows, expected):
    assert setup_between(old, new, *rows) == expected


def test_setups_of_different_attributes_add_up():
    builder = Builder()
    builder.add_machine("M")
    for name, colour, width in (("A", "red", 1), ("B", "blue", 2)):
        builder.add_step(name, 1, "M", 1, attributes={"Colour": colour, "width": width})
        builder.add_order(name, name)
    builder.add_setup("M", "*", "*", 10, attribute="colour")
    builder.add_setup("M", "*", "*", 3, attribute="Width")
    assert solve(builder.build(), iterations=10).objective == 15
