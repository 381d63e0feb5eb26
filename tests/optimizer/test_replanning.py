from random import Random

import pytest

from optimizer.model.planned_state import as_planned
from optimizer.model.state import ShopState
from optimizer.model.whole_plans import whole_plan
from optimizer.replanning import ReplanRules, revise
from optimizer.settling import settle
from shoptwin import InfeasibleError, Plan, check, solve
from tests.optimizer.checking.floors import add_job, row, shop
from tests.optimizer.serial_plans import serial_cases


def planner(problem, warm_start):
    return solve(problem, warm_start=warm_start, iterations=200, threads=1)


def test_a_replan_from_any_instant_of_a_plan_makes_a_feasible_whole():
    random = Random(0)
    for problem, slow in serial_cases(40)[:24]:
        rules = ReplanRules(frozen=random.choice((0, 2, 5)), horizon=random.choice((None, 8)))
        plan = settle(problem, slow)
        state = as_planned(problem, plan, ShopState(random.choice(plan.rows).start + 0.5))
        revision = revise(problem, plan, state, rules, planner)
        assert check(problem, whole_plan(problem, state, revision.plan)).violations == ()


def test_frozen_work_keeps_its_crew():
    builder = shop("M", "N", objective="total_flow_time")
    builder.add_crew("Team", 1)
    add_job(builder, "A", ("M", 9), crew="Team")
    add_job(builder, "B", ("N", 5), crew="Team")
    add_job(builder, "C", ("N", 1), crew="Team")
    plan = Plan((row("A1", "M", 0, 9), row("B1", "N", 9, 14), row("C1", "N", 14, 15)))
    revision = revise(builder.build(), plan, ShopState(0), ReplanRules(frozen=1), planner)
    assert [(new.order, new.start) for new in revision.plan] == [("A", 0), ("C", 9), ("B", 10)]


def with_a_wait(max_wait):
    builder = shop("M")
    builder.add_step("A", 1, "M", 2, family="A", max_wait=max_wait)
    builder.add_step("A", 2, "M", 2, family="Z")
    builder.add_order("A", "A")
    add_job(builder, "B", ("M", 5))
    builder.add_setup("M", "A", "*", 1)
    return builder.build()


BETWEEN = Plan((row("A1", "M", 0, 2), row("B1", "M", 3, 8), row("A2", "M", 8, 10)))


def test_frozen_work_thaws_if_it_would_exceed_a_maximum_wait():
    revision = revise(with_a_wait(1), BETWEEN, ShopState(0), ReplanRules(frozen=5), planner)
    assert check(with_a_wait(1), revision.plan).feasible


def test_a_wait_that_no_replan_can_keep_is_named():
    with pytest.raises(InfeasibleError, match=r"order A step 2.*maximum wait"):
        revise(with_a_wait(0), BETWEEN, ShopState(0), ReplanRules(frozen=5), planner)
