from random import Random

from optimizer.model.state import ShopState, as_planned, remaining_problem, whole_plan
from optimizer.settling import settle
from shoptwin import Plan, check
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
