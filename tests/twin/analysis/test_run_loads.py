"""A run's use of crews and tools, against that of the plan which it reproduces."""

from optimizer.model.plan_loads import plan_loads
from scenarios.plant_files import read_plant
from shoptwin import Builder, generate, simulate, solve
from twin.analysis.run_loads import run_loads


def levels(loads):
    return {
        load.name: [tuple(round(figure, 6) for figure in level) for level in load.levels]
        for load in loads
    }


def test_an_undisturbed_run_uses_what_its_plan_does():
    busy = 0
    for seed in range(10):
        plant = read_plant(generate("mixed-floor", seed=seed)).known_at_start().on_paper()
        plan = solve(plant, iterations=200).plan
        run = simulate(plant, plan, policy="timetable").event_rows()
        planned = levels(plan_loads(plant, plan))
        assert levels(run_loads(plant, run)) == planned, seed
        busy += sum(map(bool, planned.values()))
    assert busy >= 10


def test_orders_that_arrive_at_random_use_their_products_crew_and_tool():
    builder = Builder()
    builder.add_machine("M")
    builder.add_crew("Ann", 1)
    builder.add_tool("Die", 1)
    builder.add_step("P", 1, "M", 2, crew="Ann", crew_size=0.25, tool="Die")
    builder.add_arrivals("P", 10, until=15)
    plant = builder.build()
    run = simulate(plant, policy="dispatch:fifo").event_rows()
    assert levels(run_loads(plant, run)) == {"Ann": [(10, 12, 0.25)], "Die": [(10, 12, 1)]}
