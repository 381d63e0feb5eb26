from optimizer.model.measures import measure_plan
from shoptwin import Builder
from tests.plants import plan_of


def test_every_measure_of_a_plan_worked_by_hand():
    builder = Builder(objective="total_tardiness + 0.5*makespan")
    builder.add_machine("M")
    builder.add_step("P", 1, "M", 4)
    builder.add_step("Q", 1, "M", 6)
    builder.add_setup("M", "P", "Q", 3)
    builder.add_order("early", "P", due=9)
    builder.add_order("late", "Q", release=2, due=10, weight=2)
    plan = plan_of(("early", 1, "M", 1, 5), ("late", 1, "M", 8, 14))
    assert measure_plan(builder.build(), plan) == {
        "objective": 2 * 4 + 0.5 * 14,
        "makespan": 14,
        "total_tardiness": 2 * 4,
        "max_tardiness": 4,
        "tardy_orders": 2,
        "total_earliness": 4,
        "total_flow_time": 5 + 2 * 12,
        "total_time_in_shop": 4 + 2 * 6,
        "total_setup": 3,
        "total_cost": 0,
    }
