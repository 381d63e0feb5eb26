import random
from itertools import permutations

import pytest

from optimizer.search.rigid_line.search import applies, search
from shoptwin import Builder, check
from tests.optimizer.search.direct_runs import interrupted, run

KINDS = ["blocking", "no-wait"]


def rigid_line(kind, rows, **settings):
    builder = Builder(**settings)
    for stage in range(len(rows[0])):
        builder.add_machine(f"M{stage}")
        if kind == "blocking" and stage:
            builder.add_buffer(f"M{stage}", 0)
    for order, times in enumerate(rows):
        builder.add_order(order, order)
        for stage, time in enumerate(times):
            max_wait = 0 if kind == "no-wait" and stage < len(times) - 1 else None
            builder.add_step(order, stage, f"M{stage}", time, max_wait=max_wait)
    return builder


def random_rows(seed, orders, machines):
    draw = random.Random(seed)
    return [[draw.randint(1, 30) for _ in range(machines)] for _ in range(orders)]


def makespan(kind, rows):
    """Push the orders through the line in the order given."""
    free = [0] * len(rows[0])
    for times in rows:
        now = free[0]
        if kind == "no-wait":
            now = max(at - sum(times[:stage]) for stage, at in enumerate(free))
        for stage, time in enumerate(times):
            now = max([now + time, *free[stage + 1 : stage + 2]])
            free[stage] = now
    return free[-1]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("orders", range(1, 8))
def test_tiny_lines_reach_the_best_of_all_lists(kind, orders):
    rows = random_rows(orders, orders, machines=2 + orders % 4)
    plant = rigid_line(kind, rows).build()
    assert applies(plant)
    verdict = check(plant, run(search, plant, iterations=1000)[0].plan)
    assert verdict.feasible
    assert verdict.objective == min(makespan(kind, listed) for listed in permutations(rows))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("iterations", [0, 3000])
def test_the_reported_objective_is_the_checkers(kind, iterations):
    rows = [[time / 4 for time in times] for times in random_rows(1, 30, 5)]
    plant = rigid_line(kind, rows, objective="3*makespan").build()
    outcome, (_, reported) = run(search, plant, iterations, threads=3)
    verdict = check(plant, outcome.plan)
    assert verdict.feasible
    assert verdict.objective == pytest.approx(reported)


@pytest.mark.parametrize("kind", KINDS)
def test_equal_orders_leave_nothing_to_choose(kind):
    plant = rigid_line(kind, [[2, 5, 3]] * 20).build()
    assert check(plant, run(search, plant)[0].plan).objective == 2 + 20 * 5 + 3


@pytest.mark.parametrize("kind", KINDS)
def test_it_repeats_itself_and_ends_at_the_bound_or_on_ctrl_c(kind):
    plant = rigid_line(kind, random_rows(2, 25, 4)).build()
    outcome, (_, best) = run(search, plant)
    assert run(search, plant)[0] == outcome
    _, (spent, _) = run(search, plant, iterations=10**9, bound=1.1 * best)
    assert spent < 0.01
    cut_short = interrupted(search, plant)
    assert cut_short.interrupted
    assert check(plant, cut_short.plan).feasible


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("route", "max_waits"),
    [("021", [0, 0]), ("01", [0]), ("010", [0, 0]), ("012", [0, 1]), ("012", [None, 0])],
)
def test_another_route_or_wait_is_left_to_the_general_search(kind, route, max_waits):
    builder = rigid_line(kind, random_rows(0, 3, 3))
    builder.add_order("other", "other")
    for step, (machine, max_wait) in enumerate(zip(route, [*max_waits, None], strict=True)):
        builder.add_step("other", step, f"M{machine}", 1, max_wait=max_wait)
    assert not applies(builder.build())


def test_a_line_with_some_room_or_another_objective_is_not_rigid():
    builder = rigid_line("plain", random_rows(0, 3, 3))
    assert not applies(builder.build())
    builder.add_buffer("M1", 0)
    builder.add_buffer("M2", 1)
    assert not applies(builder.build())
    assert not applies(rigid_line("blocking", [[1, 2]], objective="total_flow_time").build())
