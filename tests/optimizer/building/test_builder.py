from datetime import date, datetime, timedelta

import pytest

from shoptwin import Builder, InputError, solve
from tests.plants import one_machine, times_of


def problems(builder):
    with pytest.raises(InputError) as raised:
        builder.build()
    return "\n".join(raised.value.problems)


def test_numbered_steps_go_by_number_and_named_ones_by_row():
    for steps, expected in ((("10", "2"), ["2", "10"]), (("b", "a"), ["b", "a"])):
        builder = Builder()
        builder.add_machine("M")
        builder.add_order("O", "P")
        for step in steps:
            builder.add_step("P", step, "M", 1)
        assert [row.step for row in solve(builder.build(), iterations=10).plan] == expected


def test_resolution_keeps_the_plants_own_figures_or_rounds_up():
    times = (timedelta(minutes=10), 0.25, 1.1)
    assert solve(
        one_machine(*times, time_unit="hours").build(), iterations=0
    ).objective == pytest.approx(1 / 6 + 1.35)
    assert (
        solve(
            one_machine(*times, time_unit="hours", resolution=0.5).build(), iterations=0
        ).objective
        == 2.5
    )


def test_a_due_date_without_a_time_is_the_end_of_that_day():
    builder = one_machine(start=datetime(2027, 3, 1, 6), time_unit="hours")
    builder.add_step("P", 1, "M", 20)
    builder.add_order("O", "P", due=date(2027, 3, 1))
    assert solve(builder.build(), iterations=0).measures["total_tardiness"] == 2


def test_a_step_is_held_back_from_its_orders_release():
    builder = one_machine()
    builder.add_step("P", 1, "M", time_per_unit=2, release=4)
    builder.add_order("O", "P", 3, release=10)
    assert times_of(solve(builder.build(), iterations=0).plan) == {("O", "1"): ("M", 14, 20)}


def test_all_faults_are_listed_with_their_rows():
    builder = one_machine(5, 5)
    builder.add_step("P3", 1, "Mx", 1)
    builder.add_step("P3", 2, "M", -1, after="3")
    builder.add_step("P3", 3, "M", 1)
    builder.add_order("O3", "P9")
    builder.add_failure("M", "exponential(0)", "lognorml(1, 2)")
    text = problems(builder)
    for part in (
        "routings, row 3, column machine: there is no machine or stage 'Mx'. Did you mean 'M'?",
        "routings, row 4, column time: it cannot be negative",
        "2 (row 4) after 3 (row 5)",
        "orders, row 3, column product",
        "failures, row 1, column time_between",
        "Did you mean 'lognormal'?",
    ):
        assert part in text


def test_orders_that_wait_for_each_other_are_named():
    builder = one_machine(1)
    builder.add_order("A", "P1", after="B")
    builder.add_order("B", "P1", after="A")
    assert "A (row 2) after B (row 3)" in problems(builder)


def test_pins_that_clash_name_both_rows():
    builder = one_machine(5, 5)
    builder.add_fixed("O1", 1, "M", 0)
    builder.add_fixed("O2", 1, "M", 3)
    assert "fixed, row 2, column start: this clashes with row 1" in problems(builder)


def test_repeated_rows_must_agree():
    builder = one_machine(5)
    builder.add_step("p1", 1, "m", 5)
    assert len(builder.build().operations) == 1
    builder.add_step("P1", 1, "M", 6)
    assert "routings, row 3: this row and row 1 say different things" in problems(builder)
