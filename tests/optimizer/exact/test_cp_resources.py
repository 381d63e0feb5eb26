"""Crews and tools, in plants whose optimum can be seen at a glance."""

import pytest

from shoptwin import Builder
from tests.optimizer.exact.oracle import unaided_optimum


def side_by_side(*times, **needs):
    """Return a builder with a crew and a die, and a machine and an order for each time."""
    builder = Builder(objective="makespan")
    builder.add_crew("Crew", 1)
    builder.add_tool("die", 1)
    for number, time in enumerate(times, 1):
        builder.add_machine(f"M{number}")
        builder.add_step(f"P{number}", 1, f"M{number}", time, **needs)
        builder.add_order(f"O{number}", f"P{number}")
    return builder


@pytest.mark.parametrize(("share", "makespan"), [(1, 12), (0.5, 8), (1 / 3, 4)])
def test_one_person_tends_as_many_machines_as_the_shares_allow(share, makespan):
    plant = side_by_side(4, 4, 4, crew="Crew", crew_size=share).build()
    assert unaided_optimum(plant) == makespan


@pytest.mark.parametrize(("needs", "makespan"), [({"crew": "Crew"}, 9), ({"tool": "die"}, 14)])
def test_a_pause_frees_the_crew_but_not_the_tool(needs, makespan):
    builder = side_by_side(4, 5, **needs)
    builder.add_downtime("M1", 2, 7)
    builder.add_fixed("O1", 1, "M1", 0)
    assert unaided_optimum(builder.build()) == makespan


def test_a_setter_prepares_a_machine_before_going_home():
    builder = side_by_side(1)
    builder.add_downtime("Crew", 3, 50)
    builder.add_setup("M1", "(start)", "*", 3, crew="Crew")
    builder.add_hold("O1", 1, 20)
    assert unaided_optimum(builder.build()) == 20 + 1


def test_setups_and_processing_share_a_crew():
    builder = side_by_side(2, 3, crew="Crew")
    builder.add_setup("*", "(start)", "*", 4, crew="Crew")
    assert unaided_optimum(builder.build()) == 2 + 3 + 2 * 4
