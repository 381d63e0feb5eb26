from optimizer.model.plan_setups import rows_with_setups
from tests.plants import one_machine, plan_of


def setup_times(builder, *rows):
    found = rows_with_setups(builder.build(), plan_of(*rows))
    return [(planned.row.order, planned.setup.time) for planned in found]


def three_products():
    builder = one_machine(1, 1, 1)
    builder.add_machine("N")
    builder.add_setup("M", "P1", "P2", 2)
    builder.add_setup("M", "P1", "P3", 3)
    builder.add_setup("M", "P2", "P3", 4)
    return builder


def test_a_setup_depends_on_the_row_before_it_in_time():
    rows = [("O3", 1, "M", 20, 21), ("O1", 1, "M", 0, 1), ("O2", 1, "M", 10, 11)]
    assert setup_times(three_products(), *rows) == [("O1", 0), ("O2", 2), ("O3", 4)]


def test_a_row_on_a_machine_that_cannot_run_it_has_no_setup():
    rows = [("O1", 1, "M", 0, 1), ("O2", 1, "N", 10, 11), ("O3", 1, "M", 20, 21)]
    assert setup_times(three_products(), *rows) == [("O1", 0), ("O2", 0), ("O3", 3)]


def test_rows_with_unknown_names_are_passed_over():
    rows = [("O9", 1, "M", 0, 1), ("O1", 1, "X", 1, 2), ("O2", 1, "M", 10, 11)]
    assert setup_times(three_products(), *rows) == [("O2", 0)]
