import pytest

from shoptwin import Builder, generate, read_plant, solve


def bound_of(builder):
    return solve(builder.build(), iterations=0).lower_bound


def presses(count, **needs):
    builder = Builder()
    for number in range(count):
        builder.add_machine(f"M{number}")
        builder.add_step(f"P{number}", 1, f"M{number}", 30, **needs)
        builder.add_order(f"O{number}", f"P{number}", release=5)
    return builder


def test_a_crew_shares_out_its_work():
    builder = presses(6, crew="Operators", crew_size=1.5)
    builder.add_crew("Operators", 3)
    assert bound_of(builder) == 5 + 6 * 30 * 1.5 / 3


def test_tools_share_out_their_work():
    builder = presses(6, tool="Mould")
    builder.add_tool("Mould", 2)
    assert bound_of(builder) == 5 + 6 * 30 / 2


@pytest.mark.parametrize(("objective", "bound"), [("makespan", 90), ("total_cost", 2 * 90)])
def test_an_oven_needs_its_load_over_its_capacity(objective, bound):
    builder = Builder(objective=objective)
    builder.add_machine("Oven", batch_capacity=10, cost_rate=2)
    builder.add_step("P", 1, "Oven", 30, load=5)
    for number in range(6):
        builder.add_order(f"O{number}", "P")
    assert bound_of(builder) == bound


def test_a_crews_night_can_stretch_an_overlap():
    builder = Builder(time_unit="hours")
    builder.add_shift("Short", "Mon-Fri", "00:00", "02:00")
    builder.add_crew("Cutter", 1, calendar="Short")
    builder.add_machine("Cut")
    builder.add_machine("Sew")
    builder.add_step("P", "cut", "Cut", 4, overlap=0.25, crew="Cutter")
    builder.add_step("P", "sew", "Sew", 25)
    builder.add_order("O", "P")
    # Sewing runs from 1 to 26, and cutting ends on Tuesday at 02:00, which is 26 too.
    result = solve(builder.build(), iterations=0)
    assert result.lower_bound <= result.objective == 26


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("objective", ["makespan", "total_cost + total_setup + total_flow_time"])
def test_no_plan_beats_the_bound(seed, objective):
    plant = read_plant(generate("mixed-floor", 3, seed))
    first = solve(plant, objective=objective, iterations=300, threads=1)
    best = solve(plant, objective=objective, iterations=2000, threads=1, seed=1)
    assert 0 < first.lower_bound <= best.objective
