"""A lag after the last step, such as a cure, counts toward the order's completion."""

import pytest

from optimizer.model.state import Actual, ShopState
from shoptwin import Builder, check, replan, simulate, solve
from tests.plants import plan_of, times_of


def paint_shop(objective="makespan"):
    """Painting takes 2 and 3. The first then cures for 10, and the second is due at once."""
    builder = Builder(objective=objective)
    builder.add_machine("Booth")
    builder.add_step("Door", "Paint", "Booth", 2, lag=10)
    builder.add_step("Frame", "Paint", "Booth", 3)
    builder.add_order("Frame", "Frame", due=3)
    builder.add_order("Door", "Door", due=11)
    return builder


@pytest.mark.parametrize("method", ["auto", "cp-sat", "mip", "urlings-neh", "lunardi-ts"])
def test_the_order_that_has_to_cure_goes_first(method):
    result = solve(paint_shop().build(), method=method, iterations=2000)
    assert times_of(result.plan)["Door", "Paint"] == ("Booth", 0, 2)
    assert (result.objective, result.status) == (12, "optimal")


def test_the_checker_measures_the_completion_after_the_lag():
    plan = plan_of(("Frame", "Paint", "Booth", 0, 3), ("Door", "Paint", "Booth", 3, 5))
    measures = check(paint_shop().build(), plan).measures
    assert (measures["makespan"], measures["total_tardiness"]) == (15, 4)


def test_an_order_that_waits_for_it_waits_for_the_lag_too():
    builder = paint_shop()
    builder.add_order("Fit", "Frame", after="Door")
    assert times_of(solve(builder.build(), iterations=500).plan)["Fit", "Paint"][1] == 12


@pytest.mark.parametrize("method", ["auto", "cp-sat", "mip"])
def test_just_in_time_means_cured_at_the_due_date(method):
    builder = paint_shop("total_earliness + total_tardiness")
    builder.add_order("Gate", "Door", due=40)
    result = solve(builder.build(), method=method, iterations=2000)
    assert times_of(result.plan)["Gate", "Paint"] == ("Booth", 28, 30)


@pytest.mark.parametrize("engine", ["simpy", "fast"])
def test_the_twin_draws_the_lag_and_counts_it(engine):
    builder = paint_shop()
    builder.add_variability("*", "lag", 1.5)
    plan = plan_of(("Door", "Paint", "Booth", 0, 2), ("Frame", "Paint", "Booth", 2, 5))
    simulation = simulate(builder.build(), plan, engine=engine)
    assert simulation.orders.loc["Door", "mean_completion"] == 17
    assert simulation.measures["mean_wip"].mean == pytest.approx((17 + 5) / 17)
    causes = simulation.delays.query("order == 'Door'").set_index("cause")["time"]
    assert causes.to_dict() == {"lags": 15, "own work": 2}
    lag = simulation.events().query("event == 'lag'")
    assert lag[["start", "end"]].to_numpy().tolist() == [[2, 17]]


def test_an_order_that_is_curing_is_still_open_in_a_replan():
    plant = paint_shop().build()
    plan = plan_of(("Door", "Paint", "Booth", 0, 2), ("Frame", "Paint", "Booth", 2, 5))
    state = ShopState(4, (Actual("Door", "Paint", "Booth", 1, 1, 3),))
    result = replan(plant, plan, state, iterations=10)
    assert result.measures["makespan"] == 13
    assert result.orders.loc["Door", "completion_with"] == 13
    assert simulate(plant, plan, state=state).orders.loc["Door", "mean_completion"] == 13
