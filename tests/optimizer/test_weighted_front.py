"""Fronts on plants with crews and costs, against fronts that are worked out by hand."""

import pytest

from shoptwin import Builder, InfeasibleError, check, solve_pareto


def test_time_is_traded_against_cost_with_one_operator():
    builder = Builder()
    builder.add_crew("Operators", 1)
    builder.add_machine("Cheap", cost_rate=1)
    builder.add_machine("Quick", cost_rate=10)
    for order, time_if_cheap in (("A", 3), ("B", 6), ("C", 9)):
        builder.add_step(order, 1, "Cheap", time_if_cheap, crew="Operators")
        builder.add_step(order, 1, "Quick", 1, crew="Operators")
        builder.add_order(order, order)
    plant = builder.build()
    front = solve_pareto(plant, ("makespan", "total_cost"), iterations=20_000)
    # One operator means one order at a time. The cheap machine takes none, A, A and B, or all.
    assert {(3, 30), (5, 23), (10, 19), (18, 18)} <= set(front.points)
    assert all(check(plant, plan).feasible for plan in front.plans)


def test_without_any_plan_the_error_names_the_order_and_the_rule():
    builder = Builder()
    builder.add_crew("Operators", 1)
    for name in "AB":
        builder.add_machine(name)
        builder.add_step(name, 1, name, 10, crew="Operators")
        builder.add_order(name, name)
        builder.add_fixed(name, 1, name, 0)
    with pytest.raises(InfeasibleError, match=r"(?s)fixed start.*order [AB] step 1"):
        solve_pareto(builder.build(), iterations=20)
