from dashboards.text.plans import measures_listing, plan_listing
from shoptwin import Plan, PlanRow
from tests.optimizer.checking.floors import add_job, row, shop


def test_lots_batches_and_crews_are_listed_only_where_they_occur():
    builder = shop("Saw")
    builder.add_machine("Oven", batch_capacity=2)
    builder.add_crew("Ann", 1)
    builder.add_step("P", 1, "Oven", 5, crew="Ann")
    builder.add_order("A", "P", quantity=2, lot_size=1)
    add_job(builder, "B", ("Saw", 7))
    lots = [PlanRow("A", "1", "Oven", 0, 0, 5, crew="Ann", lot=lot) for lot in (1, 2)]
    plan = Plan([*lots, row("B1", "Saw", 0, 7, crew="")])
    plant = builder.build()
    whole = plan_listing(plan, plant)
    assert whole.headings[: whole.name_columns] == (
        "Order",
        "Step",
        "Lot",
        "Machine",
        "Batch",
        "Crew",
    )
    assert whole.rows == [
        ("A", "1", "1", "Oven", "1", "Ann", "0", "0", "5"),
        ("A", "1", "2", "Oven", "1", "Ann", "0", "0", "5"),
        ("B", "1", "", "Saw", "", "", "", "0", "7"),
    ]
    assert plan_listing(plan, plant, "B").rows == [("B", "1", "Saw", "", "0", "7")]


def test_the_cost_is_listed_only_for_a_plant_that_has_costs():
    columns = {"Value": {"makespan": 7, "total_cost": 0}}
    builder = shop("Saw")
    add_job(builder, "A", ("Saw", 7))
    assert measures_listing(columns, builder.build()).rows == [("Makespan (min)", "7")]
    builder.add_machine("Laser", cost_rate=9)
    assert measures_listing(columns, builder.build()).rows[1] == ("Total cost", "0")
