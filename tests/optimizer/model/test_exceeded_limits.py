"""Maximum waits and batch times that it is too late to keep."""

from dashboards.text.replans import limit_sentences
from optimizer.model.exceeded_limits import ExceededLimit
from shoptwin import Plan, read_plant, read_state, replan, solve

PLANT = {
    "machines": [{"machine": "Coater"}, {"machine": "Oven", "batch_capacity": 2}],
    "routings": [
        {"product": "P", "step": "Coat", "machine": "Coater", "time": 10, "max_wait": 5},
        {"product": "P", "step": "Bake", "machine": "Oven", "time": 20, "max_time": 25},
    ],
    "orders": [{"order": "A", "product": "P"}],
}
COATED = {"order": "A", "step": "Coat", "machine": "Coater", "start": 0, "end": 10}
BAKE = {"order": "A", "step": "Bake", "machine": "Oven"}


def replanned(actuals, now, oven_down):
    plant = read_plant(PLANT)
    events = [{"time": now, "event": "breakdown", "target": "Oven", "value": oven_down}]
    state = read_state(plant, actuals, now, events)
    result = replan(plant, Plan(), state, iterations=10)
    assert solve(plant, state=state, iterations=10).exceeded_limits == result.exceeded_limits
    return result


def test_a_wait_of_just_the_limit_is_not_listed():
    assert replanned([COATED], now=12, oven_down=3).exceeded_limits == []


def test_a_wait_that_cannot_be_kept_is_listed():
    result = replanned([COATED], now=12, oven_down=30)
    assert result.exceeded_limits == [ExceededLimit("A", "Coat", "max_wait", 32, 5, "Bake", False)]
    assert result.to_dict()["exceeded_limits"][0]["time"] == 32


def test_a_batch_that_is_held_up_comes_before_a_wait_that_is_over():
    result = replanned([COATED, BAKE | {"start": 18}], now=20, oven_down=30)
    assert limit_sentences(result.exceeded_limits, result.plant.clock) == [
        "Order A will stay 50 minutes in Bake, but the max_time is 25 minutes.",
        "Order A waited 8 minutes between Coat and Bake, but the max_wait is 5 minutes.",
    ]
