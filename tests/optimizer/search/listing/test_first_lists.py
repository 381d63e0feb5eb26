from shoptwin import Builder, solve


def alternating_orders(builder):
    """Twenty orders that are due in turn, of two families in turn."""
    for number in range(20):
        builder.add_order(f"O{number}", "AB"[number % 2], due=1000 + number)
    return builder.build()


def test_a_first_plan_runs_each_family_on_one_setup():
    builder = Builder(objective="total_flow_time")
    builder.add_machine("M")
    builder.add_crew("Setter", 1)
    builder.add_setup("M", "*", "*", 100, crew="Setter")
    builder.add_setup("M", "(start)", "*", 100, crew="Setter")
    for product in "AB":
        builder.add_step(product, 1, "M", 5)
    assert solve(alternating_orders(builder), iterations=0).measures["total_setup"] == 2 * 100


def test_a_first_plan_fills_its_oven():
    builder = Builder(objective="makespan")
    builder.add_machine("Oven", batch_capacity=5)
    builder.add_tool("Tray", 1)
    for product in "AB":
        builder.add_step(product, 1, "Oven", 60, tool="Tray")
    assert solve(alternating_orders(builder), iterations=0).objective == 20 / 5 * 60


def test_a_first_plan_starts_just_in_time_where_waiting_pays():
    builder = Builder(objective="total_earliness + total_tardiness + total_time_in_shop")
    builder.add_machine("Mixer")
    builder.add_machine("Filler")
    builder.add_step("P", "mix", "Mixer", 10, max_wait=500)
    builder.add_step("P", "fill", "Filler", 30)
    builder.add_order("O1", "P", due=200)
    builder.add_order("O2", "P", due=300)
    assert solve(builder.build(), iterations=0).objective == 2 * (10 + 30)
