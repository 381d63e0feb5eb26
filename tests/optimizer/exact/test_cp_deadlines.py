"""A replan's latest starts are kept if they can be, and else missed by as little as possible."""

from dataclasses import replace

from shoptwin import check
from tests.optimizer.exact.oracle import unaided, unaided_optimum
from tests.plants import one_machine


def with_latest_starts(*ticks):
    """Return a plant with a long and a short order, which have these latest starts."""
    plant = one_machine(5, 1, objective="total_flow_time").build()
    orders = [
        replace(order, operations=(order.operations[0]._replace(latest_start=tick),))
        for order, tick in zip(plant.orders, ticks, strict=True)
    ]
    return replace(plant, orders=tuple(orders))


def test_a_latest_start_is_kept_although_that_costs():
    assert unaided_optimum(with_latest_starts(0, None)) == 5 + 6


def test_where_one_must_be_missed_it_is_by_the_least_and_nothing_is_proved():
    plant = with_latest_starts(0, 0)
    outcome = unaided(plant)
    assert check(plant, outcome.plan).feasible
    assert [(row.order, row.start) for row in outcome.plan] == [("O2", 0), ("O1", 1)]
    assert outcome.lower_bound == 0
