"""Notes on actuals that may not be what was meant."""

import pytest

from optimizer.plan import Plan, PlanRow
from shoptwin import InputWarning, read_plant, read_state


def test_orders_that_the_plan_has_finished_but_that_have_no_actuals_are_named():
    plant = read_plant(
        {
            "machines": [{"machine": "Saw"}],
            "routings": [{"product": "P", "step": "Cut", "machine": "Saw", "time": 10}],
            "orders": [{"order": name, "product": "P"} for name in "ABCDE"],
        }
    )
    starts = {"A": 0, "B": 10, "C": 20, "D": 30, "E": 40}
    plan = Plan(PlanRow(name, "Cut", "Saw", at, at, at + 10) for name, at in starts.items())
    actuals = [{"order": "D", "step": "Cut", "machine": "Saw", "start": 30, "end": 40}]
    events = [{"time": 0, "event": "cancel", "target": "B"}]
    with pytest.warns(InputWarning, match=r"not begun: A, C\. Actuals must hold all work so far"):
        read_state(plant, actuals, 45, events, plan=plan)
