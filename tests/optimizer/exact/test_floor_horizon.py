"""The horizon must leave room for an optimal plan, or say that it may not."""

from datetime import datetime

import pytest

from optimizer.exact import cp_size, incumbent
from optimizer.exact.cp_sat import search
from optimizer.exact.floor_horizon import Horizon, floor_horizon
from optimizer.methods import Outcome
from shoptwin import Builder, InfeasibleError, check
from tests.optimizer.exact.oracle import request_for, unaided, unaided_optimum
from tests.optimizer.exact.tiny_plants import tiny_plant
from tests.plants import plan_of

WEEK = 7 * 24


def weekly_visitor(orders, **settings):
    """Return a builder whose operator comes for one hour a week, and orders of one such hour."""
    builder = Builder(time_unit="hours", start=datetime(2026, 1, 5), **settings)
    builder.add_shift("visits", "Sun", "23:00", "24:00")
    builder.add_crew("Visitor", 1, calendar="visits")
    builder.add_machine("M")
    builder.add_step("P", 1, "M", 1, crew="Visitor")
    for number in range(orders):
        builder.add_order(f"O{number}", "P")
    return builder


def test_it_waits_for_a_crew_that_seldom_comes():
    assert unaided_optimum(weekly_visitor(4, objective="makespan").build()) == 4 * WEEK


def test_it_waits_for_the_one_day_on_which_a_maximum_wait_can_be_kept():
    builder = Builder(time_unit="hours", start=datetime(2026, 1, 5), objective="makespan")
    builder.add_shift("every 5", datetime(2026, 1, 6).date(), "00:00", "01:00", every=5 * 24)
    builder.add_shift("Mondays", "Mon", "01:00", "02:00")
    builder.add_machine("mixer", calendar="every 5")
    builder.add_machine("filler", calendar="Mondays")
    builder.add_step("P", 1, "mixer", 1, max_wait=0)
    builder.add_step("P", 2, "filler", 1)
    builder.add_order("O", "P")
    # Of the days 1, 6, 11, 16 and 21, the last is the first Monday.
    assert unaided_optimum(builder.build()) == 21 * 24 + 2


def test_where_the_clocks_change_only_a_known_plan_can_make_it_safe():
    plant = weekly_visitor(2, objective="makespan", timezone="Europe/Oslo").build()
    assert not floor_horizon(plant).is_safe
    assert unaided(plant).lower_bound == 0
    assert floor_horizon(plant, known_objective=2 * WEEK, known_end=2 * WEEK).is_safe


def test_no_bound_is_claimed_where_it_is_cut_to_make_the_model_fit(monkeypatch):
    plant = weekly_visitor(1, objective="total_time_in_shop").build()
    known = incumbent.as_incumbent(plant, Outcome(plan_of(("O0", 1, "M", WEEK - 1, WEEK)), 0))
    request = request_for(plant, iterations=100_000)
    assert search(request, known._replace(horizon=9 * WEEK)).lower_bound == 1
    monkeypatch.setattr(cp_size, "_MOST_LITERALS", 2)
    outcome = search(request, known._replace(horizon=9 * WEEK))
    assert check(plant, outcome.plan).objective == 1
    assert outcome.lower_bound == 0


def optimum_or_none(plant):
    try:
        return unaided_optimum(plant)
    except InfeasibleError:
        return None


@pytest.mark.parametrize("seed", range(10, 16))
def test_a_longer_horizon_holds_no_better_plan(seed, monkeypatch):
    plant = tiny_plant(seed)
    optimum = optimum_or_none(plant)
    longer = Horizon(3 * floor_horizon(plant).tick + 20)
    monkeypatch.setattr(incumbent, "floor_horizon", lambda *_: longer)
    assert optimum_or_none(plant) == optimum
