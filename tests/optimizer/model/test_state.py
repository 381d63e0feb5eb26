import pickle
from random import Random

from optimizer.model.planned_state import as_planned
from optimizer.model.resources import Reservation
from optimizer.model.state import Actual, ShopState, remaining_problem
from optimizer.model.whole_plans import measure_whole, valid_rows, whole_plan
from optimizer.settling import settle
from shoptwin import Plan, check
from tests.optimizer.checking.floors import add_job, row
from tests.optimizer.checking.test_batches import GOOD, bakery
from tests.optimizer.checking.test_sharing import tended
from tests.optimizer.checking.test_timing import set_up_by_the_crew, with_lunch
from tests.optimizer.serial_plans import serial_cases


def test_a_plan_that_is_cut_anywhere_goes_on_as_the_rest_and_is_whole_again():
    random = Random(0)
    for problem, slow in serial_cases(40):
        plan = settle(problem, slow)
        instants = {time + shift for row in plan for time in row.times for shift in (0, 0.5, 1)}
        for now in random.sample(sorted(instants), 6):
            state = as_planned(problem, plan, ShopState(now))
            rest = Plan(
                row._replace(setup_start=row.start) if row.setup_start < now else row
                for row in plan
                if row.start >= now
            )
            assert check(remaining_problem(problem, state), rest).violations == ()
            assert set(whole_plan(problem, state, rest)) == set(plan)


def began(name, machine, start, end=None, **fields):
    """Return what the floor reports of an operation with a name such as A2."""
    return Actual(name[:-1], name[-1], machine, fields.pop("setup", start), start, end, **fields)


def operation(problem, name):
    return problem.operations[problem.operation_number(name[:-1], name[-1])]


def test_running_work_ends_by_its_joint_hours_and_holds_its_crew_and_tool_until_then():
    builder = with_lunch()
    builder.add_tool("Jig", 1)
    builder.add_step("A", 1, "M", 8, crew="Team", crew_size=0.5, tool="Jig", max_wait=3)
    builder.add_step("A", 2, "N", 1)
    builder.add_order("A", "A")
    rest = remaining_problem(builder.build(), ShopState(7, (began("A1", "M", 4, remaining=5),)))
    assert rest.reservations == (Reservation(0, 7, 22, "team", 0.5, "jig"),)
    assert (operation(rest, "A2").release, operation(rest, "A2").latest_start) == (22, 25)


def test_work_that_may_not_pause_runs_on_to_its_end():
    builder = with_lunch()
    add_job(builder, "A", ("M", 8), crew="Team", pauses=False)
    state = ShopState(9, (began("A1", "M", 0, remaining=4),))
    assert whole_plan(builder.build(), state, Plan()).rows[0].end == 13


def test_a_running_batch_ends_together_and_holds_its_crew_once():
    state = ShopState(5, (began("A1", "Oven", 2, remaining=3), began("B1", "Oven", 2, remaining=5)))
    assert [planned.end for planned in whole_plan(bakery(), state, Plan())] == [10, 10]
    assert remaining_problem(bakery(), state).reservations == ((0, 5, 10, "bakers", 1, "tray"),)


def test_a_setup_in_progress_holds_its_crew():
    work = (began("A1", "M", 0, 8), began("B1", "M", None, setup=8, remaining=3))
    rest = remaining_problem(set_up_by_the_crew(), ShopState(9, work))
    assert rest.reservations == (Reservation(0, 9, 22, "team"),)
    assert (rest.machines[0].available_from, rest.machines[0].prepared_for) == (22, ("B", "1"))


def test_what_a_cancelled_order_has_begun_still_costs():
    plan = Plan(GOOD.values())
    state = ShopState(20, cancelled=frozenset("C"))
    assert measure_whole(bakery(), state, plan)["objective"] == 10 * (8 + 5) + 5 + 7


def test_an_old_row_keeps_its_crew_unless_that_can_no_longer_run_it():
    old = Plan((row("A1", "M", 0, 4, crew="team"), row("B1", "N", 4, 8, crew="Gone")))
    kept = valid_rows(tended(1).build(), old, ShopState(0))
    assert [planned.crew for planned in kept] == ["Team", "Team"]


def test_a_state_that_was_pickled_without_places_has_none():
    state = ShopState(3)
    del vars(state)["stored"]
    assert pickle.loads(pickle.dumps(state)) == ShopState(3)
