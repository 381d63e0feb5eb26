import pytest

from optimizer.model.plan_times import (
    Span,
    closed_spans,
    completions,
    lateness,
    open_parts,
    setup_spans,
)
from shoptwin import Builder, Plan, PlanRow, check
from tests.optimizer.checking.floors import row
from tests.optimizer.checking.test_timing import set_up_by_the_crew
from tests.plants import one_machine, plan_of


@pytest.fixture
def plant():
    """A setup of 4 between two orders, on a machine that is stopped from 10 to 20."""
    builder = one_machine(5, 5)
    builder.add_setup("M", "*", "*", 4)
    builder.add_downtime("M", 10, 20)
    return builder.build()


def second_order_at(setup_start, start):
    first = PlanRow("O1", "1", "M", None, 0, 5)
    return Plan([first, PlanRow("O2", "1", "M", setup_start, start, start + 5)])


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        (21, Span(7, 21)),  # 3 before the stop and 1 after it.
        (21.5, Span(7.5, 21.5)),
        (20, Span(6, 10)),  # All of it before the stop.
        (24, Span(20, 24)),  # All of it after.
    ],
)
def test_a_setup_without_a_start_is_counted_back_in_open_time(plant, start, expected):
    ((row, span),) = setup_spans(plant, second_order_at(None, start))
    assert (row.order, span) == ("O2", expected)
    # The checker agrees that no later start would do.
    assert check(plant, second_order_at(span.start, start)).feasible
    assert not check(plant, second_order_at(span.start + 0.25, start)).feasible


@pytest.mark.parametrize(("setup_start", "end"), [(5, 9), (5.5, 9.5), (8, 22)])
def test_a_setup_with_a_start_ends_once_its_open_time_has_passed(plant, setup_start, end):
    ((_, span),) = setup_spans(plant, second_order_at(setup_start, 30))
    assert span == Span(setup_start, end)


def test_a_span_is_split_where_its_machine_is_closed(plant):
    (machine,) = plant.machines
    assert open_parts(plant, machine, Span(7, 21)) == [Span(7, 10), Span(20, 21)]
    assert open_parts(plant, machine, Span(12, 18)) == []


def test_a_machine_counts_as_closed_until_it_is_available():
    builder = Builder()
    builder.add_machine("M", available_from=3)
    builder.add_step("P", 1, "M", 1)
    builder.add_order("O", "P")
    builder.add_downtime("M", 10, 20)
    plant = builder.build()
    assert closed_spans(plant, plant.machines[0], until=15) == [Span(0, 3), Span(10, 15)]


def test_an_order_is_complete_at_its_last_end():
    plan = plan_of(("A", 1, "M", 0, 9), ("A", 2, "N", 1, 4), ("B", 1, "N", 4, 6))
    assert completions(Builder().build(), plan) == {"A": 9, "B": 6}


def test_only_known_orders_with_a_due_date_have_a_lateness():
    builder = one_machine(0.1)
    for name, due in {"early": 5, "exact": 0.3, "late": 1}.items():
        builder.add_order(name, "P1", due=due)
    ends = {"O1": 9, "early": 3, "exact": 0.1 + 0.2, "late": 2.5, "arrival": 7}
    assert lateness(builder.build(), ends) == {"early": -2, "exact": 0, "late": 1.5}


def test_a_setup_and_its_open_parts_keep_to_the_crews_hours():
    plant = set_up_by_the_crew()
    plan = Plan((row("A1", "M", 0, 8), row("B1", "M", 30, 31, setup=8)))
    ((_, span),) = setup_spans(plant, plan)
    assert span == (8, 22)
    assert open_parts(plant, plant.machines[0], span, "Team") == [(8, 10), (20, 22)]
