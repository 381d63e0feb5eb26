"""Fronts of two measures against a published example and brute force."""

import itertools
from typing import NamedTuple

import pytest

from shoptwin import Builder, solve_pareto
from tests import papers


@pytest.mark.parametrize("method", ["urlings-nsga2", "urlings-ripg"])
def test_fronts_of_the_stage_by_stage_decoder_on_urlings_example_4(method):
    front = solve_pareto(papers.urlings(4), method=method, iterations=20_000)
    assert front.points == [(121, 51), (125, 42), (126, 39)]


class Order(NamedTuple):
    time: int
    due: int
    family: str


ORDERS = [
    Order(4, 30, "A"),
    Order(7, 8, "B"),
    Order(2, 14, "A"),
    Order(5, 22, "B"),
    Order(3, 19, "C"),
    Order(6, 27, "C"),
]
SETUP = 2


def flow_time_and_tardiness(sequence):
    end = 0
    flow_time = 0
    tardiness = 0
    family = sequence[0].family
    for order in sequence:
        if order.family != family:
            end += SETUP
        family = order.family
        end += order.time
        flow_time += end
        tardiness += max(0, end - order.due)
    return flow_time, tardiness


def undominated(points):
    """In order of the first measure, a point must be lower in the second than all before it."""
    front = []
    lowest = float("inf")
    for first, second in sorted(points):
        if second < lowest:
            front.append((first, second))
            lowest = second
    return front


def dominated_area(front, reference):
    """Add up a horizontal strip for each point, from the top."""
    right, top = reference
    area = 0
    for first, second in front:
        area += (right - first) * (top - second)
        top = second
    return area


def test_the_default_front_matches_brute_force_on_one_machine():
    builder = Builder()
    builder.add_machine("M")
    builder.add_setup("M", "*", "*", SETUP)
    for number, order in enumerate(ORDERS):
        builder.add_step(number, 1, "M", order.time, family=order.family)
        builder.add_order(number, number, due=order.due)
    exact = undominated(map(flow_time_and_tardiness, itertools.permutations(ORDERS)))
    reference = (200, 60)
    front = solve_pareto(
        builder.build(),
        ("total_flow_time", "total_tardiness"),
        iterations=30_000,
        reference=reference,
    )
    assert len(exact) > 2
    assert front.hypervolume == dominated_area(front.points, reference)
    assert front.hypervolume >= 0.99 * dominated_area(exact, reference)
    assert (front.points[0], front.points[-1]) == (exact[0], exact[-1])
