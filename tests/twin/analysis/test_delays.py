"""An order's time by cause."""

from shoptwin import Builder, simulate


def test_delays_are_split_by_cause():
    builder = Builder(objective="total_tardiness")
    builder.add_machine("A")
    builder.add_machine("B")
    builder.add_step("First", 1, "A", 3)
    builder.add_step("P", 1, "A", 4, lag=2)
    builder.add_step("P", 2, "B", 5)
    builder.add_setup("A", "*", "*", 1)
    builder.add_downtime("B", 12, 20)
    builder.add_event(21, "breakdown", "B", 6)
    builder.add_order("Urgent", "First", due=3, weight=100)
    builder.add_order("O", "P", due=5)
    simulation = simulate(builder.build(), iterations=100)
    causes = {
        (row["cause"], row["machine"]): row["time"]
        for row in simulation.delay_rows
        if row["order"] == "O"
    }
    assert causes == {
        ("own work", None): 9,
        ("closed hours", None): 8,
        ("breakdowns", None): 6,
        ("waiting", "A"): 3,
        ("lags", None): 2,
        ("setups", None): 1,
    }
    assert simulation.bottleneck == "B"
