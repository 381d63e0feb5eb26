from dataclasses import replace

from optimizer.model.resources import Reservation
from optimizer.settling import settle
from shoptwin import Plan, check
from tests.optimizer.checking.floors import add_job, row, shop
from tests.optimizer.checking.test_batches import GOOD, bakery
from tests.optimizer.checking.test_buffers import line, rows_of_line
from tests.optimizer.checking.test_sharing import moulding, tended
from tests.optimizer.checking.test_timing import set_up_by_the_crew
from tests.optimizer.serial_plans import serial_cases


def settled(problem, *rows):
    """Return each operation's times, by a name such as A2."""
    assert check(problem, Plan(rows)).feasible
    plan = settle(problem, Plan(rows))
    assert check(problem, plan).violations == ()
    return {"".join(planned.key): planned.times for planned in plan}


def delayed(rows, delay):
    for planned in rows:
        setup_start = None if planned.setup_start is None else planned.setup_start + delay
        start = planned.start + delay
        yield planned._replace(setup_start=setup_start, start=start, end=planned.end + delay)


def test_a_gap_in_a_crew_is_filled_but_not_a_reservation():
    builder = tended(1)
    builder.add_downtime("M", 2, 6)
    rows = (row("A1", "M", 1, 9), row("B1", "N", 20, 24), row("C1", "O", 30, 34))
    assert settled(builder.build(), *rows) == {"A1": (0, 0, 8), "B1": (2, 2, 6), "C1": (8, 8, 12)}
    reserved = replace(builder.build(), reservations=(Reservation(1, 10, 11, crew="team"),))
    assert settled(reserved, *rows)["C1"] == (11, 11, 15)


def test_a_setup_waits_for_its_tool():
    rows = (row("A1", "M", 20, 24), row("B1", "N", 40, 44))
    assert settled(moulding(1), *rows) == {"A1": (0, 0, 14), "B1": (14, 16, 20)}
    assert settled(moulding(2), *rows)["B1"] == (0, 2, 6)


def test_a_machine_goes_on_as_soon_as_there_is_a_place():
    assert settled(line(0), *delayed(rows_of_line(7), 9))["C1"] == (6, 6, 7)
    assert settled(line(1), *delayed(rows_of_line(7), 9))["C1"] == (2, 2, 3)


def test_a_batch_moves_as_one():
    times = settled(bakery(), *delayed(GOOD.values(), 7))
    assert times == {"A1": (0, 2, 10), "B1": (0, 2, 10), "C1": (10, 13, 18)}


def test_a_step_and_its_successor_move_together_however_short_the_wait():
    builder = shop("M")
    builder.add_machine("N", available_from=50)
    builder.add_step("A", 1, "M", 2, max_wait=1)
    builder.add_step("A", 2, "N", 2)
    builder.add_order("A", "A")
    rows = delayed((row("A1", "M", 0, 2), row("A2", "N", 2, 4)), 10**8)
    assert settled(builder.build(), *rows) == {"A1": (47, 47, 49), "A2": (50, 50, 52)}


def test_a_setup_that_may_not_pause_waits_for_its_crew_to_have_the_time():
    rows = (row("A1", "M", 0, 8), row("B1", "M", 40, 41, setup=30))
    assert settled(set_up_by_the_crew(), *rows)["B1"] == (8, 22, 23)
    assert settled(set_up_by_the_crew(setups_pause=False), *rows)["B1"] == (20, 24, 25)


def test_a_fixed_start_stays_and_its_unbroken_setup_touches_it():
    builder = shop("M", setups_pause=False)
    add_job(builder, "A", ("M", 2))
    builder.add_setup("M", "(start)", "*", 3)
    builder.add_fixed("A", 1, "M", 10)
    assert settled(builder.build(), row("A1", "M", 10, 12, setup=1)) == {"A1": (7, 10, 12)}


def test_a_plan_stays_as_it_is_where_waiting_pays():
    plan = Plan(delayed(GOOD.values(), 7))
    assert settle(bakery().with_objective("total_time_in_shop"), plan) is plan


def sequences(problem, plan):
    limited = [machine.name for machine in problem.machines if not machine.unlimited]
    return [[(row.key, row.crew) for row in plan if row.machine == name] for name in limited]


def test_random_plans_stay_feasible_and_in_sequence_and_then_move_no_more():
    cases = serial_cases(40)
    assert len(cases) > 25
    for problem, slow in cases:
        plan = settle(problem, slow)
        assert check(problem, plan).violations == ()
        assert sequences(problem, plan) == sequences(problem, slow)
        old = {planned.key: planned for planned in slow}
        assert all(planned.start <= old[planned.key].start for planned in plan)
        assert settle(problem, plan) == plan
