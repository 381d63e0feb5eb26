"""Blocking, and what is possible within one instant."""

from dataclasses import replace

import pytest

from shoptwin import Builder
from tests.optimizer.exact.oracle import unaided_optimum
from tests.plants import line


def crossing(places):
    """Return a builder in which two orders pass through two machines in opposite directions."""
    builder = Builder(objective="makespan")
    for name, capacity in zip("AB", places, strict=True):
        builder.add_machine(name)
        builder.add_buffer(name, capacity)
    for route in ("AB", "BA"):
        for step, machine in enumerate(route, 1):
            builder.add_step(route, step, machine, 3)
        builder.add_order(route, route)
    return builder


@pytest.mark.parametrize(("places", "makespan"), [((0, 0), 12), ((0, 1), 6), ((1, 0), 6)])
def test_machines_swap_their_work_only_by_way_of_a_free_place(places, makespan):
    assert unaided_optimum(crossing(places).build()) == makespan


@pytest.mark.parametrize(("places", "makespan"), [(0, 11 + 20), (1, 6 + 20), (2, 3 + 20)])
def test_a_blocked_machine_does_nothing_else(places, makespan):
    """The second machine takes its orders on at 1, 6 and 11. Long work waits for the first."""
    builder = line([1, 5], [1, 5], [1, 5], objective="makespan")
    builder.add_buffer("M2", places)
    builder.add_step("long", 1, "M1", 20)
    builder.add_order("long", "long")
    for order, start in (("O1", 1), ("O2", 6), ("O3", 11)):
        builder.add_fixed(order, 2, "M2", start)
    assert unaided_optimum(builder.build()) == makespan


def test_work_that_its_own_machine_runs_next_needs_no_place():
    builder = Builder(objective="makespan")
    builder.add_machine("M")
    builder.add_buffer("M", 0)
    builder.add_step("P", 1, "M", 2, family="rough")
    builder.add_step("P", 2, "M", 3, family="fine")
    builder.add_setup("M", "rough", "fine", 4)
    builder.add_order("O", "P")
    assert unaided_optimum(builder.build()) == 2 + 4 + 3


@pytest.mark.parametrize(("anticipatory", "makespan"), [(True, 11 + 20), (False, 10 + 20)])
def test_a_setup_that_needs_the_order_frees_the_feeder_once_its_crew_comes(anticipatory, makespan):
    builder = Builder(objective="makespan")
    builder.add_machine("saw")
    builder.add_machine("press")
    builder.add_buffer("press", 0)
    builder.add_crew("Setters", 1)
    builder.add_downtime("Setters", 0, 10)
    builder.add_setup("press", "(start)", "*", 1, anticipatory=anticipatory, crew="Setters")
    builder.add_step("pressed", 1, "saw", 1)
    builder.add_step("pressed", 2, "press", 1)
    builder.add_step("sawn", 1, "saw", 20)
    builder.add_order("pressed", "pressed")
    builder.add_order("sawn", "sawn")
    builder.add_fixed("pressed", 1, "saw", 0)
    assert unaided_optimum(builder.build()) == makespan


def test_a_buffer_that_the_floor_has_overfilled_is_full_until_enough_has_gone():
    builder = Builder(objective="makespan")
    builder.add_machine("saw")
    builder.add_machine("press")
    builder.add_buffer("press", 1)
    builder.add_step("pressed", 1, "press", 1)
    builder.add_step("sawn", 1, "saw", 20)
    for name, release in (("stored 1", 2), ("stored 2", 5), ("lying", 9)):
        builder.add_order(name, "pressed", release=release)
    builder.add_order("sawn", "sawn")
    plant = builder.build()
    whereabouts = ({"stored_in": "press"}, {"stored_in": "press"}, {"lies_on": (0,)}, {})
    orders = [
        replace(order, operations=(order.operations[0]._replace(**where),))
        for order, where in zip(plant.orders, whereabouts, strict=True)
    ]
    assert unaided_optimum(replace(plant, orders=tuple(orders))) == 5 + 20
