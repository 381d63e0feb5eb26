from itertools import accumulate, permutations

import pytest

from optimizer.pareto import hypervolume
from shoptwin import Builder, solve_pareto

TIMES = (7, 2, 5, 1, 4)
DUES = (7, 19, 12, 18, 14)


def brute_force_front():
    """Return the non-dominated (total flow time, largest tardiness) of the one machine."""
    points = set()
    for orders in permutations(range(len(TIMES))):
        ends = list(accumulate(TIMES[order] for order in orders))
        lateness = (end - DUES[order] for end, order in zip(ends, orders, strict=True))
        points.add((sum(ends), max(0, *lateness)))
    return sorted(
        point
        for point in points
        if not any(other[0] <= point[0] and other[1] <= point[1] for other in points - {point})
    )


@pytest.mark.parametrize("method", ["urlings-nsga2", "urlings-ripg"])
def test_the_whole_front_of_one_machine_is_found(method):
    builder = Builder()
    builder.add_machine("M")
    for order, (time, due) in enumerate(zip(TIMES, DUES, strict=True)):
        builder.add_step(order, 1, "M", time)
        builder.add_order(order, order, due=due)
    measures = "total_flow_time", "max_tardiness"
    front = solve_pareto(builder.build(), measures, method=method, iterations=5000)
    assert len(front.points) > 2
    assert front.points == brute_force_front()


def test_the_hypervolumes_of_the_thesis():
    assert hypervolume([(1, 6), (6, 1)], (7, 7)) == 11
    assert hypervolume([(3, 3)], (7, 7)) == 16
